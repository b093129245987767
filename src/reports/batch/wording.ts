import { formatFigure, type Money, moneyIn, plural } from "../../parts/common/display/wording.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { type BatchSummary, type CaseLine, summarizeCases } from "../../schedule/batch.js";
import { printable } from "../result-text.js";

const WORST_COUNT = 10;

export function summaryFigures(summary: BatchSummary, money: Money): [name: string, value: string][] {
  const { meanCost, costPercentiles, meanUnservedMwh, meanLossOfLoadHours, meanLossOfLoadDays, standardErrors } =
    summary.overScheduled;
  if (meanCost === null) return [];
  const error = (amount: number | null = null): string => (amount ? ` ± ${formatFigure(amount)}` : "");
  const figures: [string, string][] = [
    ["Mean cost", money.format(meanCost)],
    ["5th percentile", money.format(costPercentiles.p5 ?? 0)],
    ["Median", money.format(costPercentiles.p50 ?? 0)],
    ["95th percentile", money.format(costPercentiles.p95 ?? 0)],
    ["Mean unserved", `${formatFigure(meanUnservedMwh ?? 0)} MWh${error(standardErrors?.meanUnservedMwh)}`],
    ["Mean loss of load", `${formatFigure(meanLossOfLoadHours ?? 0)} h${error(standardErrors?.meanLossOfLoadHours)}`],
  ];
  if (meanLossOfLoadDays)
    figures.push(["Days with any", `${formatFigure(meanLossOfLoadDays)}${error(standardErrors?.meanLossOfLoadDays)}`]);
  const caveat = summary.casesLeftOut > 0 ? `, over only ${plural(summary.casesWithSchedule, "case")}` : "";
  return figures.map(([name, value]) => [name, value + caveat]);
}

export function whyLeftOut({ status, outcome }: CaseLine): string {
  if (outcome === "infeasible") return "infeasible";
  return status === "completed" ? "out of time" : status;
}

/** What the figures cover, and what that does to them. */
export function describeCoverage(cases: CaseLine[]): string {
  const reasons = cases.filter(({ totalCost }) => totalCost === null).map(whyLeftOut);
  const counts = [...new Set(reasons)].map((reason) => `${reasons.filter((one) => one === reason).length} ${reason}`);
  const unprovenCount = cases.filter(({ totalCost, outcome }) => totalCost !== null && outcome !== "optimal").length;
  return [
    `${cases.length - reasons.length} of ${plural(cases.length, "case")} ended with a schedule.`,
    reasons.length > 0 && `The figures leave out the rest: ${counts.join(", ")}.`,
    reasons.includes("infeasible") &&
      "Infeasible cases may be the worst: with unservedEnergyCost, a shortage is counted.",
    unprovenCount > 0 && `For ${plural(unprovenCount, "schedule")}, the gap that was asked for is not proven.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The cases that a report names. */
export function worstCases(cases: CaseLine[]): Record<"dearest" | "shortest" | "leftOut", CaseLine[]> {
  const highest = (among: CaseLine[], figure: "totalCost" | "unservedMwh"): CaseLine[] =>
    among.toSorted((a, b) => (b[figure] ?? 0) - (a[figure] ?? 0)).slice(0, WORST_COUNT);
  const counted = cases.filter(({ totalCost }) => totalCost !== null);
  const leftOut = cases.filter(({ totalCost }) => totalCost === null);
  return {
    dearest: highest(counted, "totalCost"),
    shortest: highest(
      counted.filter(({ lossOfLoadHours }) => lossOfLoadHours),
      "unservedMwh",
    ),
    // Those that were merely cancelled say the least.
    leftOut: leftOut
      .toSorted((a, b) => Number(a.status === "cancelled") - Number(b.status === "cancelled"))
      .slice(0, WORST_COUNT),
  };
}

export function batchToText({ currency }: Scenario, cases: CaseLine[]): string {
  const money = moneyIn(currency);
  const { dearest, shortest, leftOut } = worstCases(cases);
  const named = (title: string, some: CaseLine[], detail: (one: CaseLine) => string): string[] =>
    some.length === 0
      ? []
      : [
          `${title}: ${some
            .slice(0, 3)
            .map((one) => `${printable(one.id)} (${detail(one)})`)
            .join(", ")}`,
        ];
  return [
    describeCoverage(cases),
    ...summaryFigures(summarizeCases(cases), money).map(([name, value]) => `${name.padEnd(18)} ${value}`),
    ...named("Dearest", dearest, ({ totalCost }) => money.format(totalCost ?? 0)),
    ...named("Most unserved", shortest, ({ unservedMwh }) => `${formatFigure(unservedMwh ?? 0)} MWh`),
    ...named("Left out", leftOut, whyLeftOut),
    "",
  ].join("\n");
}
