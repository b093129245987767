import { largestFirst } from "../../parts/common/display/chart.js";
import {
  type Content,
  type HtmlColumn,
  html,
  MOST_ROWS,
  meter,
  note,
  section,
  table,
} from "../../parts/common/display/html.js";
import type { View } from "../../parts/common/display/view.js";
import { formatAmount, formatCents, formatGap, formatPeriods } from "../../parts/common/display/wording.js";
import { costsByKind } from "../costs.js";
import { profitByAsset } from "../profit.js";

export function costsSection({ result: { costs, totalCost, expectedCost }, money }: View): Content {
  if (!costs || totalCost === null) return false;
  const kinds = costsByKind(costs);
  const largest = Math.max(...kinds.map(([, cost]) => Math.abs(cost)));
  const rows = kinds.map(([name, cost]): Content[] => [name, formatCents(cost), meter(cost / largest)]);
  const name = expectedCost === undefined ? "Total" : "Expected";
  rows.push([html`<b>${name}</b>`, html`<b>${formatCents(expectedCost ?? totalCost)}</b>`]);
  return section(
    "Costs by kind",
    table(rows, [
      ["Kind", (row) => row[0]],
      [`Cost (${money.symbol})`, (row) => row[1]],
      ["", (row) => row[2], "left"],
    ]),
  );
}

export function profitSection(view: View): Content {
  const profit = profitByAsset(view);
  if (!profit) return false;
  return section(
    "Profit by asset",
    note(
      "Each asset's energy and reserve are valued at the prices below. A market or reserve product shows what it gives beyond those.",
    ),
    table(
      profit.rows,
      profit.headings.map((heading, column): HtmlColumn<string[]> => [heading, (row) => row[column]]),
    ),
  );
}

export function rollingSection({ scenario, result: { rolling } }: View): Content {
  if (!rolling?.windows.length) return false;
  const windows = rolling.windows.map((window, index) => ({ ...window, number: index + 1 }));
  const isCut = windows.length > MOST_ROWS;
  return section(
    "Rolling horizon",
    isCut && note(`The ${MOST_ROWS} windows with the largest gaps, of ${formatAmount(windows.length)}.`),
    table(isCut ? largestFirst(windows, ({ gap }) => gap ?? Number.MAX_VALUE).slice(0, MOST_ROWS) : windows, [
      ["Window", ({ number }) => number],
      [
        "Periods kept",
        ({ firstPeriodIndex: first, periods }) =>
          formatPeriods(
            Array.from({ length: periods }, (_, k) => first + k),
            scenario,
          ),
      ],
      ["Gap", ({ gap }) => formatGap(gap)],
      ["Time (s)", ({ seconds }) => formatCents(seconds)],
    ]),
  );
}
