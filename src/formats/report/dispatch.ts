import type { Scenario } from "../../scenario/schema.js";
import type { Result } from "../../schedule/result.js";
import { fixedDemandMw, sumByPeriod } from "../periods.js";
import { ALERT, type ChartSeries, COLOURS, GREY, INK, type TimeAxis } from "./chart.js";
import { type Html, note, section } from "./html.js";
import { layersOf } from "./layers.js";

const HATCHED = {
  itemStyle: { decal: { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: -0.8, color: "#ffffffaa" } },
};

export function dispatchSection(scenario: Scenario, result: Result, axis: TimeAxis): Html {
  const total = (allSeries: number[][]): number[] => sumByPeriod(allSeries, axis.periodCount);
  const layers = layersOf(scenario, result);
  const series = layers
    .slice(0, COLOURS.length)
    .map(({ name, members }, index) => axis.bars(name, total(members), COLOURS[index]));
  const others = layers.slice(COLOURS.length);
  if (others.length > 0) {
    const name = others.length === 1 ? others[0].name : `${others.length} others`;
    series.push(axis.bars(name, total(others.flatMap(({ members }) => members)), GREY));
  }

  const ifAny = (name: string, allSeries: number[][], sign: number, colour: string): ChartSeries[] => {
    const mw = total(allSeries).map((value) => sign * value);
    return mw.some((value) => value !== 0) ? [axis.bars(name, mw, colour, HATCHED)] : [];
  };
  series.unshift(
    ...ifAny("Surplus dumped", result.surplusMw ? [result.surplusMw] : [], -1, COLOURS[8]),
    ...ifAny(
      "Flexible loads",
      result.flexibleLoads.map(({ mw }) => mw),
      -1,
      "#777777",
    ),
    ...ifAny(
      "Storage charging",
      result.storage.map(({ chargeMw }) => chargeMw),
      -1,
      "#0072B2",
    ),
  );
  series.push(
    ...ifAny(
      "Storage discharging",
      result.storage.map(({ dischargeMw }) => dischargeMw),
      1,
      "#E69F00",
    ),
    ...ifAny("Unserved", result.unservedMw ? [result.unservedMw] : [], 1, ALERT),
    axis.line("Demand", fixedDemandMw(scenario), INK),
  );
  return section(
    "Dispatch",
    layers.some(({ isCostBand }) => isCostBand) &&
      note("Units with no group are added up by their average cost in this schedule. Their number is in brackets."),
    axis.chart("Power (MW)", series, Math.max(340, 30 + 23 * series.length)),
  );
}
