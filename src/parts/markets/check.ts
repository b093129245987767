import type { Calendar } from "../../core/blocks.js";
import type { Checker } from "../../core/checker.js";
import { clearlyExceeds } from "../../core/fields.js";
import { wholeLotsWithin } from "../../core/lots.js";
import { soundCalendarOf } from "../common/demand.js";
import type { PartInput } from "../part.js";
import { tradeBlocksOf } from "./blocks.js";
import type { ScenarioMarket } from "./schema.js";

export const input: PartInput = {
  lists: [
    {
      name: "markets",
      noun: "market",
      counted: ["market", "markets"],
      resource: "supplier",
      isScheduled: true,
      quantities: ["buyMw", "sellMw"],
      netSale: [
        { quantity: "sellMw", factor: 1 },
        { quantity: "buyMw", factor: -1 },
      ],
    },
  ],
  check(check) {
    for (const market of check.items("markets")) {
      const { minBuyMw, minSellMw, maxBuyMw, maxSellMw } = market.value;
      if ((maxBuyMw ?? maxSellMw ?? minBuyMw ?? minSellMw) === undefined)
        market.fault([], "Give maxBuyMw, maxSellMw or both.");
      market.checkOrder("minBuyMw", "maxBuyMw");
      market.checkOrder("minSellMw", "maxSellMw");
      const calendar = soundCalendarOf(check);
      if (calendar) checkPositions(market, calendar);
    }
  },
};

function checkPositions(check: Checker<ScenarioMarket>, calendar: Calendar): void {
  check.checkWholePeriods(["blockHours", "firstBlockHours"], calendar.periodHours);
  const { minBuyMw, minSellMw, lotMw } = check.value;
  if (
    !(minBuyMw || minSellMw) ||
    !check.isSound("minBuyMw", "minSellMw", "maxBuyMw", "maxSellMw", "blockHours", "firstBlockHours", "lotMw")
  )
    return;
  for (const { from, to, buy, sell } of tradeBlocksOf(check.value, calendar)) {
    const { leastMw, mostMw } = buy.leastMw > 0 ? buy : sell;
    const [fewestMw, fullestMw] = lotMw ? wholeLotsWithin(lotMw, leastMw, mostMw) : [leastMw, mostMw];
    if (!clearlyExceeds(fewestMw, fullestMw)) continue;
    const when = to > from + 1 ? `the block of periods ${from + 1} to ${to}` : `period ${to}`;
    const cause =
      buy.leastMw > 0 && sell.leastMw > 0
        ? "it both buys and sells. Give the net position"
        : `no ${lotMw ? "whole number of lots" : "one amount"} lies between ${leastMw} and ${mostMw} MW`;
    check.fault([buy.leastMw > 0 ? "minBuyMw" : "minSellMw"], `In ${when}, ${cause}.`);
    return;
  }
}
