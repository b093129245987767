import { total, valueAt } from "../../core/fields.js";
import { tidyMoney } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";
import { revenuesOf } from "./verify.js";

export const results: PartResults = {
  report: ({ scenario: { markets }, schedule, periodHours }, bill) =>
    markets && {
      ...(markets.length > 0 && { profit: 0 - tidyMoney(bill.totalCost) }),
      markets: markets.map((market, index) => {
        const { buyMw, sellMw } = schedule.markets[index];
        return {
          id: market.id,
          buyMw,
          sellMw,
          ...(market.bidding && {
            bids: sellMw.map((mw, t) => [{ price: valueAt(market.price, t), mw: mw - buyMw[t] }]),
          }),
          revenue: tidyMoney(total(revenuesOf(market, { buyMw, sellMw }, periodHours))),
        };
      }),
    },

  scheduleIn: ({ markets = [] }) => ({ markets: markets.map(({ buyMw, sellMw }) => ({ buyMw, sellMw })) }),
  settle: noFields,
};
