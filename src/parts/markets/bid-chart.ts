import type { ChartSeries } from "../common/display/chart.js";
import { COLOURS } from "../common/display/chart.js";
import type { Content } from "../common/display/html.js";
import { note, section } from "../common/display/html.js";
import { periodLabel } from "../common/display/periods.js";
import type { View } from "../common/display/view.js";

const MOST_MARKETS = 3;
const MOST_CURVES = 100;
const CURVES_A_CHART = 6;

type Bids = { id: string; bids: { price: number; mw: number }[][] };

export function bidsIn({ result }: View): Bids[] {
  return (result.markets ?? []).flatMap(({ id, bids }) => (bids ? { id, bids } : []));
}

export function bidsSection(view: View): Content {
  return bidsIn(view)
    .slice(0, MOST_MARKETS)
    .map(({ id, bids }) => {
      const { scenario, axis, money } = view;
      const title = `Bids on ${id}`;
      if (bids.every((points) => points.length === 1))
        return section(
          title,
          axis.chart(
            "Net sale (MW)",
            [
              axis.bars(
                "At any price",
                bids.map(([{ mw }]) => mw),
                COLOURS[2],
              ),
            ],
            200,
          ),
        );
      const curves = bids.slice(0, MOST_CURVES).map(
        (points, t): ChartSeries => ({
          type: "line",
          name: periodLabel(scenario, t),
          color: COLOURS[t % CURVES_A_CHART],
          step: "end",
          symbol: "circle",
          symbolSize: 6,
          data: points.map(({ price, mw }) => [price, mw]),
        }),
      );
      const xAxis = {
        type: "value",
        scale: true,
        name: `Price (${money.symbol}/MWh)`,
        nameLocation: "middle",
        nameGap: 28,
        axisLine: { onZero: false },
      };
      const charts = Array.from({ length: Math.ceil(curves.length / CURVES_A_CHART) }, (_, k) =>
        axis.chart("Net sale (MW)", curves.slice(k * CURVES_A_CHART, (k + 1) * CURVES_A_CHART), 220, { xAxis }),
      );
      const cut =
        curves.length < bids.length ? ` These are the first ${curves.length} periods; the table of bids has all.` : "";
      return section(
        title,
        note(`A point's volume holds from its price up to the next point's, and the first one's also below.${cut}`),
        charts,
      );
    });
}
