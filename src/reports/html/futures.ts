import { tidy } from "../../core/schedule.js";
import { totalDemandOf } from "../../parts/common/demand.js";
import { COLOURS, INK, largestFirst } from "../../parts/common/display/chart.js";
import { type Content, html, meter, note, section, table } from "../../parts/common/display/html.js";
import type { View } from "../../parts/common/display/view.js";
import { formatAmount, formatCents, formatPeriods, formatShare } from "../../parts/common/display/wording.js";
import {
  energyMwh,
  explainHedging,
  explainTotal,
  type FutureView,
  likeliestOf,
  totalOfCurtailables,
} from "../futures.js";

/** Less than this is rounding. */
const SOME_MW = 1e-4;

/** The spread over the futures, and where each sheds or curtails. */
export function futuresSection(view: View, futures: FutureView[]): Content {
  const { scenario, result, money } = view;
  const likeliest = likeliestOf(futures);
  if (!likeliest) return false;
  const hedging = explainHedging(result, money);
  return [
    section(
      "Futures",
      html`<p>${explainTotal(scenario, result, money)}</p>`,
      hedging && html`<p>${hedging}</p>`,
      futuresTable(view, futures),
    ),
    section(
      "Spread over the futures",
      result.profit !== undefined && profitChart(view, futures),
      spreadChart(view, futures, "Demand (MW)", (own) => totalDemandOf(own.scenario)),
      spreadChart(view, futures, "Renewables (MW)", (own) => totalOfCurtailables(own, "availableMw")),
      spreadChart(view, futures, `Cost (${money.symbol})`, (own) => own.result.periodCosts ?? []),
      spreadChart(view, futures, "Unserved (MW)", (own) => own.result.unservedMw ?? []),
      note(`From here on, all but the costs by kind is that of the likeliest future, "${likeliest.id}".`),
    ),
  ];
}

function futuresTable({ scenario, money }: View, futures: FutureView[]): Content {
  const dearestFirst = largestFirst(futures, ({ totalCost }) => totalCost);
  const largestCost = Math.max(...futures.map(({ totalCost }) => Math.abs(totalCost)), 1e-9);
  const periodsOf = (mw: number[]): string =>
    formatPeriods(
      [...mw.keys()].filter((t) => mw[t] > SOME_MW),
      scenario,
    );
  const sheddingBuses = ({ view }: FutureView): string[] =>
    (view.result.buses ?? []).filter(({ unservedMw }) => unservedMw.some((mw) => mw > SOME_MW)).map(({ id }) => id);
  return table(dearestFirst, [
    ["Future", ({ id }) => id],
    ["Probability", ({ probability }) => formatShare(probability)],
    [`Cost (${money.symbol})`, ({ totalCost }) => formatCents(totalCost)],
    ["", ({ totalCost }) => meter(totalCost / largestCost)],
    ["Unserved (MWh)", (future) => formatAmount(energyMwh(future, future.unservedMw))],
    ["Sheds in periods", ({ unservedMw }) => periodsOf(unservedMw), "left"],
    futures.some((future) => sheddingBuses(future).length > 0) && [
      "At buses",
      (future) => sheddingBuses(future).join(", "),
      "left",
    ],
    ["Curtailed (MWh)", (future) => formatAmount(energyMwh(future, future.curtailedMw))],
    ["Curtails in periods", ({ curtailedMw }) => periodsOf(curtailedMw), "left"],
  ]);
}

/** A series' highest, expected and lowest value in each period. There is no chart of one that all futures share. */
function spreadChart(view: View, futures: FutureView[], unit: string, seriesOf: (own: View) => number[]): Content {
  const { axis, periodCount } = view;
  const all = futures.map((future) => seriesOf(future.view));
  if (all.every((series) => series.every((value, t) => value === all[0][t]))) return false;
  const inPeriods = (pick: (values: number[]) => number): number[] =>
    Array.from({ length: periodCount }, (_, t) => pick(all.map((series) => series[t] ?? 0)));
  const highest = inPeriods((values) => Math.max(...values));
  const lowest = inPeriods((values) => Math.min(...values));
  const expected = inPeriods((values) => values.reduce((mean, value, k) => mean + futures[k].probability * value, 0));
  const series = [
    axis.line("Lowest", lowest, COLOURS[2], "dashed"),
    axis.line("Expected", expected, INK),
    axis.line("Highest", highest, COLOURS[4], "dashed"),
  ];
  return axis.chart(unit, series, 220);
}

/** How likely the profit is to stay at or below each amount. */
function profitChart({ axis, money }: View, futures: FutureView[]): Content {
  let share = 0;
  const data = largestFirst(futures, ({ totalCost }) => totalCost).map(({ totalCost, probability }) => {
    share += probability;
    return [tidy(-totalCost, 2), tidy(100 * share, 2)];
  });
  const series = { type: "line", name: "Profit at most", color: COLOURS[0], step: "end", symbol: "circle", data };
  const xAxis = { type: "value", scale: true, name: `Profit (${money.symbol})`, nameLocation: "middle", nameGap: 28 };
  return axis.chart("Probability (%)", [series], 220, { xAxis });
}
