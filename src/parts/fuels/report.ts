import { overPeriods } from "../../core/fields.js";
import { COLOURS, largestFirst } from "../common/display/chart.js";
import { type Content, note, section, table } from "../common/display/html.js";
import type { View } from "../common/display/view.js";
import { formatAmount, formatCents, type Money } from "../common/display/wording.js";
import type { Result } from "../common/result.js";
import type { PartReport } from "../part.js";
import { none } from "../part.js";

export const report: PartReport = {
  costNames: { fuel: "Fuel", emissions: "Emissions" },

  csvSubjects: ({ scenario, result: { fuels = [] }, periodCount }) =>
    fuels.map(({ id, used, emissions }, index) => ({
      type: "fuel",
      labels: { id },
      values: { fuelUsed: used, emissions, price: overPeriods(scenario.fuels?.[index].price ?? 0, periodCount) },
    })),

  textTables: ({ result: { fuels }, money }) => {
    const columns = columnsOf(money);
    return fuels
      ? [[columns.map(([heading]) => heading), ...fuels.map((fuel) => columns.map(([, cell]) => cell(fuel)))]]
      : [];
  },

  charts: fuelSection,
  powers: none,
  earnings: none,
};

function columnsOf(money: Money): [heading: string, cell: (fuel: NonNullable<Result["fuels"]>[number]) => string][] {
  return [
    ["Fuel", ({ id }) => id],
    ["Used (its own unit)", ({ totalUsed }) => formatAmount(totalUsed)],
    ["Emissions (t)", ({ totalEmissions }) => formatAmount(totalEmissions)],
    [`Cost with emissions (${money.symbol})`, ({ cost }) => formatCents(cost)],
  ];
}

/** Fuels are measured in units of their own, so only their emissions can share a chart. */
function fuelSection({ result: { fuels = [] }, axis, money }: View): Content {
  if (fuels.length === 0) return false;
  const emitting = largestFirst(fuels, ({ totalEmissions }) => totalEmissions).filter(
    (fuel) => fuel.totalEmissions !== 0,
  );
  const series = emitting.slice(0, COLOURS.length).map(({ id, emissions }, k) => axis.bars(id, emissions, COLOURS[k]));
  return section(
    "Fuel and emissions",
    table(fuels, columnsOf(money)),
    series.length < emitting.length && note(`The chart has the ${series.length} fuels that emit the most.`),
    series.length > 0 && axis.chart("Emissions (t a period)", series),
  );
}
