import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ flexibleLoads }) => ({
    flexibleLoads: flexibleLoads.map((load) => ({ ...load, costPerMw: load.costPerMw.map(() => 0) })),
  }),
  lenient: noFields,
  shortages: none,
};
