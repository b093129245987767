import { valueAt } from "../../core/fields.js";
import { measure } from "../../core/violations.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    /** What is served. */
    flexibleLoadMw: number[][];
  }
}

const SERVED = measure("maxMw", "what is served");

export const verifier: PartVerifier = {
  resources: ({ flexibleLoads = [] }, { flexibleLoadMw }) =>
    flexibleLoads.map(({ id, bus }, index) => ({ id, bus, mw: flexibleLoadMw[index].map((mw) => -mw) })),

  quantities: { mw: ({ schedule }, index) => schedule.flexibleLoadMw[index] },

  verify(check, { scenario: { flexibleLoads = [] }, schedule }) {
    for (const [index, { id, maxMw }] of flexibleLoads.entries()) {
      check.about("Flexible load", id);
      for (const [t, mw] of schedule.flexibleLoadMw[index].entries())
        check.between(SERVED, 0, mw, valueAt(maxMw, t), t);
    }
  },

  charge(bill, { scenario: { flexibleLoads = [] }, schedule }) {
    for (const [index, { id, value }] of flexibleLoads.entries()) {
      bill.about(id).chargeEnergy("flexibleLoads", schedule.flexibleLoadMw[index], value, -1);
    }
  },
  state: noFields,
};
