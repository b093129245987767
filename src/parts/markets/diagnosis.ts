import { highest } from "../../core/fields.js";
import { rounded } from "../../core/words.js";
import type { PartDiagnosis } from "../part.js";
import { noFields, none } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ markets }) => ({
    markets: markets.map((market) => {
      const free = market.buyCost.map(() => 0);
      return { ...market, buyCost: free, sellCost: free };
    }),
  }),

  /** A market at its limit comes first among the causes, since more trade is the easiest way out. */
  obstacles: ({ scenario: { markets = [] }, problem }, wanted, t, schedule) =>
    problem.markets.flatMap(({ bus, minBuyMw, minSellMw, maxBuyMw, maxSellMw }, index) => {
      const owedMw = (wanted === "more" ? minSellMw : minBuyMw)[t];
      if (owedMw > 0)
        return {
          id: markets[index].id,
          bus,
          mw: Number.MAX_VALUE,
          reason: `has ${rounded(owedMw)} MW ${wanted === "more" ? "sold (minSellMw)" : "bought (minBuyMw)"} already`,
        };
      const limitsMw = wanted === "more" ? maxBuyMw : maxSellMw;
      const tradedMw = schedule?.markets[index][wanted === "more" ? "buyMw" : "sellMw"][t] ?? limitsMw[t];
      if (tradedMw < limitsMw[t] - 1e-6) return [];
      const amount = highest(limitsMw) > 0 ? `at most ${rounded(limitsMw[t])} MW` : "nothing";
      const reason = wanted === "more" ? `lets ${amount} be bought (maxBuyMw)` : `lets ${amount} be sold (maxSellMw)`;
      return { id: markets[index].id, bus, mw: Number.MAX_VALUE, reason };
    }),
  lenient: noFields,
  shortages: none,
};
