import type { Scenario } from "../../scenario/schema.js";
import type { Result } from "../../schedule/result.js";
import { fixedDemandMw, sum, sumByPeriod } from "../periods.js";
import { ALERT, type ChartSeries, COLOURS, GREY, INK, largestFirst, type TimeAxis } from "./chart.js";
import { type Html, section } from "./html.js";

/** Past this many, the largest few sources say little about a fleet. */
const MOST_SOURCES_BY_NAME = 20;
const HATCHED = {
  itemStyle: { decal: { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: -0.8, color: "#ffffffaa" } },
};

export function dispatchSection(scenario: Scenario, result: Result, axis: TimeAxis): Html {
  const total = (allSeries: number[][]): number[] => sumByPeriod(allSeries, axis.periodCount);
  const layers = largestFirst(layersOf(scenario, result), ({ members }) => sum(members.map(sum)));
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
  return section("Dispatch", axis.chart("Power (MW)", series, Math.max(340, 30 + 23 * series.length)));
}

/** The sources that run, added up by group. In a large fleet, those with no group are added up by how they run. */
function layersOf(scenario: Scenario, result: Result): { name: string; members: number[][] }[] {
  const sources = [
    ...result.units.map(({ id, mw, on }, index) => {
      const kind = on.every(Boolean) ? "Units always on" : "Units that cycle";
      return { id, mw, kind, group: scenario.units[index].group };
    }),
    ...result.renewables.map(({ id, mw }, index) => ({
      id,
      mw,
      kind: "Renewables",
      group: scenario.renewables?.[index].group,
    })),
  ].filter(({ mw }) => mw.some((value) => value > 0));
  const isLarge = sources.filter(({ group }) => !group).length > MOST_SOURCES_BY_NAME;
  const membersByName = new Map<string, number[][]>();
  for (const { id, mw, kind, group } of sources) {
    const name = group || (isLarge ? kind : id);
    if (!membersByName.get(name)?.push(mw)) membersByName.set(name, [mw]);
  }
  return [...membersByName].map(([name, members]) => ({
    name: members.length > 1 ? `${name} (${members.length})` : name,
    members,
  }));
}
