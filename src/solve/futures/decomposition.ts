import { Decomposition } from "../decomposition.js";
import { type Subject, weightedFuture } from "../subject.js";
import { branchFutures, dispatchFutures } from "./branch.js";
import { type FuturesSearch, MOST_RISK_WEIGHT } from "./futures-search.js";

/** The order of the futures' costs seldom changes with the commitment, so the second weights are as a rule the last. */
const MOST_WEIGHINGS = 4;

/**
 * Runs the search on all futures at once. It leaves the search without a schedule if there seems to be none.
 *
 * With risk aversion, the total is the highest of some weighted sums of the futures' costs, so a bound on any one of those
 * holds. Each pass takes the weights at which the best schedules so far have their total, and the last goes on to the end.
 */
export function decomposeFutures(search: FuturesSearch): void {
  const { measure, recourses } = search;
  let weights = measure.probabilities;
  for (let pass = 1; ; pass++) {
    const decomposition = new Decomposition(subjectOf(search, weights)).open();
    const costs = search.best?.schedule.map((schedule, future) => recourses[future].costOf(schedule) ?? 0);
    const wanted = costs ? measure.weightsAt(costs, MOST_RISK_WEIGHT) : weights;
    const isSame = wanted.every((weight, future) => Math.abs(weight - weights[future]) < 1e-9);
    if (isSame || pass === MOST_WEIGHINGS || search.isOver()) {
      decomposition.close();
      return;
    }
    // If the order swings back and forth, the truth lies between.
    weights = pass + 1 < MOST_WEIGHINGS ? wanted : wanted.map((weight, future) => (weight + weights[future]) / 2);
  }
}

function subjectOf(search: FuturesSearch, weights: number[]): Subject {
  return {
    search,
    futures: search.recourses.map(({ search: own, isShared }, future) =>
      weightedFuture(own, weights[future], isShared),
    ),
    links: search.links,
    best: () => search.best?.schedule,
    offer: (schedules) => search.offer(schedules),
    dispatch(guides) {
      const schedules = dispatchFutures(search, guides);
      return schedules && search.judge(schedules);
    },
    branch: (goal, restrictions) => search.fitsExtensiveForm && branchFutures(search, goal, restrictions),
  };
}
