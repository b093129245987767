import { highest, valueAt } from "../../core/fields.js";
import { limitOf } from "../../network/input.js";
import { ALERT, COLOURS, largestFirst } from "../common/display/chart.js";
import { type Content, meter, note, section, shorten, table } from "../common/display/html.js";
import { runsOf, sum } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";
import { formatAmount, formatPeriods, formatShare } from "../common/display/wording.js";
import type { Scenario } from "../common/scenario.js";
import type { PartReport } from "../part.js";
import { congestionSection } from "./congestion-chart.js";
import type { LineResult } from "./result-schema.js";

const MOST_LINES = 10;
const MOST_LINES_CHARTED = 5;

const ifAny = (mw?: number[]): number[][] => (mw ? [mw] : []);

export const report: PartReport = {
  costNames: { links: "Flows on links" },
  csvSubjects: ({ result }) =>
    result.lines.map(({ id, flowMw, shiftMw, overloadMw, price, lostLine }) => ({
      type: "line",
      labels: { id },
      values: { mw: flowMw, overloadMw, price, lostLine, shiftMw },
    })),

  textColumns: (view) => [
    ...view.totalColumn("Unserved", ifAny(view.result.unservedMw)),
    ...view.totalColumn("Surplus", ifAny(view.result.surplusMw)),
  ],

  powers: ({ result: { buses, unservedMw, surplusMw } }) =>
    (buses ?? [{ id: undefined, unservedMw, surplusMw }]).flatMap(({ id: bus, unservedMw, surplusMw }) => [
      ...ifAny(surplusMw).map((mw) => ({ bus, kindName: "Surplus dumped", mw, isTaken: true, colour: COLOURS[8] })),
      ...ifAny(unservedMw).map((mw) => ({ bus, kindName: "Unserved", mw, colour: ALERT })),
    ]),

  earnings(view) {
    const { network, demandMw } = view.scenario;
    const loads = (network?.buses ?? [{ id: undefined, demandMw }]).flatMap(({ id, demandMw }) =>
      demandMw ? { mw: demandMw.slice(0, view.periodCount), price: view.priceAt(id) } : [],
    );
    const energyMwh = -sum(loads.map(({ mw }) => view.energyMwh(mw)));
    const cost = sum(loads.map(({ mw, price }) => view.worth(mw, price)));
    return energyMwh === 0 && cost === 0 ? [] : [{ name: "Fixed demand", energyMwh, revenue: 0, cost }];
  },

  charts: (view) => [congestionSection(view), linesSection(view)],
};

function linesSection({ scenario, result, axis }: View): Content {
  if (result.lines.length === 0) return false;
  const all = result.lines.map((line, index) => {
    const given = (scenario.network?.lines ?? [])[index];
    const { from, to, limitMw, reverseLimitMw, inService = 1 } = given;
    const flowMw = line.flowMw.map(Math.abs);
    const share = (mw: number, limit: number): number => (limit > 0 ? mw / limit : Number(mw > 0));
    const loading =
      (limitMw ?? reverseLimitMw) === undefined
        ? undefined
        : flowMw.map((mw, t) => share(mw, valueAt(limitOf(given, line.flowMw[t] >= 0, false), t)));
    const outPeriods = [...flowMw.keys()].filter((t) => valueAt(inService, t) === 0);
    return { ...line, outPeriods, ends: `${from} – ${to}`, flowMw, peakLoading: loading && highest(loading) };
  });
  const byFlow = largestFirst(all, ({ flowMw }) => highest(flowMw));
  const lines = largestFirst(byFlow, ({ peakLoading = -1, binding }) =>
    Math.max(peakLoading, binding.length > 0 ? 1 : -1),
  ).slice(0, MOST_LINES);
  const hasLimits = lines.some(({ peakLoading, binding }) => peakLoading !== undefined || binding.length > 0);
  const series = lines
    .slice(0, MOST_LINES_CHARTED)
    .map(({ id, flowMw }, index) => axis.line(id, flowMw, COLOURS[index]));
  const outages = all.flatMap(({ id, outPeriods }) =>
    runsOf(outPeriods).map(([first, last]) => [
      { name: `${shorten(id, 20)} out`, xAxis: Math.floor(first / axis.periodsPerPoint) },
      { xAxis: Math.floor(last / axis.periodsPerPoint) },
    ]),
  );
  if (outages.length > 0)
    series[0].markArea = {
      silent: true,
      itemStyle: { color: `${ALERT}22`, borderColor: `${ALERT}55`, borderWidth: 1 },
      label: { position: "insideTop", fontSize: 10 },
      data: outages.slice(0, MOST_LINES),
    };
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
      hasLimits && ["At its limit in periods", ({ binding }) => describeBinding(binding, scenario), "left"],
    ]),
    all.some(({ outPeriods }) => outPeriods.length > 0) &&
      table(
        all.filter(({ outPeriods }) => outPeriods.length > 0),
        [
          ["Line out of service", ({ id }) => id],
          ["Buses", ({ ends }) => ends, "left"],
          ["In periods", ({ outPeriods }) => formatPeriods(outPeriods, scenario), "left"],
        ],
      ),
  );
}

function describeBinding(binding: LineResult["binding"], scenario: Scenario): string {
  return [...new Set(binding.map(({ contingency }) => contingency))]
    .map((lost) => {
      const periods = binding.filter(({ contingency }) => contingency === lost).map(({ periodIndex }) => periodIndex);
      return formatPeriods(periods, scenario) + (lost === null ? "" : ` if ${lost} is lost`);
    })
    .join("; ");
}
