import { itemsOf } from "../../core/lists.js";
import { type Content, type Html, html, list, note, section } from "../../parts/common/display/html.js";
import { sum } from "../../parts/common/display/periods.js";
import { View } from "../../parts/common/display/view.js";
import {
  boundFigure,
  explainOutcome,
  formatAmount,
  formatCents,
  formatGap,
  outcomeNameOf,
  plural,
} from "../../parts/common/display/wording.js";
import type { Result } from "../../parts/common/result.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import { LISTS, PARTS } from "../../parts/index.js";
import { bidsSection } from "../../parts/markets/bid-chart.js";
import { futuresOf } from "../../scenario/futures/futures.js";
import { futureViews, likeliestOf } from "../futures.js";
import { stageViews } from "../stages.js";
import { totalsIn } from "../tables.js";
import { diagnosisSection } from "./diagnosis.js";
import { dispatchSection } from "./dispatch.js";
import { futuresSection } from "./futures.js";
import { page } from "./page.js";
import { pricesSection } from "./prices.js";
import { simulationSections } from "./simulation.js";
import { changeFigure, studySections } from "./studies.js";
import { costsSection, profitSection, rollingSection } from "./tables.js";
import { capsSection, curtailmentSection, durationSection, groupsSection, rentSection } from "./totals.js";

/** A longer run opens with its totals. */
const LONGEST_SHORT_HOURS = 96;

/** One self-contained page that works offline and prints. */
export function resultToHtml(scenario: Scenario, result: Result): string {
  const title = scenario.name || "Unit commitment report";
  const view = new View(scenario, result);
  const { warnings, solver } = result;
  return page(title, [
    html`<header><h1>${title}</h1>${note(describeSize(scenario))}${headlineFigures(view)}<p>${explainOutcome(scenario, result)}</p></header>\n`,
    warnings.length > 0 && html`<p class="note"><a href="#warnings">${plural(warnings.length, "warning")}</a></p>`,
    studySections(view),
    diagnosisSection(diagnosedScenario(scenario, result), result),
    view.periodCount > 0 && scheduleSections(view),
    !result.stages && rollingSection(view),
    warnings.length > 0 && html`<div id="warnings">${section("Warnings", list(warnings))}</div>`,
    html`<footer>${note(`Solved by gridcommit in ${formatCents(solver.seconds)} s, by the ${solver.method} method.`)}</footer>`,
  ]);
}

/** With futures, the first one that the diagnosis names. */
function diagnosedScenario(scenario: Scenario, { diagnosis }: Result): Scenario {
  return futuresOf(scenario).find(({ id }) => id === diagnosis?.[0]?.future)?.scenario ?? scenario;
}

function scheduleSections(whole: View): Content {
  const futures = futureViews(whole.scenario, whole.result);
  const view = likeliestOf(futures)?.view ?? whole;
  const isLong = whole.periodCount * whole.periodHours > LONGEST_SHORT_HOURS;
  const totals = totalsIn(whole.scenario, whole.result);
  const groups = totals && groupsSection(whole, totals, isLong);
  return [
    isLong && [groups, curtailmentSection(view), durationSection(view), capsSection(view)],
    simulationSections(whole),
    bidsSection(stageViews(whole.scenario, whole.result)[0]?.view ?? whole),
    futuresSection(whole, futures),
    PARTS.map(({ report }) => report.lead?.(view)),
    profitSection(view),
    dispatchSection(view),
    pricesSection(view),
    PARTS.map(({ report }) => report.charts?.(view)),
    !isLong && [curtailmentSection(view), groups],
    totals && rentSection(whole, totals),
    costsSection(whole),
    PARTS.map(({ report }) => report.tables?.(view)),
  ];
}

function describeSize(scenario: Scenario): string {
  const counts = LISTS.flatMap((list) => {
    const { length } = itemsOf(scenario, list);
    return list.counted && length > 0 ? [plural(length, ...list.counted)] : [];
  });
  if (scenario.futures) counts.push(plural(scenario.futures.length, "future"));
  return [`${plural(periodCountOf(scenario), "period")} of ${scenario.periodMinutes ?? 60} min`, ...counts].join(" · ");
}

function headlineFigures(view: View): Html {
  const { result, periodHours, money } = view;
  const change = changeFigure(view);
  const { outcome, profit, totalCost, lowerBound, gap, check, costs, unservedMw = [] } = result;
  const figure = (name: string, value: string, look = ""): Html =>
    html`<div class="${look}"><dt>${name}</dt><dd>${value}</dd></div>`;
  const unservedMwh = sum(unservedMw) * periodHours;
  return html`<dl>${[
    profit !== undefined && figure("Profit", money.format(profit)),
    figure("Outcome", outcomeNameOf(result), outcome),
    totalCost !== null && profit === undefined && figure("Total cost", money.format(totalCost)),
    totalCost !== null && !check && !result.stages && figure("Gap", formatGap(gap)),
    check?.valid === false && figure("Violations", formatAmount(check.violations.length), "infeasible"),
    lowerBound !== null && figure(...boundFigure(lowerBound, profit, money)),
    change && figure(...change),
    result.totals?.curtailedMwh
      ? figure("Curtailed", `${formatAmount(Math.round(result.totals.curtailedMwh))} MWh`)
      : false,
    unservedMwh > 0 && figure("Unserved", `${formatAmount(unservedMwh)} MWh`, "infeasible"),
    costs?.penalties ? figure("Penalties in the cost", money.format(costs.penalties), "infeasible") : false,
  ]}</dl>`;
}
