import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { type Future, futuresOf, inFuture, likeliestIndex, named } from "../../scenario/futures/futures.js";
import type { Options } from "../../scenario/options.js";
import { type GivenFutures, withStatuses } from "../../schedule/futures/given.js";
import { reportFutures } from "../../schedule/futures/to-result.js";
import { sharingViolations } from "../../schedule/futures/verify.js";
import type { Given } from "../../schedule/given.js";
import type { Clock } from "../../solve/clock.js";
import { checkGiven } from "../check/check.js";
import { loosenedScenario } from "../check/loosen.js";
import type { SolveControls } from "../controls.js";
import { FuturesHorizon } from "./futures-horizon.js";

const MOST_LISTED = 10_000;

/** Once the shared statuses are known, each future is checked on its own. Their agreement is one more rule. */
export function checkFutures(
  scenario: Scenario,
  { givens, conflicts }: GivenFutures,
  options: Options,
  clock: Clock,
  controls: SolveControls,
): Result {
  const futures = futuresOf(scenario);
  const sharedOn = chooseFreeStatuses(scenario, futures, givens, options, clock);
  const results: Result[] = [];
  for (const [index, { id, scenario: own }] of futures.entries()) {
    const result = checkGiven(own, withStatuses(givens[index], sharedOn), options, clock, controls);
    if (result.totalCost === null) return namingFuture(id, result);
    results.push(result);
  }
  const violations = [
    ...conflicts,
    ...sharingViolations(futures, results, likeliestIndex(futures)),
    ...results.flatMap(({ check }, index) => check?.violations.map((one) => named(futures[index].id, one)) ?? []),
  ].sort((a, b) => (a.periodIndex ?? Number.MAX_SAFE_INTEGER) - (b.periodIndex ?? Number.MAX_SAFE_INTEGER));
  const reports = results.map(({ outcome, lowerBound, gap, check, solver, totalCost, ...report }) => ({
    totalCost: totalCost ?? 0,
    ...report,
  }));
  const report = reportFutures(futures, scenario.risk, reports);
  const notes = violations.length > MOST_LISTED ? [`Only the first ${MOST_LISTED} violations are listed.`] : [];
  return {
    outcome: violations.length === 0 ? "feasible" : "infeasible",
    ...report,
    lowerBound: null,
    gap: null,
    check: { valid: violations.length === 0, violations: violations.slice(0, MOST_LISTED) },
    warnings: [...notes, ...report.warnings],
    solver: clock.report("direct"),
  };
}

/**
 * By unit: a status for each shared unit, if the schedule leaves any free. It is the best for all futures together or,
 * where that cannot be had, what the likeliest future's check fills in.
 */
function chooseFreeStatuses(
  { units, risk }: Scenario,
  futures: Future[],
  givens: Given[],
  options: Options,
  clock: Clock,
): (number[] | undefined)[] {
  if (units.every(({ fastStart }, unit) => fastStart || givens[0].units[unit].on)) return [];
  const likeliest = likeliestIndex(futures);
  // The extensive form needs the same fleet in every future.
  const fleet = loosenedScenario(futures[likeliest].scenario, {
    ...givens[likeliest],
    units: givens[likeliest].units.map((given, unit) => (units[unit].fastStart ? {} : given)),
  });
  const loosened = futures.map((future) => ({
    ...future,
    scenario: { ...future.scenario, units: fleet.units, plants: fleet.plants },
  }));
  const horizon = new FuturesHorizon(loosened, risk, options, clock);
  clock.keepingBack(clock.secondsLeft / 2, () => horizon.solve());
  const chosen =
    horizon.search.best?.schedule[likeliest] ??
    checkGiven(futures[likeliest].scenario, givens[likeliest], options, clock);
  return units.map(({ fastStart }, unit) => (fastStart ? undefined : chosen.units[unit]?.on));
}

function namingFuture(id: string, result: Result): Result {
  return {
    ...result,
    ...(result.diagnosis && { diagnosis: result.diagnosis.map((finding) => named(id, finding)) }),
    warnings: result.warnings.map((warning) => inFuture(id, warning)),
  };
}
