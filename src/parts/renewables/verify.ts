import { valueAt } from "../../scenario/fields.js";
import { measure } from "../../schedule/violations.js";
import type { PartVerifier } from "../part.js";

declare module "../../schedule/schedule.js" {
  interface Schedule {
    renewableMw: number[][];
  }
}

const MIN_OUTPUT = measure("minMw", "its output");
const MAX_OUTPUT = measure("maxMw", "its output");

export const verifier: PartVerifier = {
  resources: ({ renewables = [] }, { renewableMw }) =>
    renewables.map(({ id, bus }, index) => ({ id, bus, mw: renewableMw[index] })),

  quantities: { mw: ({ schedule }, index) => schedule.renewableMw[index] },

  verify(check, { scenario: { renewables = [] }, schedule }) {
    for (const [index, { id, minMw = 0, maxMw }] of renewables.entries()) {
      check.about("Renewable", id);
      schedule.renewableMw[index].forEach((mw, t) => {
        check.atLeast(MIN_OUTPUT, mw, valueAt(minMw, t), t);
        check.atMost(MAX_OUTPUT, mw, valueAt(maxMw, t), t);
      });
    }
  },

  charge(bill, { scenario: { renewables = [] }, schedule }) {
    for (const [index, { marginalCost }] of renewables.entries()) {
      bill.chargeEnergy("production", schedule.renewableMw[index], marginalCost);
    }
  },
};
