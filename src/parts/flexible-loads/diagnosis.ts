import type { PartDiagnosis } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ flexibleLoads }) => ({
    flexibleLoads: flexibleLoads.map((load) => ({ ...load, costPerMw: load.costPerMw.map(() => 0) })),
  }),
};
