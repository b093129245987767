import { COLOURS, INK, largestFirst } from "../../parts/common/display/chart.js";
import type { Content } from "../../parts/common/display/html.js";
import { type HtmlColumn, MOST_ROWS, note, section, table } from "../../parts/common/display/html.js";
import { sum } from "../../parts/common/display/periods.js";
import type { View } from "../../parts/common/display/view.js";
import { formatAmount, formatCents } from "../../parts/common/display/wording.js";
import { totalOfCurtailables } from "../futures.js";
import type { StageView } from "../stages.js";
import { fastUnitsOf, stagesTable, stageViews } from "../stages.js";

export function simulationSections(whole: View): Content {
  const { scenario, result, axis, money, periodCount } = whole;
  const stages = stageViews(scenario, result);
  if (stages.length === 0) return false;
  /** A line a stage, over the periods that have happened. There is no chart of what is 0 throughout. */
  const chart = (unit: string, seriesOf: (stage: StageView) => number[] | undefined): Content => {
    const all = stages.map((stage) => {
      const own = seriesOf(stage) ?? [];
      return Array.from({ length: periodCount }, (_, t) => own[Math.floor(t / stage.count)] ?? 0);
    });
    const lines = stages.map(({ id, isPlan }, index) =>
      isPlan ? axis.line(id, all[index], COLOURS[(2 + 2 * index) % COLOURS.length]) : axis.line(id, all[index], INK),
    );
    return all.some((values) => values.some(Boolean)) && axis.chart(unit, lines.reverse(), 210);
  };
  const { headings, rows } = stagesTable(whole);
  return [
    section(
      "Stages",
      table(
        rows,
        headings.map((heading, k): HtmlColumn<string[]> => [heading, (row) => row[k]]),
      ),
    ),
    section(
      "Forecast against outcome",
      chart("Demand (MW)", ({ demandMw }) => demandMw),
      chart("Renewables available (MW)", ({ view }) => totalOfCurtailables(view, "availableMw")),
      chart(`Price (${money.symbol}/MWh)`, ({ view }) => view.result.prices?.energy),
      chart("Fast units on", ({ view }) => view.total(fastUnitsOf(view).map(({ on }) => on))),
      chart("Unserved (MW)", ({ view }) => view.result.unservedMw),
      chart("Curtailed (MW)", ({ view }) => totalOfCurtailables(view, "curtailedMw")),
    ),
    settlementSection(whole),
  ];
}

function settlementSection({ result: { settlement, stages = [] }, money }: View): Content {
  if (!settlement) return false;
  type Row = (typeof settlement)[number];
  const rows = largestFirst(settlement, ({ revenue, cost }) => Math.abs(sum(Object.values(revenue))) + Math.abs(cost));
  const all = `All ${formatAmount(settlement.length)}`;
  const column = (heading: string, amountOf: (row: Row) => number): HtmlColumn<Row[]> => [
    `${heading} (${money.symbol})`,
    (members) => formatCents(sum(members.map(amountOf))),
  ];
  return section(
    "Settlement",
    note(
      `Each stage pays its prices for the change from the stage before.${rows.length > MOST_ROWS ? ` These are the ${MOST_ROWS} largest resources.` : ""}`,
    ),
    table(
      [...rows.slice(0, MOST_ROWS).map((row) => [row]), rows],
      [
        ["Resource", (members) => (members === rows ? all : members[0].id)],
        ...stages.map(({ id }) => column(id, ({ revenue }) => revenue[id])),
        column("Cost", ({ cost }) => cost),
        column("Make-whole", ({ makeWhole }) => makeWhole),
        column("Profit", ({ profit }) => profit),
      ],
    ),
  );
}
