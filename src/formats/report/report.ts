import { periodCountOf, type Scenario } from "../../scenario/schema.js";
import type { Result } from "../../schedule/result.js";
import { periodHoursOf, scheduledPeriodsOf, sum } from "../periods.js";
import {
  explainOutcome,
  formatAmount,
  formatCents,
  formatGap,
  formatMoney,
  formatMoneyChange,
  OUTCOME_NAMES,
  plural,
} from "../wording.js";
import { TimeAxis } from "./chart.js";
import { commitmentSection } from "../../parts/units/commitment-chart.js";
import { diagnosisSection } from "./diagnosis.js";
import { dispatchSection } from "./dispatch.js";
import { type Content, type Html, html, list, note, section } from "./html.js";
import { linesSection, pricesSection, reserveSection, storageSection } from "./market.js";
import { page } from "./page.js";
import { budgetsSection, comparisonSection, costsSection, rollingSection, unitsSection } from "./tables.js";

/** One self-contained page that works offline and prints. */
export function resultToHtml(scenario: Scenario, result: Result): string {
  const title = scenario.name || "Unit commitment report";
  const { warnings, solver } = result;
  return page(title, [
    html`<header><h1>${title}</h1>${note(describeSize(scenario))}${headlineFigures(scenario, result)}<p>${explainOutcome(scenario, result)}</p></header>\n`,
    warnings.length > 0 && html`<p class="note"><a href="#warnings">${plural(warnings.length, "warning")}</a></p>`,
    diagnosisSection(scenario, result),
    comparisonSection(result),
    scheduleSections(scenario, result),
    rollingSection(result),
    warnings.length > 0 && html`<div id="warnings">${section("Warnings", list(warnings))}</div>`,
    html`<footer>${note(`Solved by gridcommit in ${formatCents(solver.seconds)} s, by the ${solver.method} method.`)}</footer>`,
  ]);
}

function scheduleSections(scenario: Scenario, result: Result): Content {
  const periodCount = scheduledPeriodsOf(result);
  if (periodCount === 0) return false;
  const axis = new TimeAxis(scenario, periodCount);
  return [
    dispatchSection(scenario, result, axis),
    commitmentSection(scenario, result, axis),
    pricesSection(result, axis),
    reserveSection(result, axis),
    storageSection(result, axis),
    linesSection(scenario, result, axis),
    costsSection(result),
    budgetsSection(scenario, result),
    unitsSection(scenario, result),
  ];
}

function describeSize(scenario: Scenario): string {
  const { units, renewables, storage, network, periodMinutes = 60 } = scenario;
  const count = (items: unknown[] | undefined, noun: string, nouns?: string): string[] =>
    items?.length ? [plural(items.length, noun, nouns)] : [];
  return [
    `${plural(periodCountOf(scenario), "period")} of ${periodMinutes} min`,
    ...count(units, "unit"),
    ...count(renewables, "renewable"),
    ...count(storage, "store"),
    ...count(network?.buses, "bus", "buses"),
    ...count(network?.lines, "line"),
  ].join(" · ");
}

function headlineFigures(scenario: Scenario, result: Result): Html {
  const { outcome, totalCost, lowerBound, gap, comparison, costs, unservedMw = [] } = result;
  const figure = (name: string, value: string, look = ""): Html =>
    html`<div class="${look}"><dt>${name}</dt><dd>${value}</dd></div>`;
  const unservedMwh = sum(unservedMw) * periodHoursOf(scenario);
  return html`<dl>${[
    figure("Outcome", OUTCOME_NAMES[outcome], outcome),
    totalCost !== null && [figure("Total cost", formatMoney(totalCost)), figure("Gap", formatGap(gap))],
    lowerBound !== null && figure("Lower bound", formatMoney(lowerBound)),
    typeof comparison?.costChange === "number" &&
      figure("Change from the base", formatMoneyChange(comparison.costChange)),
    unservedMwh > 0 && figure("Unserved", `${formatAmount(unservedMwh)} MWh`, "infeasible"),
    costs?.penalties ? figure("Penalties in the cost", formatMoney(costs.penalties), "infeasible") : false,
  ]}</dl>`;
}
