import type { Problem } from "../../core/problem.js";
import { readSeries } from "../../core/read-terms.js";
import type { Prices } from "../../core/schedule.js";
import type { LineLimits } from "../../network/line-limits.js";
import { topologyOf } from "../../network/topology.js";
import { busDemandOf } from "../common/demand.js";
import type { PartModel } from "../part.js";
import { none } from "../part.js";

/** The balance and the line limits are the `System`'s own, since the solver works with their rows directly. */
export const model: PartModel = {
  toProblem(scenario, conversion) {
    const { network } = scenario;
    return {
      demandMw: busDemandOf(scenario),
      lines: (network?.lines ?? []).map(
        ({ from, to, reactance, limitMw = Infinity, emergencyLimitMw, overloadCost }) => {
          const normalMw = conversion.each(limitMw);
          return {
            from: conversion.busOf(from),
            to: conversion.busOf(to),
            reactance,
            limitMw: normalMw,
            emergencyLimitMw: conversion.each(emergencyLimitMw ?? normalMw),
            overloadCost: conversion.penalty(overloadCost),
          };
        },
      ),
      topology: topologyOf(network ?? { buses: [{ id: "" }] }),
      hasRulesOnFlows: conversion.namedQuantities.has("flowMw"),
      unservedCost: conversion.penalty(scenario.unservedEnergyCost),
      surplusCost: conversion.penalty(scenario.surplusEnergyCost),
    };
  },

  ports: none,
  ranges: {
    flowMw({ lines, ampleMw }, line) {
      const { limitMw, overloadCost } = lines[line];
      const most = limitMw.map((mw) => (overloadCost === undefined ? Math.min(mw, ampleMw) : ampleMw));
      return { least: most.map((mw) => -mw), most };
    },
  },

  add: ({ problem, balance, lineLimits }) => ({
    resources: [],
    prices: (duals) => linePricesOf(problem, lineLimits, duals),
    quantities: {
      flowMw: (line) => balance.linkMw[line] ?? balance.rows.map((_, t) => lineLimits.exactFlowMw(t, line)),
    },
    read: (values) => ({
      linkMw: balance.linkMw.map((mw) => mw && readSeries(mw, values)),
      unservedMw: balance.unserved.read(values),
      surplusMw: balance.surplus.read(values),
    }),
  }),
};

/** A line may bind in several states at once. Its price is the sum, and it is said to bind in the dearest. */
function linePricesOf(
  { lines, periodCount, periodHours }: Problem,
  { rows }: LineLimits,
  duals: ArrayLike<number>,
): Pick<Prices, "lines"> {
  const prices = lines.map(() => ({
    price: new Array<number>(periodCount).fill(0),
    lostLine: new Array<number>(periodCount).fill(-1),
  }));
  const binding = [...rows.values()].filter(({ row }) => duals[row] < 0).sort((a, b) => duals[b.row] - duals[a.row]);
  for (const { limit, row } of binding) {
    const { price, lostLine } = prices[limit.line];
    price[limit.periodIndex] -= duals[row] / periodHours;
    lostLine[limit.periodIndex] = limit.lostLine ?? -1;
  }
  return { lines: prices };
}
