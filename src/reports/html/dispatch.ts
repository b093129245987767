import { carrierFinder, carriersOf, ELECTRICITY, totalDemandOf } from "../../parts/common/demand.js";
import { COLOURS, colourOfGroup, GREY, INK, largestFirst } from "../../parts/common/display/chart.js";
import type { Content } from "../../parts/common/display/html.js";
import { type Html, note, section } from "../../parts/common/display/html.js";
import type { Power, View } from "../../parts/common/display/view.js";
import { powersOf } from "../powers.js";
import { layersOf } from "./layers.js";

const HATCHED = {
  itemStyle: { decal: { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: -0.8, color: "#ffffffaa" } },
};

export const MOST_CARRIERS = 6;
export const MOST_GROUPS = 14;

/** One section a carrier, electricity first. */
export function dispatchSection(view: View): Content {
  const carriers = largestFirst([...new Set(carriersOf(view.scenario))], (carrier) => Number(carrier === ELECTRICITY));
  const carrierOf = carrierFinder(view.scenario);
  const powers = powersOf(view);
  return carriers.slice(0, MOST_CARRIERS).map((carrier) =>
    carrierSection(
      view,
      carrier,
      powers.filter(({ bus }) => carrierOf(bus) === carrier),
    ),
  );
}

function carrierSection(view: View, carrier: string, powers: Power[]): Html {
  const { scenario, axis } = view;
  const layers = layersOf(scenario, powers);
  const shownCount = layers.every(({ group }) => group) ? MOST_GROUPS : COLOURS.length;
  const series = layers
    .slice(0, shownCount)
    .map(({ name, group, members }, index) =>
      axis.bars(name, view.total(members), group ? colourOfGroup(group) : COLOURS[index]),
    );
  const others = layers.slice(shownCount);
  if (others.length > 0) {
    const name = others.length === 1 ? others[0].name : `${others.length} others`;
    series.push(axis.bars(name, view.total(others.flatMap(({ members }) => members)), GREY));
  }

  for (const [name, { colour, isTaken }] of new Map(
    powers.filter(({ colour }) => colour).map((power) => [power.kindName, power]),
  )) {
    if (!colour) continue;
    const sign = isTaken ? -1 : 1;
    const mw = view
      .total(powers.filter((power) => power.colour && power.kindName === name).map(({ mw }) => mw))
      .map((value) => sign * value);
    if (mw.every((value) => value === 0)) continue;
    if (sign > 0) series.push(axis.bars(name, mw, colour, HATCHED));
    else series.unshift(axis.bars(name, mw, colour, HATCHED));
  }
  const demandMw = totalDemandOf(scenario, carrier);
  if (scenario.demandMw || demandMw.some(Boolean)) series.push(axis.line("Demand", demandMw, INK));
  return section(
    carrier === ELECTRICITY ? "Dispatch" : `Dispatch of ${carrier}`,
    layers.some(({ isCostBand }) => isCostBand) &&
      note("Units with no group are added up by their average cost in this schedule. Their number is in brackets."),
    axis.chart("Power (MW)", series, Math.max(340, 30 + 23 * series.length)),
  );
}
