import { totalDemandOf } from "../parts/common/demand.js";
import { periodLabel } from "../parts/common/display/periods.js";
import { type TextColumn, View } from "../parts/common/display/view.js";
import {
  boundFigure,
  explainOutcome,
  formatAmount,
  formatCents,
  formatGap,
  formatShare,
  type Money,
  outcomeNameOf,
} from "../parts/common/display/wording.js";
import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import { PARTS } from "../parts/index.js";
import { MOST_UNIT_COLUMNS } from "../parts/units/report.js";
import { costsByKind } from "./costs.js";
import { energyMwh, explainHedging, explainTotal, type FutureView, futureViews, likeliestOf } from "./futures.js";
import { profitByAsset } from "./profit.js";
import { stagesTable } from "./stages.js";
import { studyLines } from "./study-text.js";

const MOST_FINDINGS = 20;

/** The outcome, then the schedule and its cost by period, or the diagnosis. For a terminal. */
export function resultToText(scenario: Scenario, result: Result): string {
  const { profit, totalCost, lowerBound, gap, costs, diagnosis = [], solver } = result;
  const futures = futureViews(scenario, result);
  const likeliest = likeliestOf(futures);
  const view = likeliest?.view ?? new View(scenario, result);
  const { money } = view;
  const lines = [`${outcomeNameOf(result)}. ${explainOutcome(scenario, result)}`];
  if (profit !== undefined) lines.unshift(`Profit: ${money.format(profit)}`);
  lines.push(...studyLines(scenario, result));
  if (diagnosis.length > 0) lines.push("", ...diagnosis.slice(0, MOST_FINDINGS).map(({ message }) => `- ${message}`));
  if (diagnosis.length > MOST_FINDINGS) lines.push(`- and ${diagnosis.length - MOST_FINDINGS} more`);
  if (view.periodCount > 0) {
    if (likeliest) lines.push("", `In the likeliest future, "${likeliest.id}":`);
    if (result.stages) {
      const { headings, rows } = stagesTable(view);
      lines.push("", ...align([headings, ...rows]));
    } else lines.push("", ...scheduleTable(view));
    for (const rows of otherTables(view)) lines.push("", ...align(rows));
  }
  if (likeliest) {
    const hedging = explainHedging(result, money);
    lines.push("", ...align(futuresTable(futures, money)), explainTotal(scenario, result, money));
    if (hedging) lines.push(hedging);
  }

  const figures = (costs ? costsByKind(costs) : []).map(([name, cost]) => [name, money.format(cost)]);
  // With risk aversion, the costs by kind add up to the expected cost and not to the total.
  if (result.cvar !== undefined) {
    figures.push(["Expected cost", money.format(result.expectedCost ?? 0)], ["CVaR", money.format(result.cvar)]);
  }
  if (totalCost !== null) figures.push(["Total cost", money.format(totalCost)]);
  if (profit !== undefined) figures.push(["Profit", money.format(profit)]);
  if (lowerBound !== null) figures.push(boundFigure(lowerBound, profit, money));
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

function futuresTable(futures: FutureView[], money: Money): string[][] {
  const rows = futures.map((future) => [
    future.id,
    formatShare(future.probability),
    formatCents(future.totalCost),
    formatAmount(energyMwh(future, future.unservedMw)),
    formatAmount(energyMwh(future, future.curtailedMw)),
  ]);
  return [["Future", "Probability", `Cost ${money.symbol}`, "Unserved MWh", "Curtailed MWh"], ...rows];
}

function otherTables(view: View): string[][][] {
  const profit = profitByAsset(view);
  const tables = PARTS.flatMap(({ report }) => report.textTables?.(view) ?? []);
  return profit ? [[profit.headings, ...profit.rows], ...tables] : tables;
}

function scheduleTable(view: View): string[] {
  const { scenario, result, money } = view;
  const { profit, prices, periodCosts = [] } = result;
  const demandMw = totalDemandOf(scenario);
  const timeHeading = scenario.timeZone ? `Time (${scenario.timeZone})` : "Time";
  const demand: TextColumn = ["Demand", (t) => formatAmount(demandMw[t])];
  const columns: TextColumn[] = [
    [scenario.startTime ? timeHeading : "Period", (t) => periodLabel(scenario, t)],
    ...(scenario.demandMw || demandMw.some(Boolean) ? [demand] : []),
    ...PARTS.flatMap(({ report }) => report.textColumns?.(view) ?? []),
    profit === undefined
      ? [`Cost ${money.symbol}`, (t) => formatCents(periodCosts[t])]
      : [`Profit ${money.symbol}`, (t) => formatCents(-periodCosts[t])],
  ];
  if (prices)
    columns.push([
      `${profit === undefined ? "" : "Marginal "}${money.symbol}/MWh`,
      (t) => formatCents(prices.energy[t]),
    ]);
  const showsEachUnit = result.units.length <= MOST_UNIT_COLUMNS;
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
