import type { Result } from "../result.js";
import { periodCountOf, type Scenario } from "../scenario.js";
import { periodLabel, runsOf } from "./periods.js";

export const OUTCOME_NAMES: Record<Result["outcome"], string> = {
  optimal: "Optimal",
  feasible: "Feasible",
  infeasible: "Infeasible",
  noSolution: "No schedule found",
};

/** Made on first use, since loading the locale would slow the start of every process and thread. */
function numberFormat(options: Intl.NumberFormatOptions): (value: number) => string {
  let made: Intl.NumberFormat | undefined;
  return (value) => {
    made ??= new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options });
    return made.format(value);
  };
}

export const formatAmount = numberFormat({ maximumFractionDigits: 1 });
/** For an amount in a unit of the user's own, which may be of any size. */
export const formatFigure = numberFormat({ maximumFractionDigits: 3 });
export const formatCents = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const formatShare = numberFormat({ style: "percent", minimumFractionDigits: 1 });
const formatSmallShare = numberFormat({ style: "percent", maximumSignificantDigits: 2 });

/** How amounts of one currency are written. */
export interface Money {
  /** For headings, such as "$". */
  symbol: string;
  format(amount: number): string;
  /** With a sign, unless it is 0. */
  formatChange(amount: number): string;
}

export function moneyIn(currency = "USD"): Money {
  const options = { style: "currency", currency } as const;
  let symbol: string | undefined;
  return {
    get symbol() {
      symbol ??= new Intl.NumberFormat("en-US", options)
        .formatToParts(0)
        .find(({ type }) => type === "currency")?.value;
      return symbol ?? currency;
    },
    format: numberFormat(options),
    formatChange: numberFormat({ ...options, signDisplay: "exceptZero" }),
  };
}

export function formatGap(gap: number | null): string {
  if (gap === null) return "unknown";
  return gap > 0 && gap < 1e-6 ? "<0.0001%" : formatSmallShare(gap);
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatAmount(count)} ${count === 1 ? noun : nouns}`;
}

/** Such as "3–5, 9", counted from 1. Given a scenario with a `startTime`, the local times from start to end. */
export function formatPeriods(periodIndexes: number[], scenario?: Scenario): string {
  const runs = runsOf(periodIndexes);
  const shown = runs.slice(0, scenario?.startTime ? 3 : 12).map(([first, last]) => {
    if (!scenario?.startTime) return first === last ? first + 1 : `${first + 1}–${last + 1}`;
    const [from, to] = [periodLabel(scenario, first), periodLabel(scenario, last + 1)];
    return `${from} to ${to.replace(`${from.split(" ")[0]} `, "")}`;
  });
  const more = runs.length - shown.length;
  return [...shown, ...(more === 0 ? [] : [scenario?.startTime ? `and ${more} more` : "…"])].join(", ");
}

export function outcomeNameOf({ outcome, check }: Result): string {
  if (!check) return OUTCOME_NAMES[outcome];
  return check.valid ? "Valid" : "Invalid";
}

/** What the outcome means, and what cut the solve short. */
export function explainOutcome(
  scenario: Scenario,
  { outcome, lowerBound, rolling, solver, check, stages }: Result,
): string {
  const meaning = {
    optimal: "The schedule is verified, and proven to be within the gap of the lowest possible cost.",
    feasible: "The schedule is verified, but not proven to be within the gap that was asked for.",
    infeasible: "No schedule meets every rule.",
    noSolution: "The solve stopped before it found a schedule.",
  }[outcome];
  const sentences = [meaning];
  if (rolling && outcome === "feasible") {
    const proof =
      lowerBound === null
        ? "There is no bound for the whole."
        : "The bound is that of the whole horizon, from a simpler model, so the true gap is smaller.";
    sentences[0] = `The schedule is verified. It was solved in ${plural(rolling.windows.length, "window")}. ${proof}`;
  }
  if (stages && outcome === "feasible")
    sentences[0] = `The schedule is verified. It is what happens after ${plural(stages.length, "stage")} of decisions.`;
  if (check?.valid) sentences[0] = "The schedule meets every rule. A check does not say whether another costs less.";
  if (check?.violations.length) sentences[0] = `The schedule has ${plural(check.violations.length, "violation")}.`;
  if (solver.stoppedBy)
    sentences.push(solver.stoppedBy === "cancel" ? "It was cancelled." : "The time limit ended it.");
  if (rolling && !rolling.complete) {
    sentences.push(
      `The schedule and its cost cover only ${rolling.periodsSolved} of the ${periodCountOf(scenario)} periods.`,
    );
  }
  return sentences.join(" ");
}

/** A bound on cost is, for a trader, a bound on profit. */
export function boundFigure(
  lowerBound: number,
  profit: number | undefined,
  money: Money,
): [name: string, value: string] {
  return profit === undefined
    ? ["Lower bound", money.format(lowerBound)]
    : ["Most possible profit", money.format(-lowerBound)];
}
