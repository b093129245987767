import type { Prices } from "../../core/schedule.js";
import type { Explainer } from "../../parts/common/explainer.js";
import type { Finding } from "../../parts/common/result.js";
import { type Cap, WEIGHTS } from "../../parts/common/shortage.js";
import { PARTS } from "../../parts/index.js";
import { Verifier } from "../../schedule/verify.js";
import { Decomposition } from "../../solve/decomposition.js";
import type { Judge, Search } from "../../solve/search.js";
import { ElasticSearch } from "./closest.js";
import { elasticProblem } from "./elastic.js";

/** Of the way from a cap's least use in merit order to its most. A looser cap is seldom out of reach. */
const TIGHT_SHARE = 0.1;
/** The search past the ascent is slow, and seldom adds more than this share to what the ascent added to the bound. */
const NEAR_SHARE = 0.1;
const MOST_SHARE_OF_TIME = 0.5;
/** Ramps and minimum times may lift a price to a few times the highest rate. */
const CONFLICT_PRICE = 8 * WEIGHTS.use;
const GAP = 1e-7;

/** Tells when the first prices and their bound are done. */
class LeastUseSearch extends ElasticSearch {
  override wantsEarlySchedule = true;
  isPastAscent = false;

  override enter(phase: string): void {
    this.isPastAscent ||= phase !== "firstSchedule" && phase !== "ascent";
  }
}

/**
 * Under a cap just out of reach, the bound on cost rises too slowly to show that there is no schedule. So the use of each
 * tight cap is minimised alone, until its Lagrangian bound passes the limit or a schedule keeps to it. The search is
 * offered that schedule.
 */
export function findingOfTightCaps(search: Search, explainer: Explainer): Finding | undefined {
  const { clock } = search;
  const caps = PARTS.flatMap(({ diagnosis }) => diagnosis.caps?.(explainer) ?? []);
  const tight = caps.filter(({ limit, least, most }) => limit - least < TIGHT_SHARE * (most - least));
  const endSeconds = clock.elapsedSeconds + MOST_SHARE_OF_TIME * clock.secondsLeft;
  for (const cap of tight) {
    if (search.best || clock.isUp() || clock.elapsedSeconds > endSeconds) break;
    search.enter("diagnosis");
    const finding = minimiseUse(search, cap, endSeconds);
    if (finding) return finding;
  }
  return undefined;
}

function minimiseUse(search: Search, cap: Cap, endSeconds: number): Finding | undefined {
  const { problem, price, freeUse } = cap.priced(elasticProblem(search.problem));
  const verifier = new Verifier(cap.scenarioWithout);
  const judge: Judge = (schedule) => {
    const state = verifier.stateOf(schedule);
    return verifier.breaches(schedule, state).length > 0 ? undefined : price * (cap.useIn(state) - freeUse);
  };
  const own = new LeastUseSearch(problem, judge, GAP, search.clock);
  const bound = (): number => own.lowerBound / price + freeUse;
  const isMet = (): boolean => own.best !== undefined && own.best.cost / price + freeUse <= cap.limit;
  const isPassed = (): boolean => bound() > cap.limit + cap.tolerance;
  const isInReach = (): boolean => cap.limit - bound() < NEAR_SHARE * (bound() - cap.least);
  // The ascent always runs to its end, so that the finding says nearly all that is lacking.
  own.isEnough = () =>
    isMet() || search.clock.elapsedSeconds > endSeconds || (own.isPastAscent && (isPassed() || !isInReach()));
  const { prices } = new Decomposition(own).solve();
  if (own.best) search.offer(own.best.schedule);
  // Unless a schedule keeps all other rules, a high price shows that the bound is that of missing one of them.
  const isCause = own.best !== undefined || (prices !== undefined && isOfUseAlone(prices, problem.periodHours));
  return !search.best && isPassed() && isCause ? cap.explain(bound()) : undefined;
}

function isOfUseAlone({ buses, reserves }: Prices, periodHours: number): boolean {
  return [...buses, ...reserves].flat().every((price) => Math.abs(price * periodHours) <= CONFLICT_PRICE);
}
