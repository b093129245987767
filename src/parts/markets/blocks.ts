import type { BlockHours, Calendar, Span } from "../../core/blocks.js";
import { spansOf } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { highest, lowest } from "../../core/fields.js";
import type { ScenarioMarket } from "./schema.js";

/** The least and the most of one side of a trade. */
export interface SideLimits {
  leastMw: number;
  mostMw: number;
}

/** Some periods with one net sale. */
export interface TradeBlock extends Span {
  buy: SideLimits;
  sell: SideLimits;
}

export function blockHoursOf({ blockHours, firstBlockHours }: ScenarioMarket): BlockHours {
  return { hours: blockHours, firstHours: firstBlockHours };
}

/** A block keeps the limits of all its periods. A position on one side closes the other. */
export function tradeBlocksOf(market: ScenarioMarket, calendar: Calendar): TradeBlock[] {
  const { minBuyMw = 0, minSellMw = 0, maxBuyMw = minBuyMw, maxSellMw = minSellMw } = market;
  return spansOf(calendar, blockHoursOf(market)).map(({ from, to }) => {
    const within = (values: Series): Series => (typeof values === "number" ? values : values.slice(from, to));
    const side = (least: Series, most: Series, opposite: Series): SideLimits => ({
      leastMw: highest(within(least)),
      mostMw: highest(within(opposite)) > 0 ? 0 : lowest(within(most)),
    });
    return { from, to, buy: side(minBuyMw, maxBuyMw, minSellMw), sell: side(minSellMw, maxSellMw, minBuyMw) };
  });
}
