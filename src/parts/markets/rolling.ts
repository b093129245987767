import { firstHoursFrom, spanAt } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { overPeriods } from "../../core/fields.js";
import { calendarOf, periodHoursOf } from "../common/demand.js";
import { periodCountOf } from "../common/scenario.js";
import { goingOn, hoursLeftOf } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";
import { blockHoursOf } from "./blocks.js";

declare module "../common/window.js" {
  interface Handover {
    /** By market, in the last period that is kept. */
    lastNetSaleMw?: number[];
  }
}

export const rolling: PartRolling = {
  ...STATELESS,

  beforeSlice: (scenario, from) => ({
    markets: scenario.markets?.map((market) =>
      (market.blockHours ?? market.firstBlockHours) === undefined
        ? market
        : { ...market, firstBlockHours: firstHoursFrom(calendarOf(scenario), blockHoursOf(market), from) },
    ),
  }),

  /** A block that has begun keeps its amount, and one that runs on beyond the window keeps its later limits. */
  window: ({ markets }, { whole, handover, from, to }) => ({
    markets: markets?.map((market, index) => {
      if (market.firstBlockHours === undefined) return market;
      const own = whole.markets[index];
      const begun = own.blocks[spanAt(own.blocks, from)];
      const netMw = handover.lastNetSaleMw?.[index] ?? 0;
      const cut = (limitsMw: number[], takenMw: number): number[] =>
        limitsMw.slice(from, to).fill(Math.max(0, takenMw), 0, begun.from < from ? begun.to - from : 0);
      return {
        ...market,
        minBuyMw: cut(own.minBuyMw, -netMw),
        maxBuyMw: cut(own.maxBuyMw, -netMw),
        minSellMw: cut(own.minSellMw, netMw),
        maxSellMw: cut(own.maxSellMw, netMw),
      };
    }),
  }),

  goOn: (scenario, past) => ({
    markets: goingOn(scenario.markets, past.whole.markets, (market, index) => {
      const hoursLeft = hoursLeftOf(past, blockHoursOf((past.whole.markets ?? [])[index]));
      if (hoursLeft === undefined || market.firstBlockHours !== undefined) return market;
      const { buyMw, sellMw } = past.audit.schedule.markets[index];
      const { minBuyMw = 0, minSellMw = 0, maxBuyMw = minBuyMw, maxSellMw = minSellMw } = market;
      const held = (limitMw: Series, tradedMw: number[]): number[] =>
        [...overPeriods(limitMw, periodCountOf(scenario))].fill(
          tradedMw[tradedMw.length - 1],
          0,
          Math.round(hoursLeft / periodHoursOf(scenario)),
        );
      return {
        ...market,
        firstBlockHours: hoursLeft,
        minBuyMw: held(minBuyMw, buyMw),
        maxBuyMw: held(maxBuyMw, buyMw),
        minSellMw: held(minSellMw, sellMw),
        maxSellMw: held(maxSellMw, sellMw),
      };
    }),
  }),

  handOver: (_, { schedule }) => ({
    lastNetSaleMw: schedule.markets.map(({ buyMw, sellMw }) => sellMw[sellMw.length - 1] - buyMw[buyMw.length - 1]),
  }),
};
