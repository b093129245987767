import { highest, lowest } from "../../core/fields.js";
import { ELECTRICITY } from "../../parts/common/demand.js";
import { COLOURS, largestFirst } from "../../parts/common/display/chart.js";
import { type Content, note, section } from "../../parts/common/display/html.js";
import { sum } from "../../parts/common/display/periods.js";
import type { View } from "../../parts/common/display/view.js";
import { electricPricesOf } from "../../parts/common/display/view.js";

const MOST_RESERVES = 4;

export function pricesSection(view: View): Content {
  const {
    scenario,
    result: { prices },
    axis,
    money,
  } = view;
  if (!prices) return false;
  const atBuses = electricPricesOf(view).map(([, price]) => price);
  const ofOtherCarriers = (scenario.network?.buses ?? [])
    .filter(({ carrier = ELECTRICITY }) => carrier !== ELECTRICITY)
    .slice(0, COLOURS.length)
    .map(({ id, carrier }, index) => axis.line(`${id} (${carrier})`, prices.buses[id], COLOURS[index]));
  const extreme = (pick: (values: number[]) => number): number[] =>
    prices.energy.map((_, t) => pick(atBuses.map((values) => values[t])));
  const low = extreme(lowest);
  const high = extreme(highest);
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
    Object.keys(prices.reserves).length > 0 && `Reserve is in ${money.symbol}/MW an hour, at its shadow price.`,
  ];
  return section(
    "Prices",
    note(sentences.filter(Boolean).join(" ")),
    axis.chart(`Price (${money.symbol}/MWh)`, series),
    ofOtherCarriers.length > 0 && axis.chart(`Other carriers (${money.symbol}/MWh)`, ofOtherCarriers),
  );
}
