import { spansOf } from "../../core/blocks.js";
import { valueAt } from "../../core/fields.js";
import { checkLot, measure, tolerance } from "../../core/violations.js";
import { calendarOf } from "../common/demand.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";
import { blockHoursOf } from "./blocks.js";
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
const LEAST_BOUGHT = measure("minBuyMw", "what is bought");
const LEAST_SOLD = measure("minSellMw", "what is sold");
const IN_BLOCK = measure("blockHours", "the net sale, which must not change within a block,");
const BOTH_WAYS = measure("maxBuyMw", "what is bought while selling");

export const verifier: PartVerifier = {
  resources: ({ markets = [] }, schedule) =>
    markets.map(({ id, bus }, index) => ({ id, bus, mw: netBoughtMw(schedule.markets[index]) })),

  quantities: {
    buyMw: ({ schedule }, index) => schedule.markets[index].buyMw,
    sellMw: ({ schedule }, index) => schedule.markets[index].sellMw,
  },

  verify(check, { scenario, schedule }) {
    for (const [index, market] of (scenario.markets ?? []).entries()) {
      const { id, minBuyMw = 0, minSellMw = 0, maxBuyMw = minBuyMw, maxSellMw = minSellMw } = market;
      const { buyMw, sellMw } = schedule.markets[index];
      check.about("Market", id);
      for (const t of buyMw.keys()) {
        check.between(BOUGHT, 0, buyMw[t], valueAt(maxBuyMw, t), t);
        check.between(SOLD, 0, sellMw[t], valueAt(maxSellMw, t), t);
        if (sellMw[t] > tolerance(0)) check.atMost(BOTH_WAYS, buyMw[t], 0, t);
        if (valueAt(minBuyMw, t) > 0) check.atLeast(LEAST_BOUGHT, buyMw[t], valueAt(minBuyMw, t), t);
        if (valueAt(minSellMw, t) > 0) check.atLeast(LEAST_SOLD, sellMw[t], valueAt(minSellMw, t), t);
      }
      for (const { from, to } of spansOf(calendarOf(scenario), blockHoursOf(market))) {
        const netMw = sellMw[from] - buyMw[from];
        checkLot(check, "lotMw", netMw, market.lotMw, from);
        for (let t = from + 1; t < to; t++) check.between(IN_BLOCK, netMw, sellMw[t] - buyMw[t], netMw, t);
      }
    }
  },

  charge(bill, { scenario: { markets = [] }, schedule, periodHours }) {
    for (const [index, market] of markets.entries()) {
      for (const [t, revenue] of revenuesOf(market, schedule.markets[index], periodHours).entries())
        bill.about(market.id).charge("markets", t, -revenue);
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
