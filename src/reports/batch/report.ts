import { ALERT, COLOURS } from "../../parts/common/display/chart.js";
import { type Content, Html, type HtmlColumn, html, note, section, table } from "../../parts/common/display/html.js";
import { formatCents, formatFigure, formatShare, moneyIn, plural } from "../../parts/common/display/wording.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { type CaseLine, summarizeCases } from "../../schedule/batch.js";
import { page } from "../html/page.js";
import { adequacySections } from "./adequacy.js";
import { describeCoverage, summaryFigures, whyLeftOut, worstCases } from "./wording.js";

const MOST_BINS = 30;

/** `reportUrlOf` gives the address of a case's own report, if it has one. */
export function batchToHtml(
  scenario: Scenario,
  cases: CaseLine[],
  reportUrlOf: (one: CaseLine) => string | undefined,
): string {
  const { name, currency } = scenario;
  const title = name || "Batch report";
  const money = moneyIn(currency);
  const counted = cases.filter(({ totalCost }) => totalCost !== null);
  const shortages = counted.flatMap(({ unservedMwh, lossOfLoadHours }) => (lossOfLoadHours ? (unservedMwh ?? 0) : []));
  const { dearest, shortest, leftOut } = worstCases(cases);
  const figures = summaryFigures(summarizeCases(cases), money).map(
    ([figure, value]) => html`<div><dt>${figure}</dt><dd>${value}</dd></div>`,
  );
  const caseColumn: HtmlColumn<CaseLine> = [
    "Case",
    (one) => {
      const url = one.outcome === null ? undefined : reportUrlOf(one);
      return url ? html`<a href="${url}">${one.id}</a>` : one.id;
    },
  ];
  const columns: HtmlColumn<CaseLine>[] = [
    caseColumn,
    [`Cost (${money.symbol})`, ({ totalCost }) => formatCents(totalCost ?? 0)],
    ["Unserved (MWh)", ({ unservedMwh }) => formatFigure(unservedMwh ?? 0)],
    ["Loss of load (h)", ({ lossOfLoadHours }) => formatFigure(lossOfLoadHours ?? 0)],
  ];
  const shortShare = `${plural(shortages.length, "case")} of ${counted.length} (${formatShare(shortages.length / counted.length)})`;

  return page(title, [
    html`<header><h1>${title}</h1>${note(`A batch of ${plural(cases.length, "case")}`)}<dl>${figures}</dl><p>${describeCoverage(cases)}</p></header>\n`,
    counted.length > 0 && [
      section(
        "Cost",
        histogram(
          counted.map(({ totalCost }) => totalCost ?? 0),
          `Total cost (${money.symbol})`,
          COLOURS[0],
        ),
        note("The dearest cases"),
        table(dearest, columns),
      ),
      section(
        "Unserved energy",
        shortages.length === 0
          ? html`<p>Every case with a schedule serves all its demand.</p>`
          : [
              html`<p>Demand goes unserved in ${shortShare}. The chart shows only those.</p>`,
              histogram(shortages, "Unserved energy (MWh)", ALERT),
              note("The cases with the most"),
              table(shortest, columns),
            ],
      ),
      shortages.length > 0 && adequacySections(scenario, counted),
    ],
    leftOut.length > 0 &&
      section(
        "Cases left out",
        leftOut.length < cases.length - counted.length && note(`The first ${leftOut.length}. The CSV has them all.`),
        table(leftOut, [caseColumn, ["Why", whyLeftOut, "left"]]),
      ),
  ]);
}

function histogram(values: number[], axisName: string, color: string): Content {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const width = roundWidth((most - least) / Math.min(MOST_BINS, 2 * Math.ceil(Math.sqrt(values.length))));
  const firstBin = Math.floor(least / width);
  const counts = new Array<number>(Math.floor(most / width) - firstBin + 1).fill(0);
  for (const value of values) counts[Math.floor(value / width) - firstBin]++;
  const edge = (bin: number): string => formatFigure((firstBin + bin) * width);
  const option = {
    animation: false,
    textStyle: { fontFamily: "system-ui, sans-serif" },
    grid: { left: 70, right: 40, top: 12, bottom: 66 },
    tooltip: { trigger: "axis", confine: true },
    xAxis: {
      type: "category",
      name: axisName,
      nameLocation: "middle",
      nameGap: 44,
      axisLabel: { lineHeight: 15 },
      data: counts.map((_, bin) => `${edge(bin)}\nto ${edge(bin + 1)}`),
    },
    yAxis: { type: "value", name: "Cases", nameLocation: "middle", nameGap: 46, minInterval: 1 },
    series: [{ type: "bar", name: "Cases", color, barCategoryGap: "6%", barMaxWidth: 120, data: counts }],
  };
  const data = new Html(JSON.stringify(option).replaceAll("<", "\\u003c"));
  return html`<div class="chart" role="img" aria-label="Histogram: ${axisName}" style="height:250px"></div><script type="application/json">${data}</script>`;
}

/** The next 1, 2 or 5 times a power of ten, and no finer than figures are shown. */
function roundWidth(width: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(width, 0.01)));
  return power * ([1, 2, 5].find((step) => step * power >= width) ?? 10);
}
