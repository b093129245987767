import { valueAt } from "../../core/fields.js";
import type { ReserveMw } from "../../core/schedule.js";
import { measure } from "../../core/violations.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";
import { heldMw } from "../reserves/verify.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    renewableMw: number[][];
    renewableReserveMw?: ReserveMw[];
  }
}

const MIN_OUTPUT = measure("minMw", "its output, less any down reserve,");
const MAX_OUTPUT = measure("maxMw", "its output, plus any up reserve,");

export const verifier: PartVerifier = {
  resources: ({ renewables = [] }, { renewableMw, renewableReserveMw }) =>
    renewables.map(({ id, bus }, index) => ({
      id,
      bus,
      mw: renewableMw[index],
      reserveMw: renewableReserveMw?.[index],
    })),

  quantities: { mw: ({ schedule }, index) => schedule.renewableMw[index] },

  verify(check, { scenario: { renewables = [], reserves = [] }, schedule }) {
    for (const [index, { id, minMw = 0, maxMw }] of renewables.entries()) {
      check.about("Renewable", id);
      const held = schedule.renewableReserveMw?.[index] ?? [];
      schedule.renewableMw[index].forEach((mw, t) => {
        check.atLeast(MIN_OUTPUT, mw - heldMw(held, reserves, "down", t), valueAt(minMw, t), t);
        check.atMost(MAX_OUTPUT, mw + heldMw(held, reserves, "up", t), valueAt(maxMw, t), t);
      });
    }
  },

  charge(bill, { scenario: { renewables = [] }, schedule }) {
    for (const [index, { id, marginalCost }] of renewables.entries()) {
      bill.about(id).chargeEnergy("production", schedule.renewableMw[index], marginalCost);
    }
  },
  state: noFields,
};
