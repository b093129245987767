import { COLOURS, largestFirst } from "../../formats/report/chart.js";
import { type Content, note, section, table } from "../../formats/report/html.js";
import type { View } from "../../formats/view.js";
import { formatAmount, formatCents } from "../../formats/wording.js";
import { overPeriods } from "../../scenario/fields.js";
import type { PartReport } from "../part.js";

export const report: PartReport = {
  costNames: { fuel: "Fuel", emissions: "Emissions" },

  csvSubjects: ({ scenario, result: { fuels = [] }, periodCount }) =>
    fuels.map(({ id, used, emissions }, index) => ({
      type: "fuel",
      labels: { id },
      values: { fuelUsed: used, emissions, price: overPeriods(scenario.fuels?.[index].price ?? 0, periodCount) },
    })),

  textColumns: (view) =>
    view.totalColumn(
      "Emissions t",
      (view.result.fuels ?? []).map(({ emissions }) => emissions),
    ),

  charts: fuelSection,
};

/** Fuels are measured in units of their own, so only their emissions can share a chart. */
function fuelSection({ result: { fuels = [] }, axis, money }: View): Content {
  if (fuels.length === 0) return false;
  const emitting = largestFirst(fuels, ({ totalEmissions }) => totalEmissions).filter(
    (fuel) => fuel.totalEmissions !== 0,
  );
  const series = emitting.slice(0, COLOURS.length).map(({ id, emissions }, k) => axis.bars(id, emissions, COLOURS[k]));
  return section(
    "Fuel and emissions",
    table(fuels, [
      ["Fuel", ({ id }) => id],
      ["Used (its own unit)", ({ totalUsed }) => formatAmount(totalUsed)],
      ["Emissions (t)", ({ totalEmissions }) => formatAmount(totalEmissions)],
      [`Cost with emissions (${money.symbol})`, ({ cost }) => formatCents(cost)],
    ]),
    series.length < emitting.length && note(`The chart has the ${series.length} fuels that emit the most.`),
    series.length > 0 && axis.chart("Emissions (t a period)", series),
  );
}
