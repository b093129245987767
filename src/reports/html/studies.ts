import { totalDemandOf } from "../../parts/common/demand.js";
import { ALERT, INK } from "../../parts/common/display/chart.js";
import { type Content, html, note, section, table } from "../../parts/common/display/html.js";
import { periodLabel, runsOf } from "../../parts/common/display/periods.js";
import type { View } from "../../parts/common/display/view.js";
import { formatPeriods, plural } from "../../parts/common/display/wording.js";
import type { Result } from "../../parts/common/result.js";
import { describeCostChange } from "../../schedule/compare.js";

type Violation = NonNullable<Result["check"]>["violations"][number];

const formatExactly = new Intl.NumberFormat("en-US", { maximumFractionDigits: 4, signDisplay: "negative" }).format;

/** What a check, an explanation or a variant has found. */
export function studySections(view: View): Content {
  const { explanation } = view.result;
  return [
    violationsSection(view),
    explanation && section("Why", html`<p>${explanation.text}</p>`),
    comparisonSection(view),
  ];
}

function violationsSection({ scenario, result: { check }, axis, periodCount }: View): Content {
  if (!check?.violations.length) return false;
  const { violations } = check;
  const counts = new Map<string, number>();
  for (const { rule } of violations) counts.set(rule, (counts.get(rule) ?? 0) + 1);
  const byPeriod = new Array<number>(periodCount).fill(0);
  for (const { periodIndex } of violations) if (periodIndex !== null) byPeriod[periodIndex]++;
  const troubled = [...byPeriod.keys()].filter((t) => byPeriod[t] > 0);
  const points = [...new Set(troubled.map((t) => Math.floor(t / axis.periodsPerPoint)))];
  const markArea = {
    itemStyle: { color: ALERT, opacity: 0.16 },
    data: runsOf(points).map((run) => run.map((xAxis) => ({ xAxis }))),
  };
  const marks = { type: "bar", name: "Period with a violation", color: "#f8e5d6", data: [], markArea };
  const where = troubled.length > 0 ? ` Periods: ${formatPeriods(troubled, scenario)}.` : "";
  return section(
    "Violations",
    note(`${[...counts].map(([rule, count]) => `${rule}: ${count}`).join(", ")}.${where}`),
    troubled.length > 0 && axis.chart("Power (MW)", [marks, axis.line("Demand", totalDemandOf(scenario), INK)], 190),
    table<Violation>(violations, [
      ["Period", ({ periodIndex }) => (periodIndex === null ? "all" : periodLabel(scenario, periodIndex))],
      ["Rule", ({ rule }) => rule, "left"],
      ["Value", ({ value }) => formatExactly(value)],
      ["Limit", ({ limit }) => formatExactly(limit)],
      ["What is wrong", ({ message }) => message, "left"],
    ]),
  );
}

function comparisonSection({ scenario, result: { comparison } }: View): Content {
  if (!comparison) return false;
  const { changedUnits, costChange } = comparison;
  const commitment = costChange === null ? "" : ` It changes the commitment of ${plural(changedUnits.length, "unit")}.`;
  return section(
    "Compared with the base",
    html`<p>${describeCostChange(comparison, scenario.currency)}${commitment}</p>`,
    changedUnits.length > 0 &&
      table(changedUnits, [
        ["Unit", ({ id }) => id],
        ["Change", ({ change }) => change, "left"],
        ["Now on in periods", ({ turnedOn }) => formatPeriods(turnedOn, scenario), "left"],
        ["Now off in periods", ({ turnedOff }) => formatPeriods(turnedOff, scenario), "left"],
      ]),
  );
}

/** The change from the base for the headline. One that is within the gap is given only as a range. */
export function changeFigure({
  result: { comparison, profit },
  money,
}: View): [name: string, value: string] | undefined {
  if (typeof comparison?.costChange !== "number") return undefined;
  const sign = profit === undefined ? 1 : -1;
  const name = profit === undefined ? "Change from the base" : "Change in profit from the base";
  const [least, most] = (comparison.costChangeBounds ?? [])
    .map((bound) => sign * bound)
    .sort((a, b) => a - b)
    .map(money.formatChange);
  if (comparison.withinGap && least !== most) return [`${name}: within the gap`, `${least} to ${most}`];
  return [name, money.formatChange(sign * comparison.costChange)];
}
