import { rounded } from "../../core/words.js";
import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";
import { shareIn } from "../reserves/obstacles.js";
import { freeOffers } from "../reserves/problem.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ renewables }) => ({
    renewables: renewables.map((source) => ({
      ...source,
      costPerMw: source.costPerMw.map(() => 0),
      offers: freeOffers(source),
    })),
  }),

  reserveObstacles: ({ scenario: { renewables = [] }, problem }, products, t, schedule) =>
    problem.renewables.flatMap((source, index) => {
      const share = shareIn(source, schedule.renewableReserveMw?.[index] ?? [], products, t);
      if (!share?.isAtOffer) return [];
      const reason = `is held to ${rounded(share.heldMw)} MW of it by its offer's maxMw`;
      return { id: renewables[index].id, bus: source.bus, mw: source.maxMw[t] - share.heldMw, reason };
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
  lenient: noFields,
  shortages: none,
};
