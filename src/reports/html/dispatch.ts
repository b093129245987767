import { COLOURS, GREY, INK } from "../../parts/common/display/chart.js";
import { type Html, note, section } from "../../parts/common/display/html.js";
import { fixedDemandMw } from "../../parts/common/display/periods.js";
import type { View } from "../../parts/common/display/view.js";
import { powersOf } from "../powers.js";
import { layersOf } from "./layers.js";

const HATCHED = {
  itemStyle: { decal: { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: -0.8, color: "#ffffffaa" } },
};

export function dispatchSection(view: View): Html {
  const { scenario, axis } = view;
  const powers = powersOf(view);
  const layers = layersOf(scenario, powers);
  const series = layers
    .slice(0, COLOURS.length)
    .map(({ name, members }, index) => axis.bars(name, view.total(members), COLOURS[index]));
  const others = layers.slice(COLOURS.length);
  if (others.length > 0) {
    const name = others.length === 1 ? others[0].name : `${others.length} others`;
    series.push(axis.bars(name, view.total(others.flatMap(({ members }) => members)), GREY));
  }

  for (const [name, { colour, isTaken }] of new Map(powers.map((power) => [power.kindName, power]))) {
    if (!colour) continue;
    const sign = isTaken ? -1 : 1;
    const mw = view
      .total(powers.filter(({ kindName }) => kindName === name).map(({ mw }) => mw))
      .map((value) => sign * value);
    if (mw.every((value) => value === 0)) continue;
    if (sign > 0) series.push(axis.bars(name, mw, colour, HATCHED));
    else series.unshift(axis.bars(name, mw, colour, HATCHED));
  }
  const demandMw = fixedDemandMw(scenario);
  if (scenario.demandMw || demandMw.some(Boolean)) series.push(axis.line("Demand", demandMw, INK));
  return section(
    "Dispatch",
    layers.some(({ isCostBand }) => isCostBand) &&
      note("Units with no group are added up by their average cost in this schedule. Their number is in brackets."),
    axis.chart("Power (MW)", series, Math.max(340, 30 + 23 * series.length)),
  );
}
