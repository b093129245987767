import { rounded } from "../../core/words.js";
import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ converters }) => ({
    converters: converters.map((converter) => ({ ...converter, costPerMw: converter.costPerMw.map(() => 0) })),
  }),
  lenient: noFields,
  shortages: none,

  obstacles: ({ scenario: { converters = [] }, problem }, wanted, t, schedule) =>
    problem.converters.flatMap(({ from, leastMw, mostMw, outputs }, index) =>
      [{ bus: from, perMw: -1 }, ...outputs.map(({ bus, factor }) => ({ bus, perMw: factor[t] }))].flatMap(
        ({ bus, perMw }) => {
          const isAtMost = perMw > 0 === (wanted === "more");
          const limitMw = (isAtMost ? mostMw : leastMw)[t];
          const mw = schedule?.converterMw[index][t] ?? limitMw;
          if (Math.abs(mw - limitMw) > 1e-6 || (!isAtMost && limitMw === 0) || perMw === 0) return [];
          return {
            id: converters[index].id,
            bus,
            mw: Math.abs(perMw * limitMw),
            reason: `takes at ${isAtMost ? "most" : "least"} ${rounded(limitMw)} MW`,
          };
        },
      ),
    ),
};
