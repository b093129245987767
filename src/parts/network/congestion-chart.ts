import { highest, lowest } from "../../core/fields.js";
import { COLOURS, INK, largestFirst } from "../common/display/chart.js";
import { type Content, MOST_ROWS, note, section, table } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";
import { electricPricesOf } from "../common/display/view.js";
import { formatAmount, formatCents, formatPeriods } from "../common/display/wording.js";

const MOST_BUSES_CHARTED = 5;
/** Less rounds to no price at all. */
const LEAST_PRICE = 0.005;

/** Each bus's price as the system's energy price plus congestion, and the lines that cause it. */
export function congestionSection(view: View): Content {
  const { result, axis, money, periodCount } = view;
  const { prices } = result;
  if (!prices) return false;
  const all = electricPricesOf(view).map(([id, price]) => {
    return { id, price, congestion: price.map((value, t) => value - prices.energy[t]) };
  });
  const isCongested = all.some(({ congestion }) => congestion.some((value) => Math.abs(value) > LEAST_PRICE));
  if (!isCongested) return false;
  const buses = largestFirst(all, ({ congestion }) => sum(congestion.map(Math.abs))).slice(0, MOST_ROWS);
  const series = buses
    .slice(0, MOST_BUSES_CHARTED)
    .map(({ id, congestion }, index) => axis.line(`Congestion at ${id}`, congestion, COLOURS[index]));
  const mean = (values: number[]): string => formatCents(sum(values) / periodCount);
  const perMwh = `(${money.symbol}/MWh)`;
  const shown = all.length > buses.length ? ` Of ${formatAmount(all.length)} buses, these have the most.` : "";
  return section(
    "Congestion",
    note(`A bus's price is the energy price, weighted by demand, plus its congestion.${shown}`),
    axis.chart(`Price ${perMwh}`, [...series.reverse(), axis.line("Energy", prices.energy, INK, "dashed")]),
    table(buses, [
      ["Bus", ({ id }) => id],
      [`Mean price ${perMwh}`, ({ price }) => mean(price)],
      ["Energy", () => mean(prices.energy)],
      ["Congestion", ({ congestion }) => mean(congestion)],
      ["Lowest congestion", ({ congestion }) => formatCents(lowest(congestion))],
      ["Highest congestion", ({ congestion }) => formatCents(highest(congestion))],
    ]),
    pricedLinesTable(view),
  );
}

/** A row for each line and each state in which it has a price. */
function pricedLinesTable({ scenario, result, money, periodHours }: View): Content {
  const rows = result.lines.flatMap(({ id, price = [], lostLine = [] }) => {
    const priced = [...price.keys()].filter((t) => price[t] > LEAST_PRICE);
    return [...new Set(priced.map((t) => lostLine[t]))].map((lost) => {
      const periods = priced.filter((t) => lostLine[t] === lost);
      return { id, lost, periods, prices: periods.map((t) => price[t]) };
    });
  });
  if (rows.length === 0) return false;
  return table(
    largestFirst(rows, ({ prices }) => sum(prices)),
    [
      ["Line", ({ id }) => id],
      ["Binding loss", ({ lost }) => lost ?? "none", "left"],
      ["Periods", ({ periods }) => formatPeriods(periods, scenario), "left"],
      [`Highest shadow price (${money.symbol}/MWh)`, ({ prices }) => formatCents(highest(prices))],
      [`One more MW saves (${money.symbol})`, ({ prices }) => formatCents(sum(prices) * periodHours)],
    ],
  );
}
