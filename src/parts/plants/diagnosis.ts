import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ plants }) => ({
    plants: plants.map(({ modes, moveCost }) => ({
      modes,
      moveCost: moveCost.map((costs) => costs.map((cost) => (cost === Infinity ? cost : 0))),
    })),
  }),
  lenient: noFields,
  shortages: none,
};
