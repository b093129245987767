import { total } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import type { Finding } from "../../parts/common/result.js";
import type { Shortage } from "../../parts/common/shortage.js";
import { named } from "../../scenario/futures/futures.js";
import { RiskMeasure } from "../../schedule/futures/risk.js";
import { auditOf } from "../../schedule/system-state.js";
import { Verifier } from "../../schedule/verify.js";
import { branchFutures } from "../../solve/futures/branch.js";
import { FuturesSearch } from "../../solve/futures/futures-search.js";
import { Recourse } from "../../solve/futures/recourse.js";
import { NO_SHORTAGE_COST } from "../diagnosis/closest.js";
import { elasticProblem, elasticScenario, shortagesOf } from "../diagnosis/elastic.js";
import { ScenarioExplainer } from "../diagnosis/explainer.js";
import { screenPeriods } from "../diagnosis/screen.js";
import { Horizon } from "../horizon.js";

const SHARED_CAUSE = "Each future has a schedule of its own, but no one commitment serves them all.";
/** For the closest schedule of a large fleet, whose proof could take minutes. */
const LOOSE_GAP = 0.5;

/** The futures in which some period fails on capacity or minimums alone. */
export function screenFutures(recourses: Recourse[]): Recourse[] {
  return recourses.filter(
    ({ future, problem }) => screenPeriods(new ScenarioExplainer(future.scenario, problem, 0)).length > 0,
  );
}

/** Why these futures have no schedule even on their own. */
export function diagnoseEach(search: FuturesSearch, suspects: Recourse[], firstPeriodIndex: number): Finding[] {
  const findings: Finding[] = [];
  for (const { future, problem } of suspects) {
    if (search.clock.isUp()) break;
    const horizon = new Horizon(future.scenario, { gap: 1 }, search.clock, {}, firstPeriodIndex);
    horizon.search.fixedPhase = "diagnosis";
    // A window's units may be held by what lies beyond it.
    horizon.problem.units = problem.units;
    horizon.solve();
    findings.push(...horizon.diagnosis.map((finding) => named(future.id, finding)));
    // Units are the same in every future.
    if (horizon.diagnosis.some(({ code }) => code === "unitRulesConflict")) break;
  }
  return findings;
}

/**
 * Solves for the commitment that misses the futures' hard rules least, and explains what it misses. It returns findings
 * only with a proof that every commitment misses something. One that misses nothing is offered to the search.
 */
export function diagnoseSharing(search: FuturesSearch, isLarge: boolean, firstPeriodIndex: number): Finding[] {
  const { clock } = search;
  const gap = isLarge ? LOOSE_GAP : 1e-6;
  const sides = search.recourses.map(({ future, problem }) => {
    const elastic = elasticProblem(problem);
    const lenient = new Verifier(elasticScenario(future.scenario));
    const shortagesIn = (schedule: Schedule): Shortage[] =>
      shortagesOf(elastic, auditOf(future.scenario, schedule, lenient.stateOf(schedule)));
    const judge = (schedule: Schedule): number | undefined =>
      lenient.breaches(schedule).length > 0 ? undefined : total(shortagesIn(schedule).map(({ cost }) => cost));
    const explainer = new ScenarioExplainer(future.scenario, problem, firstPeriodIndex);
    return { recourse: new Recourse(future, elastic, judge, gap, clock), shortagesIn, explainer };
  });
  const recourses = sides.map(({ recourse }) => recourse);
  const closest = new FuturesSearch(recourses, new RiskMeasure(search.measure.probabilities), gap, clock);
  closest.fixedPhase = "diagnosis";
  branchFutures(closest, { outsideBound: Infinity });
  const schedules = closest.best?.schedule;
  if (!schedules || search.offer(schedules) || closest.lowerBound <= NO_SHORTAGE_COST) return [];
  return sides.flatMap(({ recourse, shortagesIn, explainer }, index) =>
    shortagesIn(schedules[index]).map(({ explain }) => {
      const finding = named(recourse.future.id, explain(explainer));
      return { ...finding, message: `${finding.message} ${SHARED_CAUSE}` };
    }),
  );
}
