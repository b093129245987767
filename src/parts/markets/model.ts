import { total, valueAt } from "../../core/fields.js";
import { minus } from "../../core/linear.js";
import { addOneWayRule, boundsForOneWay, type Ways } from "../../core/one-way.js";
import { readSeries } from "../../core/read-terms.js";
import type { Conversion } from "../common/conversion.js";
import type { IntegerRules, PartModel } from "../part.js";

declare module "../../core/problem.js" {
  interface Problem {
    markets: Market[];
  }
}

export interface Market {
  bus: number;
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
    markets: markets.map(({ id, bus, price, maxBuyMw, maxSellMw, buyFee, sellFee }) => {
      const worth = conversion.eachPeriod(price);
      return {
        bus: conversion.busOf(bus),
        maxBuyMw: conversion.each(maxBuyMw),
        maxSellMw: conversion.each(maxSellMw),
        buyCost: conversion.eachPeriod(buyFee).map((fee, t) => fee + worth[t]),
        sellCost: conversion.eachPeriod(sellFee).map((fee, t) => fee - worth[t]),
        washPeriods: washPeriodsOf(id, conversion),
      };
    }),
  }),

  ports: ({ markets }) =>
    markets.flatMap(({ bus, maxBuyMw, maxSellMw, buyCost, sellCost }) => {
      const noMw = maxBuyMw.map(() => 0);
      return [
        { bus, leastMw: noMw, mostMw: maxBuyMw, costPerMw: buyCost },
        { bus, leastMw: maxSellMw.map((mw) => -mw), mostMw: noMw, costPerMw: sellCost.map((cost) => -cost) },
      ];
    }),
  ranges: {
    buyMw: ({ markets }, index) => ({ least: 0, most: markets[index].maxBuyMw }),
    sellMw: ({ markets }, index) => ({ least: 0, most: markets[index].maxSellMw }),
  },

  add({ milp, problem: { markets } }) {
    const trades = markets.map(({ bus, maxBuyMw, maxSellMw, buyCost, sellCost }) => {
      const buyMw = maxBuyMw.map((mw, t) => milp.variable(0, mw, buyCost[t]));
      const sellMw = maxSellMw.map((mw, t) => milp.variable(0, mw, sellCost[t]));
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
      integerRules: guarded.some((periods) => periods.length > 0) ? oneWay : undefined,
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
