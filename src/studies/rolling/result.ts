import type { Schedule } from "../../core/schedule.js";
import { keepPeriods, stitch } from "../../core/stitch.js";
import {
  emptyResult,
  type Finding,
  type Result,
  type ScheduleReport,
  type SolverReport,
} from "../../parts/common/result.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import type { Pricing } from "../../parts/common/settlement.js";
import { withUnfinishedStarts } from "../../parts/units/off-curves.js";
import { futuresOf, likeliestIndex } from "../../scenario/futures/futures.js";
import type { Options } from "../../scenario/options.js";
import { firstPeriods } from "../../scenario/slice.js";
import { reportFutures } from "../../schedule/futures/to-result.js";
import { settle } from "../../schedule/settlement.js";
import { reportSchedule, reportUnverified } from "../../schedule/to-result.js";
import { Verifier } from "../../schedule/verify.js";
import { pricingWarnings } from "../../solve/pricing.js";
import type { PricedSchedule, WindowCheckpoint } from "./checkpoints.js";

/** Why a rolling horizon ends early, unless that is a cancel or the time limit alone. */
export interface RollingEnding {
  /** Only with a proof that the whole scenario is infeasible. */
  diagnosis?: Finding[];
  /** Whole sentences. */
  cause?: string;
}

/** The finished windows as one verified schedule. */
export function rollingResult(
  wholeScenario: Scenario,
  options: Options,
  checkpoints: WindowCheckpoint[],
  { diagnosis, cause }: RollingEnding,
  notes: string[],
  solver: () => SolverReport,
): Result {
  const finished = checkpoints.map(({ window }) => window);
  const periodCount = periodCountOf(wholeScenario);
  const windows = finished.map(({ summary }) => summary);
  const periodsSolved = windows.reduce((periods, window) => periods + window.periods, 0);
  const rolling = { periodsSolved, complete: periodsSolved === periodCount, windows };
  const reach =
    periodsSolved === 0
      ? "No window was finished."
      : `The schedule and its cost cover only periods 1 to ${periodsSolved} of ${periodCount}.`;
  const warnings = [...(rolling.complete ? [] : [cause ? `${cause} ${reach}` : reach]), ...notes];
  const ending = { rolling, ...(diagnosis && { diagnosis }) };
  if (windows.length === 0)
    return { ...emptyResult(diagnosis ? "infeasible" : "noSolution", solver(), warnings), ...ending };

  const report = wholeScenario.futures
    ? reportEachFuture(wholeScenario, checkpoints)
    : reportWindows(scenarioAsKept(wholeScenario, checkpoints), finished, reportSchedule);
  return {
    outcome: diagnosis ? "infeasible" : "feasible",
    ...report,
    lowerBound: null,
    gap: null,
    ...ending,
    warnings: [...warnings, ...report.warnings, ...pricingWarnings(options, stitchedPricing(finished))],
    solver: solver(),
  };
}

/** A track's scenario as far as some runs have come, with the start-up curves that they kept of starts that did not follow. */
export function scenarioAsKept(whole: Scenario, checkpoints: WindowCheckpoint[], track = 0): Scenario {
  const ends = checkpoints.map(({ window: { summary } }) => summary.firstPeriodIndex + summary.periods);
  return withUnfinishedStarts(firstPeriods(whole, ends[ends.length - 1]), (unit) => {
    const on = checkpoints.flatMap(({ window }) => (window.futures?.[track] ?? window).schedule.units[unit].on);
    const { length } = whole.units[unit].startupCurveMw ?? [];
    return checkpoints.flatMap(({ handover: { curvePeriods } }, run) => {
      const start = ends[run] + length - (curvePeriods?.[unit] ?? 0);
      return curvePeriods?.[unit] && !on[start] ? start : [];
    });
  });
}

/** Only the likeliest future's windows join up. The others start each window from its state, and were verified so. */
function reportEachFuture(wholeScenario: Scenario, checkpoints: WindowCheckpoint[]): ScheduleReport {
  const finished = checkpoints.map(({ window }) => window);
  const futures = futuresOf(wholeScenario);
  const likeliest = likeliestIndex(futures);
  const asItStands = (verifier: Verifier, schedule: Schedule): ScheduleReport =>
    reportUnverified(verifier.scenario, schedule, verifier.stateOf(schedule));
  const reports = futures.map(({ scenario }, index) => {
    const windows = finished.flatMap((window) => window.futures?.[index] ?? []);
    if (windows.length < finished.length) throw new Error("A window lacks a future.");
    return reportWindows(
      scenarioAsKept(scenario, checkpoints, index),
      windows,
      index === likeliest ? reportSchedule : asItStands,
    );
  });
  const report = reportFutures(futures, wholeScenario.risk, reports);
  if (futures.length === 1 || finished.length === 1) return report;
  const warning =
    `Every window starts from the state of the likeliest future, "${futures[likeliest].id}". In the other futures, ` +
    "levels, ramps and sums may not join up from one window to the next.";
  return { ...report, warnings: [warning, ...report.warnings] };
}

function reportWindows(scenario: Scenario, windows: PricedSchedule[], reportOf: typeof reportSchedule): ScheduleReport {
  const report = reportOf(new Verifier(scenario), stitch(windows.map(({ schedule }) => schedule)));
  const pricing = stitchedPricing(windows);
  return pricing ? settle(scenario, report, pricing) : report;
}

/** Gives the first window the periods of all, and the others none. A series of one period takes ten times its number's room. */
export function joinWindows(windows: PricedSchedule[]): void {
  const joined = { schedule: stitch(windows.map(({ schedule }) => schedule)), pricing: stitchedPricing(windows) };
  const none = keepPeriods(joined, 0, 0);
  for (const [index, window] of windows.entries()) Object.assign(window, index === 0 ? joined : none);
}

export function stitchedPricing(windows: PricedSchedule[]): Pricing | undefined {
  const priced = windows.flatMap(({ pricing }) => pricing ?? []);
  if (priced.length < windows.length) return undefined;
  return { ...stitch(priced), approximate: priced.some(({ approximate }) => approximate) };
}
