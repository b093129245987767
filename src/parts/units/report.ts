import { carrierFinder, ELECTRICITY } from "../common/demand.js";
import { largestFirst } from "../common/display/chart.js";
import { type Content, MOST_ROWS, note, section, table } from "../common/display/html.js";
import { sum } from "../common/display/periods.js";
import type { TextColumn, View } from "../common/display/view.js";
import { givenAndTaken } from "../common/display/view.js";
import { formatAmount, formatCents } from "../common/display/wording.js";
import { givenBy } from "../common/output-schema.js";
import type { PartReport } from "../part.js";
import { reserveColumns } from "../reserves/report.js";
import { commitmentSection } from "./commitment-chart.js";

/** Above this, the terminal shows only the units' total. */
export const MOST_UNIT_COLUMNS = 12;

export const report: PartReport = {
  powers: ({ scenario, result }) =>
    result.units.flatMap(({ id, mw, cost }, index) => {
      const { bus, group, byproducts = [] } = scenario.units[index];
      const others = givenBy(byproducts, mw).flatMap((given) =>
        givenAndTaken({ id, group, kindName: "Byproducts", ...given }, "Taken by units"),
      );
      return [{ id, bus, group, kindName: "Units", mw, cost }, ...others];
    }),
  costNames: { production: "Production", noLoad: "No-load", startup: "Start-up", shutdown: "Shutdown" },

  csvSubjects: (view) =>
    view.result.units.map(({ on, mw, reserveMw, starts, fuelUsed }, index) => {
      const startTier: number[] = [];
      const startCost: number[] = [];
      for (const { periodIndex, tier, cost } of starts) {
        startTier[periodIndex] = tier;
        startCost[periodIndex] = cost;
      }
      const values = { on, mw, startTier, startCost, fuelUsed, ...reserveColumns(view, reserveMw) };
      return { type: "unit", labels: view.scenario.units[index], values };
    }),

  textColumns(view) {
    const { units } = view.result;
    if (units.length > MOST_UNIT_COLUMNS) {
      const carrierOf = carrierFinder(view.scenario);
      const onCount: TextColumn = ["Units on", (t) => String(sum(units.map(({ on }) => on[t])))];
      return [
        onCount,
        ...view.totalColumn(
          "Units",
          units.filter((_, index) => carrierOf(view.scenario.units[index].bus) === ELECTRICITY).map(({ mw }) => mw),
        ),
      ];
    }
    return units.map(({ id, on, mw, starts }) => {
      const startPeriods = new Set(starts.map(({ periodIndex }) => periodIndex));
      return [id, (t) => (on[t] ? `${startPeriods.has(t) ? "*" : ""}${formatAmount(mw[t])}` : "-")];
    });
  },

  earnings: (view) =>
    view.result.units.map(({ id, mw, revenue = 0, cost }) => ({
      name: id,
      energyMwh: view.energyMwh(mw),
      revenue,
      cost,
    })),

  charts: commitmentSection,
  tables: unitsSection,
};

function unitsSection({ result: { units, prices }, periodHours: hours, money }: View): Content {
  if (units.length === 0) return false;
  const isCut = units.length > MOST_ROWS;
  return section(
    "Units",
    isCut &&
      note(
        `The ${MOST_ROWS} largest of ${formatAmount(units.length)}, by energy. The CSV and JSON results list them all.`,
      ),
    table(isCut ? largestFirst(units, ({ mw }) => sum(mw)).slice(0, MOST_ROWS) : units, [
      ["Unit", ({ id }) => id],
      ["Energy (MWh)", ({ mw }) => formatAmount(Math.round(hours * sum(mw)))],
      ["On (h)", ({ on }) => formatAmount(hours * sum(on))],
      ["Starts", ({ starts }) => starts.length],
      [`Cost (${money.symbol})`, ({ cost }) => formatCents(cost)],
      prices && [`Revenue (${money.symbol})`, ({ revenue }) => revenue !== undefined && formatCents(revenue)],
      prices && [`Make-whole (${money.symbol})`, ({ makeWhole }) => makeWhole !== undefined && formatCents(makeWhole)],
      units.some(({ lostOpportunityCost }) => lostOpportunityCost !== undefined) && [
        `Lost opportunity (${money.symbol})`,
        ({ lostOpportunityCost }) => lostOpportunityCost !== undefined && formatCents(lostOpportunityCost),
      ],
    ]),
  );
}
