import { total } from "../../core/fields.js";
import type { Explainer } from "../../parts/common/explainer.js";
import type { Finding } from "../../parts/common/result.js";
import type { Shortage } from "../../parts/common/shortage.js";
import { auditOf } from "../../schedule/system-state.js";
import { Verifier } from "../../schedule/verify.js";
import type { Judge, Search } from "../../solve/search.js";
import { closestOfLargeFleet, ElasticSearch, NO_SHORTAGE_COST } from "./closest.js";
import { elasticProblem, elasticScenario, shortagesOf } from "./elastic.js";

/** Up to this many unit-periods, the closest schedule is found exactly. Above, that proof could take minutes. */
export const EXACT_DIAGNOSIS_UNIT_PERIODS = 400;

/**
 * Solves for the schedule that misses the hard rules least, and explains what it misses. It returns findings only with
 * a proof that every schedule misses something. If that schedule misses nothing, it is offered to the search.
 */
export function diagnose(
  search: Search,
  verifier: Verifier,
  explainer: Explainer,
  solve: (elastic: Search) => void,
): Finding[] {
  const { problem, clock } = search;
  const elastic = elasticProblem(problem);
  const lenient = new Verifier(elasticScenario(verifier.scenario));
  const costOf = (shortages: Shortage[]): number => total(shortages.map(({ cost }) => cost));
  const judge: Judge = (schedule) => {
    const state = lenient.stateOf(schedule);
    if (lenient.breaches(schedule, state).length > 0) return undefined;
    return costOf(shortagesOf(elastic, auditOf(verifier.scenario, schedule, state)));
  };
  search.enter("diagnosis");
  const isLarge = problem.units.length * problem.periodCount > EXACT_DIAGNOSIS_UNIT_PERIODS;
  const closest = isLarge ? closestOfLargeFleet(elastic, judge, clock) : new ElasticSearch(elastic, judge, 1e-6, clock);
  if (!isLarge) solve(closest);
  if (!closest.best || search.offer(closest.best.schedule) || closest.lowerBound <= NO_SHORTAGE_COST) return [];

  // A kind of shortage that the unproven part of the cost could explain may be an accident of this schedule.
  const { schedule, cost } = closest.best;
  const shortages = shortagesOf(elastic, auditOf(verifier.scenario, schedule, verifier.stateOf(schedule)));
  const costOfKind = (kind: Shortage["code"]): number => costOf(shortages.filter(({ code }) => code === kind));
  const kinds = [...new Set(shortages.map(({ code }) => code))].sort((a, b) => costOfKind(b) - costOfKind(a));
  const proven = kinds.filter((kind, rank) => rank === 0 || costOfKind(kind) > cost - closest.lowerBound);
  return shortages.filter(({ code }) => proven.includes(code)).map(({ explain }) => explain(explainer));
}
