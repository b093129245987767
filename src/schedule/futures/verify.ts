import { itemsOf } from "../../core/lists.js";
import type { Violation } from "../../core/violations.js";
import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { LISTS } from "../../parts/index.js";
import { type Future, futuresOf, inFuture, likeliestIndex, sharesCommitment } from "../../scenario/futures/futures.js";
import { bidViolations } from "./bids.js";
import { RiskMeasure } from "./risk.js";
import { resultInFuture } from "./to-result.js";

export type RuleFilter = (violation: Violation) => boolean;
export type FutureViolation = Violation & { future: string };

/** In a rolling horizon the other futures start each window from the likeliest's state, so only these rules hold throughout. */
const RULES_WITHIN_A_PERIOD = new Set(["balance", "minMw", "maxMw", "limitMw", "emergencyLimitMw"]);

/**
 * The rules across futures: the bids, and one status for each unit that is not fast-start, but for a future in which it
 * trips. Statuses are compared with the `reference` future's. Both lists are by future.
 */
export function violationsAcross(
  futures: Future[],
  reports: { units: { on: number[] }[] }[],
  reference = 0,
): FutureViolation[] {
  return [...sharingViolations(futures, reports, reference), ...bidViolations(futures, reports)];
}

export function sharingViolations(
  futures: Future[],
  schedules: { units: { on: number[] }[] }[],
  preferred = 0,
): FutureViolation[] {
  const isShared = (future: number, unit: number): boolean => sharesCommitment(futures[future].scenario, unit);
  return futures.flatMap(({ id: future, scenario }, index) =>
    scenario.units.flatMap(({ id }, unit) => {
      if (!isShared(index, unit)) return [];
      const reference = isShared(preferred, unit) ? preferred : futures.findIndex((_, other) => isShared(other, unit));
      const { on } = schedules[index].units[unit];
      const shared = schedules[reference].units[unit].on;
      const t = on.findIndex((status, t) => status !== shared[t]);
      if (t < 0) return [];
      const where = `in period ${t + 1}, but ${shared[t] ? "on" : "off"} in future "${futures[reference].id}"`;
      const message = inFuture(future, `Unit "${id}" is ${on[t] ? "on" : "off"} ${where}, and is not fastStart.`);
      return [{ rule: "fastStart", ids: [id], periodIndex: t, value: on[t], limit: shared[t], future, message }];
    }),
  );
}

/** What is wrong with a result of a scenario with futures. `verify` checks one future's cost, and its schedule against some or all rules. */
export function verifyFutures(
  scenario: Scenario,
  result: Result,
  verify: (future: Scenario, result: Result, applies?: RuleFilter) => string[],
): string[] {
  const futures = futuresOf(scenario);
  const shown = result.futures ?? [];
  if (shown.length !== futures.length || shown.some(({ id }, index) => id !== futures[index].id)) {
    return ["The result's futures are not the scenario's, in its order."];
  }
  const likeliest = likeliestIndex(futures);
  const levelled = new Set(LISTS.flatMap((list) => (list.hasLevel ? itemsOf(scenario, list).map(({ id }) => id) : [])));
  const isWithinAPeriod: RuleFilter = ({ rule, ids }) => RULES_WITHIN_A_PERIOD.has(rule) && !levelled.has(ids[0]);
  const rulesOf = (index: number): RuleFilter | undefined =>
    result.rolling && index !== likeliest ? isWithinAPeriod : undefined;
  const inFutures = futures.flatMap(({ id, scenario }, index) =>
    verify(scenario, resultInFuture(result, shown[index]), rulesOf(index)).map((breach) => inFuture(id, breach)),
  );
  if (inFutures.length > 0) return inFutures;
  const atTop = verify(futures[likeliest].scenario, { ...result, totalCost: shown[likeliest].totalCost });
  if (atTop.length > 0) return atTop.map((breach) => `At the top level, which shows the likeliest future: ${breach}`);

  const probabilities = futures.map(({ probability }) => probability);
  const measure = new RiskMeasure(probabilities, scenario.risk);
  const costs = shown.map(({ totalCost }) => totalCost);
  const wrongCost = (name: "totalCost" | "expectedCost", cost: number): string[] =>
    Math.abs(cost - (result[name] ?? Number.NaN)) <= 1e-6 * Math.max(1, Math.abs(cost))
      ? []
      : [`The futures' costs make a ${name} of ${cost}, not ${result[name]}.`];
  return [
    ...violationsAcross(futures, shown, likeliest).map(({ message }) => message),
    ...wrongCost("totalCost", measure.total(costs)),
    ...wrongCost("expectedCost", measure.expected(costs)),
  ];
}
