import { highest, lowest, valueAt } from "../../scenario/fields.js";
import type { Scenario } from "../../scenario/schema.js";
import type { LineResult, Result } from "../../schedule/result.js";
import { sum, sumByPeriod } from "../periods.js";
import { formatAmount, formatPeriods, formatShare } from "../wording.js";
import { COLOURS, GREY, INK, largestFirst, type TimeAxis } from "./chart.js";
import { type Content, meter, note, section, table } from "./html.js";

const MOST_RESERVES = 4;
const MOST_LINES = 10;
const MOST_LINES_CHARTED = 5;

export function pricesSection({ prices }: Result, axis: TimeAxis): Content {
  if (!prices) return false;
  const atBuses = Object.values(prices.buses);
  const extreme = (pick: (values: number[]) => number): number[] =>
    prices.energy.map((_, t) => pick(atBuses.map((values) => values[t])));
  const [low, high] = [extreme(lowest), extreme(highest)];
  const isCongested = high.some((price, t) => price - low[t] > 0.005);
  const series = [
    ...largestFirst(Object.entries(prices.reserves), ([, values]) => sum(values))
      .slice(0, MOST_RESERVES)
      .map(([id, values], index) => axis.line(`Reserve ${id}`, values, COLOURS[index + 2], "dotted")),
    ...(isCongested
      ? [axis.line("Lowest bus", low, COLOURS[1], "dashed"), axis.line("Highest bus", high, COLOURS[8], "dashed")]
      : []),
    axis.line("Energy", prices.energy, COLOURS[0]),
  ];
  const sentences = [
    prices.method === "convexHull" ? "Convex-hull prices." : "Marginal prices with the commitment fixed.",
    prices.approximate && "They are approximate.",
    atBuses.length > 1 && (isCongested ? "The energy price is weighted by demand." : "Every bus has the same price."),
    Object.keys(prices.reserves).length > 0 && "Reserve is in $/MW an hour.",
  ];
  return section("Prices", note(sentences.filter(Boolean).join(" ")), axis.chart("Price ($/MWh)", series));
}

export function reserveSection({ reserves }: Result, axis: TimeAxis): Content {
  if (reserves.length === 0) return false;
  const shown = largestFirst(reserves, ({ requiredMw }) => sum(requiredMw)).slice(0, MOST_RESERVES);
  const series = shown.flatMap(({ id, heldMw, requiredMw }, index) => {
    const colour = COLOURS[index + 1];
    const held = shown.length > 1 ? axis.line(`Held: ${id}`, heldMw, colour) : axis.bars(`Held: ${id}`, heldMw, colour);
    return [held, axis.line(`Required: ${id}`, requiredMw, shown.length > 1 ? colour : INK, "dashed")];
  });
  return section(
    "Reserve",
    shown.length < reserves.length && note(`The ${shown.length} largest of ${reserves.length} products.`),
    axis.chart("Reserve (MW)", series),
  );
}

export function storageSection({ storage }: Result, axis: TimeAxis): Content {
  if (storage.length === 0) return false;
  const stores = largestFirst(storage, ({ levelMwh }) => highest(levelMwh));
  const series = stores
    .slice(0, COLOURS.length)
    .map(({ id, levelMwh }, index) => axis.bars(id, levelMwh, COLOURS[index]));
  const others = stores.slice(COLOURS.length).map(({ levelMwh }) => levelMwh);
  if (others.length > 0) series.push(axis.bars(`${others.length} more`, sumByPeriod(others, axis.periodCount), GREY));
  return section("Storage levels", note("At the end of each period."), axis.chart("Level (MWh)", series));
}

export function linesSection(scenario: Scenario, result: Result, axis: TimeAxis): Content {
  if (result.lines.length === 0) return false;
  const all = result.lines.map((line, index) => {
    const { from, to, limitMw } = scenario.network?.lines?.[index] ?? {};
    const flowMw = line.flowMw.map(Math.abs);
    const share = (mw: number, limit: number): number => (limit > 0 ? mw / limit : Number(mw > 0));
    const loading = limitMw === undefined ? undefined : flowMw.map((mw, t) => share(mw, valueAt(limitMw, t)));
    return { ...line, ends: `${from} – ${to}`, flowMw, peakLoading: loading && highest(loading) };
  });
  const byFlow = largestFirst(all, ({ flowMw }) => highest(flowMw));
  const lines = largestFirst(byFlow, ({ peakLoading = -1, binding }) =>
    Math.max(peakLoading, binding.length > 0 ? 1 : -1),
  ).slice(0, MOST_LINES);
  const hasLimits = lines.some(({ peakLoading, binding }) => peakLoading !== undefined || binding.length > 0);
  const series = lines
    .slice(0, MOST_LINES_CHARTED)
    .map(({ id, flowMw }, index) => axis.line(id, flowMw, COLOURS[index]));
  return section(
    "Most loaded lines",
    !hasLimits && note("No line has a limit, so these are the largest flows."),
    axis.chart("Flow either way (MW)", series.reverse()),
    table(lines, [
      ["Line", ({ id }) => id],
      ["Buses", ({ ends }) => ends, "left"],
      ["Peak flow (MW)", ({ flowMw }) => formatAmount(highest(flowMw))],
      hasLimits && [
        "Peak loading",
        ({ peakLoading: peak }) => (peak === undefined ? "no limit" : [formatShare(peak), meter(peak)]),
      ],
      hasLimits && ["Overload (MW)", ({ overloadMw }) => formatAmount(highest(overloadMw))],
      hasLimits && ["At its limit in periods", ({ binding }) => describeBinding(binding), "left"],
    ]),
  );
}

function describeBinding(binding: LineResult["binding"]): string {
  return [...new Set(binding.map(({ contingency }) => contingency))]
    .map((lost) => {
      const periods = binding.filter(({ contingency }) => contingency === lost).map(({ periodIndex }) => periodIndex);
      return formatPeriods(periods) + (lost === null ? "" : ` if ${lost} is lost`);
    })
    .join("; ");
}
