import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { hasBids } from "../../scenario/futures/bids.js";
import {
  type Future,
  futuresOf,
  inFuture,
  likeliestIndex,
  named,
  sharesCommitment,
} from "../../scenario/futures/futures.js";
import type { Options } from "../../scenario/options.js";
import { type GivenFutures, withStatuses } from "../../schedule/futures/given.js";
import { reportFutures } from "../../schedule/futures/to-result.js";
import { violationsAcross } from "../../schedule/futures/verify.js";
import type { Given } from "../../schedule/given.js";
import { matchSchedule } from "../../schedule/given.js";
import { reportUnverified } from "../../schedule/to-result.js";
import { Verifier } from "../../schedule/verify.js";
import type { Clock } from "../../solve/clock.js";
import { checkGiven } from "../check/check.js";
import { loosenedScenario } from "../check/loosen.js";
import { pinsOf } from "../check/pins.js";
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
  const filled = withChoicesAhead(scenario, futures, givens, options, clock);
  const results: Result[] = [];
  for (const [index, { id, scenario: own }] of futures.entries()) {
    const result = checkGiven(own, filled[index], options, clock, controls);
    if (result.totalCost === null) return namingFuture(id, result);
    results.push(result);
  }
  const violations = [
    ...conflicts,
    ...violationsAcross(futures, results, likeliestIndex(futures)),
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
 * The givens, with what is decided ahead filled in: the statuses of shared units, and the trades of a scenario with bids.
 * They are the best for all futures together or, where that cannot be had, the statuses of the likeliest future's check.
 */
function withChoicesAhead(
  { risk }: Scenario,
  futures: Future[],
  givens: Given[],
  options: Options,
  clock: Clock,
): Given[] {
  const isShared = (future: number, unit: number): boolean => sharesCommitment(futures[future].scenario, unit);
  const needsTrades = (future: number): boolean =>
    hasBids(futures[future].scenario) && pinsOf(futures[future].scenario, givens[future]).length === 0;
  const isOpen = givens.some(
    ({ units }, future) => needsTrades(future) || units.some(({ on }, unit) => !on && isShared(future, unit)),
  );
  if (!isOpen) return givens;

  const likeliest = likeliestIndex(futures);
  // A shared unit must be the same in every future, so all loosen it alike.
  const loosened = futures.map((future, index) => {
    const units = givens[index].units.map((own, unit) =>
      isShared(index, unit) && isShared(likeliest, unit) ? givens[likeliest].units[unit] : own,
    );
    return { ...future, scenario: loosenedScenario(future.scenario, { ...givens[index], units }) };
  });
  const horizon = new FuturesHorizon(loosened, risk, options, clock);
  clock.keepingBack(clock.secondsLeft / 2, () => horizon.solve());
  const together = horizon.search.best?.schedule;
  const alone = together ? undefined : checkGiven(futures[likeliest].scenario, givens[likeliest], options, clock);
  return givens.map((given, future) => {
    const { scenario } = futures[future];
    if (together && needsTrades(future)) {
      const schedule = together[future];
      return matchSchedule(scenario, reportUnverified(scenario, schedule, new Verifier(scenario).stateOf(schedule)));
    }
    return withStatuses(
      given,
      given.units.map((_, unit) =>
        isShared(future, unit) ? (together?.[future] ?? alone)?.units[unit]?.on : undefined,
      ),
    );
  });
}

function namingFuture(id: string, result: Result): Result {
  return {
    ...result,
    ...(result.diagnosis && { diagnosis: result.diagnosis.map((finding) => named(id, finding)) }),
    warnings: result.warnings.map((warning) => inFuture(id, warning)),
  };
}
