import { rounded } from "../../solve/diagnosis/words.js";
import type { PartDiagnosis } from "../part.js";
import { freeOffers } from "../reserves/problem.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ renewables }) => ({
    renewables: renewables.map((source) => ({
      ...source,
      costPerMw: source.costPerMw.map(() => 0),
      offers: freeOffers(source),
    })),
  }),

  obstacles: ({ scenario: { renewables = [] }, problem }, wanted, t) =>
    problem.renewables.flatMap(({ bus, minMw }, index) => {
      if (wanted === "more" || minMw[t] === 0) return [];
      return {
        id: renewables[index].id,
        bus,
        mw: minMw[t],
        reason: `cannot be curtailed below ${rounded(minMw[t])} MW`,
      };
    }),
};
