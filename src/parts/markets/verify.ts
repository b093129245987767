import { valueAt } from "../../core/fields.js";
import { measure, tolerance } from "../../core/violations.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";
import type { ScenarioMarket } from "./schema.js";

declare module "../../core/schedule.js" {
  interface Schedule {
    markets: Trades[];
  }
}

export interface Trades {
  buyMw: number[];
  sellMw: number[];
}

const BOUGHT = measure("maxBuyMw", "what is bought");
const SOLD = measure("maxSellMw", "what is sold");
const BOTH_WAYS = measure("maxBuyMw", "what is bought while selling");

export const verifier: PartVerifier = {
  resources: ({ markets = [] }, schedule) =>
    markets.map(({ id, bus }, index) => ({ id, bus, mw: netBoughtMw(schedule.markets[index]) })),

  quantities: {
    buyMw: ({ schedule }, index) => schedule.markets[index].buyMw,
    sellMw: ({ schedule }, index) => schedule.markets[index].sellMw,
  },

  verify(check, { scenario: { markets = [] }, schedule }) {
    for (const [index, { id, maxBuyMw = 0, maxSellMw = 0 }] of markets.entries()) {
      const { buyMw, sellMw } = schedule.markets[index];
      check.about("Market", id);
      for (const t of buyMw.keys()) {
        check.between(BOUGHT, 0, buyMw[t], valueAt(maxBuyMw, t), t);
        check.between(SOLD, 0, sellMw[t], valueAt(maxSellMw, t), t);
        if (sellMw[t] > tolerance(0)) check.atMost(BOTH_WAYS, buyMw[t], 0, t);
      }
    }
  },

  charge(bill, { scenario: { markets = [] }, schedule, periodHours }) {
    for (const [index, market] of markets.entries()) {
      for (const [t, revenue] of revenuesOf(market, schedule.markets[index], periodHours).entries())
        bill.charge("markets", t, -revenue);
    }
  },
  state: noFields,
};

export function netBoughtMw({ buyMw, sellMw }: Trades): number[] {
  return buyMw.map((mw, t) => mw - sellMw[t]);
}

/** By period: sales less purchases, after fees. */
export function revenuesOf(
  { price, buyFee = 0, sellFee = 0 }: ScenarioMarket,
  { buyMw, sellMw }: Trades,
  hours: number,
): number[] {
  return buyMw.map((bought, t) => {
    const worth = valueAt(price, t);
    return hours * (sellMw[t] * (worth - valueAt(sellFee, t)) - bought * (worth + valueAt(buyFee, t)));
  });
}
