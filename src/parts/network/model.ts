import { highest, lowest } from "../../core/fields.js";
import type { IntegerRules } from "../../core/integer-rules.js";
import { addOneWayRule, boundsForOneWay } from "../../core/one-way.js";
import type { Line, Problem } from "../../core/problem.js";
import { readSeries } from "../../core/read-terms.js";
import type { Prices } from "../../core/schedule.js";
import { jointContingenciesOf } from "../../network/input.js";
import type { LineLimits } from "../../network/line-limits.js";
import { topologiesOf } from "../../network/topology.js";
import type { Conversion } from "../common/conversion.js";
import { busDemandOf, carriersOf } from "../common/demand.js";
import type { PartModel } from "../part.js";
import type { ScenarioLine } from "./schema.js";

/** The balance and the line limits are the `System`'s own, since the solver works with their rows directly. */
export const model: PartModel = {
  toProblem(scenario, conversion) {
    const { network = { buses: [{ id: "" }] }, units } = scenario;
    const { lines = [] } = network;
    const indexesIn = (items: { id: string }[], ids: string[] = []): number[] =>
      ids.map((id) => items.findIndex((item) => item.id === id));
    return {
      demandMw: busDemandOf(scenario),
      carriers: carriersOf(scenario),
      lines: lines.map((line) => toLine(line, conversion)),
      topologies: topologiesOf(network, conversion.periodCount),
      jointLosses: jointContingenciesOf(network).map((lost) => ({
        lines: indexesIn(lines, lost.lines),
        units: indexesIn(units, lost.units),
      })),
      hasRulesOnFlows: conversion.namedQuantities.has("flowMw"),
      unservedCost: conversion.penalty(scenario.unservedEnergyCost),
      surplusCost: conversion.penalty(scenario.surplusEnergyCost),
    };
  },

  /** Within one carrier, a link takes only what it loses. */
  ports: (problem) =>
    problem.lines.flatMap(({ from, to, lossFactor }, line) => {
      const isWithinCarrier = problem.carriers[from] === problem.carriers[to];
      if (isWithinCarrier && lossFactor === 0) return [];
      const { least, most } = flowRangeOf(problem, line);
      if (isWithinCarrier)
        return {
          bus: from,
          leastMw: most.map((mw, t) => -lossFactor * Math.max(mw, -least[t])),
          mostMw: most.map(() => 0),
        };
      return [
        { bus: from, leastMw: most.map((mw) => -mw), mostMw: least.map((mw) => -mw) },
        { bus: to, leastMw: least, mostMw: most },
      ];
    }),

  ranges: {
    flowMw: flowRangeOf,
    shiftMw({ lines }, line) {
      const { minMw = [], maxMw = [] } = lines[line].shift ?? {};
      return { least: Math.min(0, lowest(minMw)), most: Math.max(0, highest(maxMw)) };
    },
  },

  add({ milp, problem, balance, lineLimits }) {
    const { links, shiftMw, rows } = balance;
    const oneWay: IntegerRules = {
      add() {
        for (const link of links) for (const ways of link?.ways ?? []) addOneWayRule(milp, ways);
      },
      boundsToEnforce: (values, guide) =>
        links.flatMap((link, line) =>
          link?.ways
            ? boundsForOneWay(
                link.ways,
                values,
                (guide.linkMw[line] ?? []).map((mw) => [Math.max(0, mw), Math.max(0, -mw)]),
              )
            : [],
        ),
    };
    return {
      resources: [],
      prices: (duals) => linePricesOf(problem, lineLimits, duals),
      quantities: {
        flowMw: (line) => links[line]?.flowMw ?? rows.map((_, t) => lineLimits.exactFlowMw(t, line)),
        shiftMw: (line) => shiftMw.get(line) ?? rows.map(() => 0),
      },
      read: (values) => ({
        linkMw: links.map((link) => link && readSeries(link.flowMw, values)),
        shiftMw: links.map((_, line) => (shiftMw.has(line) ? readSeries(shiftMw.get(line) ?? [], values) : undefined)),
        unservedMw: balance.unserved.read(values),
        surplusMw: balance.surplus.read(values),
      }),
      integerRules: links.some((link) => link?.ways) ? oneWay : undefined,
    };
  },
};

function toLine(line: ScenarioLine, conversion: Conversion): Line {
  const { reactance, reverseLimitMw, emergencyLimitMw, minShiftMw, maxShiftMw, lossFactor = 0, flowCost } = line;
  const forthMw = conversion.each(line.limitMw ?? Infinity);
  const backMw = reverseLimitMw === undefined ? forthMw : conversion.each(reverseLimitMw);
  const afterLossMw = emergencyLimitMw === undefined ? undefined : conversion.each(emergencyLimitMw);
  return {
    from: conversion.busOf(line.from),
    to: conversion.busOf(line.to),
    reactance,
    limitMw: forthMw,
    reverseLimitMw: backMw,
    emergencyLimitMw: afterLossMw ?? forthMw,
    reverseEmergencyLimitMw: afterLossMw ?? backMw,
    overloadCost: conversion.penalty(line.overloadCost),
    emergencyOverloadCost: conversion.penalty(line.emergencyOverloadCost),
    shift:
      minShiftMw || maxShiftMw ? { minMw: conversion.each(minShiftMw), maxMw: conversion.each(maxShiftMw) } : undefined,
    lossFactor,
    flowCost: flowCost ? conversion.eachPeriod(flowCost) : undefined,
  };
}

function flowRangeOf({ lines, ampleMw }: Problem, line: number): { least: number[]; most: number[] } {
  const { limitMw, reverseLimitMw, overloadCost } = lines[line];
  const reachOf = (mw: number): number => (overloadCost === undefined ? Math.min(mw, ampleMw) : ampleMw);
  return { least: reverseLimitMw.map((mw) => -reachOf(mw)), most: limitMw.map(reachOf) };
}

/** A line may bind in several states at once. Its price is the sum, and it is said to bind in the dearest. */
function linePricesOf(
  { lines, units, periodCount, periodHours }: Problem,
  limits: LineLimits,
  duals: ArrayLike<number>,
): Pick<Prices, "lines" | "unitLosses"> {
  const each = (value: number): number[] => new Array<number>(periodCount).fill(value);
  const prices = lines.map(() => ({ price: each(0), lostLine: each(-1) }));
  const unitLosses = units.map(({ mayBeLost }) => (mayBeLost ? each(0) : undefined));
  const binding = [...limits.rows.values()]
    .filter(({ row }) => duals[row] < 0)
    .sort((a, b) => duals[b.row] - duals[a.row]);
  for (const {
    limit: { line, loss, periodIndex: t, sign },
    row,
  } of binding) {
    const price = -duals[row] / periodHours;
    prices[line].price[t] += price;
    prices[line].lostLine[t] = loss ?? -1;
    for (const { index, factors } of limits.lostUnitsOf(t, loss)) {
      const own = unitLosses[index];
      if (own) own[t] += sign * factors[line] * price;
    }
  }
  return { lines: prices, unitLosses };
}
