import { valueAt } from "../../core/fields.js";
import { measure } from "../../core/violations.js";
import type { ScheduledResource } from "../common/audit.js";
import { givenBy } from "../common/output-schema.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";
import type { ScenarioConverter } from "./schema.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    /** What each takes. */
    converterMw: number[][];
  }
}

const LEAST = measure("minMw", "what it takes");
const MOST = measure("maxMw", "what it takes");

export const verifier: PartVerifier = {
  resources: ({ converters = [] }, { converterMw }) =>
    converters.flatMap((converter, index) => injectionsOf(converter, converterMw[index])),
  quantities: { mw: ({ schedule }, index) => schedule.converterMw[index] },
  state: noFields,

  verify(check, { scenario: { converters = [] }, schedule }) {
    for (const [index, { id, minMw = 0, maxMw }] of converters.entries()) {
      check.about("Converter", id);
      for (const [t, mw] of schedule.converterMw[index].entries()) {
        check.atLeast(LEAST, mw, valueAt(minMw, t), t);
        check.atMost(MOST, mw, valueAt(maxMw, t), t);
      }
    }
  },

  charge(bill, { scenario: { converters = [] }, schedule }) {
    for (const [index, { id, marginalCost }] of converters.entries())
      bill.about(id).chargeEnergy("conversion", schedule.converterMw[index], marginalCost);
  },
};

export function injectionsOf({ id, from, outputs }: ScenarioConverter, mw: number[]): ScheduledResource[] {
  return givenBy([{ bus: from, factor: -1 }, ...outputs], mw).map((injection) => ({ id, ...injection }));
}
