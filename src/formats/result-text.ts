import type { Scenario } from "../scenario/schema.js";
import type { Result } from "../schedule/result.js";
import { fixedDemandMw, periodLabel, scheduledPeriodsOf, sum, sumByPeriod } from "./periods.js";
import {
  costsByKind,
  explainOutcome,
  formatAmount,
  formatCents,
  formatGap,
  formatMoney,
  OUTCOME_NAMES,
} from "./wording.js";

const MOST_UNIT_COLUMNS = 12;
const MOST_FINDINGS = 20;

type Column = [heading: string, cell: (periodIndex: number) => string];

/** The outcome, then the schedule and its cost by period, or the diagnosis. For a terminal. */
export function resultToText(scenario: Scenario, result: Result): string {
  const { totalCost, lowerBound, gap, costs, diagnosis = [], solver } = result;
  const lines = [`${OUTCOME_NAMES[result.outcome]}. ${explainOutcome(scenario, result)}`];
  if (diagnosis.length > 0) lines.push("", ...diagnosis.slice(0, MOST_FINDINGS).map(({ message }) => `- ${message}`));
  if (diagnosis.length > MOST_FINDINGS) lines.push(`- and ${diagnosis.length - MOST_FINDINGS} more`);
  if (scheduledPeriodsOf(result) > 0) lines.push("", ...scheduleTable(scenario, result));

  const figures = (costs ? costsByKind(costs) : []).map(([name, cost]) => [name, formatMoney(cost)]);
  if (totalCost !== null) figures.push(["Total cost", formatMoney(totalCost)]);
  if (lowerBound !== null) figures.push(["Lower bound", formatMoney(lowerBound)]);
  if (gap !== null) figures.push(["Gap", formatGap(gap)]);
  const windowGaps = result.rolling?.windows.flatMap((window) => window.gap ?? []) ?? [];
  if (windowGaps.length > 0)
    figures.push(["Largest window gap", formatGap(windowGaps.reduce((a, b) => Math.max(a, b)))]);
  figures.push([`Time (${solver.method})`, `${formatCents(solver.seconds)} s`]);
  return `${[...lines, "", ...align(figures)].map(printable).join("\n")}\n`;
}

/** Keeps a user's text from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, "\uFFFD");
}

function scheduleTable(scenario: Scenario, result: Result): string[] {
  const { units, prices, periodCosts = [], unservedMw, surplusMw } = result;
  const periodCount = scheduledPeriodsOf(result);
  const total = (heading: string, allSeries: (number[] | undefined)[]): Column[] => {
    const mw = sumByPeriod(
      allSeries.filter((values) => values !== undefined),
      periodCount,
    );
    return mw.some((value) => value !== 0) ? [[heading, (t) => formatAmount(mw[t])]] : [];
  };
  const demandMw = fixedDemandMw(scenario);
  const showsEachUnit = units.length <= MOST_UNIT_COLUMNS;
  const unitColumns: Column[] = showsEachUnit
    ? units.map(({ id, on, mw, starts }) => {
        const startPeriods = new Set(starts.map(({ periodIndex }) => periodIndex));
        return [id, (t) => (on[t] ? `${startPeriods.has(t) ? "*" : ""}${formatAmount(mw[t])}` : "-")];
      })
    : [
        ["Units on", (t) => String(sum(units.map(({ on }) => on[t])))],
        ...total(
          "Units",
          units.map(({ mw }) => mw),
        ),
      ];
  const columns: Column[] = [
    [scenario.startTime ? "Time" : "Period", (t) => periodLabel(scenario, t)],
    ["Demand", (t) => formatAmount(demandMw[t])],
    ...unitColumns,
    ...total(
      "Renewables",
      result.renewables.map(({ mw }) => mw),
    ),
    ...total(
      "Discharge",
      result.storage.map(({ dischargeMw }) => dischargeMw),
    ),
    ...total(
      "Charge",
      result.storage.map(({ chargeMw }) => chargeMw),
    ),
    ...total(
      "Flexible",
      result.flexibleLoads.map(({ mw }) => mw),
    ),
    ...total("Unserved", [unservedMw]),
    ...total("Surplus", [surplusMw]),
    ...total(
      "Reserve",
      result.reserves.map(({ heldMw }) => heldMw),
    ),
    ["Cost $", (t) => formatCents(periodCosts[t])],
  ];
  if (prices) columns.push(["$/MWh", (t) => formatCents(prices.energy[t])]);
  const rows = periodCosts.map((_, t) => columns.map(([, cell]) => cell(t)));
  const key = showsEachUnit ? "Power in MW. - is off, * a start." : "Power in MW. The CSV and JSON list each unit.";
  return [...align([columns.map(([heading]) => heading), ...rows]), key];
}

/** The first column to the left, the others to the right. */
function align(rows: string[][]): string[] {
  const widths = rows[0].map((_, c) => rows.reduce((width, row) => Math.max(width, row[c].length), 0));
  return rows.map((row) =>
    row.map((cell, c) => (c === 0 ? cell.padEnd(widths[c]) : cell.padStart(widths[c]))).join("  "),
  );
}
