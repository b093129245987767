import { total, valueAt } from "../../core/fields.js";
import type { IntegerRules } from "../../core/integer-rules.js";
import { allRules } from "../../core/integer-rules.js";
import type { Linear } from "../../core/linear.js";
import { minus } from "../../core/linear.js";
import { Lots } from "../../core/lots.js";
import { addOneWayRule, boundsForOneWay, type Ways } from "../../core/one-way.js";
import { readSeries } from "../../core/read-terms.js";
import type { Conversion } from "../common/conversion.js";
import type { PartModel } from "../part.js";
import type { TradeBlock } from "./blocks.js";
import { tradeBlocksOf } from "./blocks.js";

declare module "../../core/problem.js" {
  interface Problem {
    markets: Market[];
  }
}

export interface Market {
  bus: number;
  blocks: TradeBlock[];
  lotMw?: number;
  minBuyMw: number[];
  minSellMw: number[];
  maxBuyMw: number[];
  maxSellMw: number[];
  buyCost: number[];
  /** Below 0 at a positive price. */
  sellCost: number[];
  /** The periods in which buying and selling at once could help to meet a linear rule. */
  washPeriods: number[];
}

export const model: PartModel = {
  toProblem: ({ markets = [] }, conversion) => ({
    markets: markets.map((market) => {
      const { id, bus, price, buyFee, sellFee, lotMw } = market;
      const blocks = tradeBlocksOf(market, conversion);
      const byPeriod = (limitOf: (block: TradeBlock) => number): number[] =>
        blocks.flatMap((block) => new Array<number>(block.to - block.from).fill(limitOf(block)));
      const worth = conversion.eachPeriod(price);
      return {
        bus: conversion.busOf(bus),
        blocks,
        lotMw,
        minBuyMw: byPeriod(({ buy }) => buy.leastMw),
        minSellMw: byPeriod(({ sell }) => sell.leastMw),
        maxBuyMw: byPeriod(({ buy }) => buy.mostMw),
        maxSellMw: byPeriod(({ sell }) => sell.mostMw),
        buyCost: conversion.eachPeriod(buyFee).map((fee, t) => fee + worth[t]),
        sellCost: conversion.eachPeriod(sellFee).map((fee, t) => fee - worth[t]),
        washPeriods: washPeriodsOf(id, conversion),
      };
    }),
  }),

  ports: ({ markets }) =>
    markets.flatMap(({ bus, minBuyMw, minSellMw, maxBuyMw, maxSellMw, buyCost, sellCost }) => {
      const negated = (values: number[]): number[] => values.map((value) => 0 - value);
      return [
        { bus, leastMw: minBuyMw, mostMw: maxBuyMw, costPerMw: buyCost },
        { bus, leastMw: negated(maxSellMw), mostMw: negated(minSellMw), costPerMw: negated(sellCost) },
      ];
    }),

  ranges: {
    buyMw: ({ markets }, index) => ({ least: markets[index].minBuyMw, most: markets[index].maxBuyMw }),
    sellMw: ({ markets }, index) => ({ least: markets[index].minSellMw, most: markets[index].maxSellMw }),
  },

  add({ milp, problem: { markets } }) {
    const lots = { buy: new Lots(milp), sell: new Lots(milp) };
    const trades = markets.map(({ bus, blocks, lotMw, buyCost, sellCost }, index) => {
      const amountsOf = (side: "buy" | "sell", cost: number[]): Linear[] =>
        blocks.flatMap(({ from, to, [side]: { leastMw, mostMw } }) => {
          const mw = lots[side].amount(
            { index, periodIndex: from, lotMw },
            leastMw,
            mostMw,
            total(cost.slice(from, to)),
          );
          return new Array<Linear>(to - from).fill(mw);
        });
      const buyMw = amountsOf("buy", buyCost);
      const sellMw = amountsOf("sell", sellCost);
      return { bus, buyMw, sellMw, mw: buyMw.map((mw, t) => minus(mw, sellMw[t])) };
    });
    // Fees are never negative, so elsewhere the net of a purchase and a sale is as good as both.
    const guarded = markets.map(({ washPeriods, maxBuyMw, maxSellMw }, index) =>
      washPeriods.map(
        (t): Ways => [
          { mw: trades[index].buyMw[t], minMw: 0, maxMw: maxBuyMw[t] },
          { mw: trades[index].sellMw[t], minMw: 0, maxMw: maxSellMw[t] },
        ],
      ),
    );
    const oneWay: IntegerRules = {
      add() {
        for (const ways of guarded.flat()) addOneWayRule(milp, ways);
      },
      boundsToEnforce: (values, guide) =>
        guide.markets.flatMap(({ buyMw, sellMw }, index) =>
          boundsForOneWay(
            guarded[index],
            values,
            markets[index].washPeriods.map((t) => [buyMw[t], sellMw[t]]),
          ),
        ),
    };
    return {
      resources: trades,
      quantities: { buyMw: (index) => trades[index].buyMw, sellMw: (index) => trades[index].sellMw },
      read: (values) => ({
        markets: trades.map(({ mw }) => {
          const netMw = readSeries(mw, values);
          return { buyMw: netMw.map((net) => Math.max(0, net)), sellMw: netMw.map((net) => Math.max(0, -net)) };
        }),
      }),
      integerRules: allRules([
        guarded.some((periods) => periods.length > 0) ? oneWay : undefined,
        lots.buy.rules((guide, { index, periodIndex }) => guide.markets[index].buyMw[periodIndex]),
        lots.sell.rules((guide, { index, periodIndex }) => guide.markets[index].sellMw[periodIndex]),
      ]),
    };
  },
};

function washPeriodsOf(marketId: string, { linearRules, periodCount }: Conversion): number[] {
  const periods = new Set<number>();
  for (const { terms, min, max } of linearRules) {
    const own = terms.filter(({ id, quantity }) => id === marketId && (quantity === "buyMw" || quantity === "sellMw"));
    for (let t = 0; t < periodCount && own.length > 0; t++) {
      const effect = total(own.map(({ factor = 1 }) => valueAt(factor, t)));
      if ((effect > 0 && min !== undefined) || (effect < 0 && max !== undefined)) periods.add(t);
    }
  }
  return [...periods];
}
