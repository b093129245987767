import { total } from "../../core/fields.js";
import { unitPeriodsOf } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import type { Fixing } from "../relaxations/block.js";
import type { Generation, Point } from "../relaxations/generation.js";
import { scaleOf } from "../search.js";
import { type Fractional, fractionalsIn, roundedUp, roundingsOf, scheduleIn } from "../tree/rounding.js";
import { BOX, DIVE, PATTERNS } from "../tuning.js";

/** Picks the fixings of a dive's next step, and leaves the relaxation solved with them. Tells whether it found any. */
export type DiveRule = (generation: Generation, fractionals: Fractional[]) => boolean;

/**
 * Makes a solved relaxation whole, a few units at a time, and lets the others make up for each. It offers the schedule
 * that it reaches. If it gets stuck or can no longer beat the best one, the schedule that it returns may break rules.
 */
export function dive(generation: Generation, step: DiveRule): Schedule {
  const { search, relaxation, pricer } = generation;
  let costPerAddedMw = DIVE.firstCostOfRoundingUp * relaxation.scale;
  const workBetweenTries = DIVE.workBetweenRoundings * Math.max(DIVE.leastUnitPeriods, unitPeriodsOf(search.problem));
  let nextTryAtWork = generation.work + workBetweenTries;
  for (let triedAtMw = Infinity; ; ) {
    const fractionals = fractionalsIn(relaxation);
    if (fractionals.length === 0) return offerSolution(generation);
    // Rounding all fractions up at once takes a dispatch, so it is tried only when the last try suggests that it will do.
    const addedMw = total(fractionals.map((fractional) => fractional.addedMw));
    const mayDo =
      addedMw < DIVE.fallBetweenRoundings * triedAtMw &&
      addedMw * costPerAddedMw <= spareCostAt(generation, relaxation.objective);
    if (mayDo || (generation.work > nextTryAtWork && search.spareAt(relaxation.objective) > 0)) {
      const guide = scheduleIn(relaxation, pricer, fractionals);
      const dispatched = generation.dispatch(guide);
      if (search.isOver()) return guide;
      if (dispatched) costPerAddedMw = Math.max(0, dispatched.cost - relaxation.objective) / addedMw;
      triedAtMw = addedMw;
      nextTryAtWork = generation.work + workBetweenTries;
    }
    const point = generation.save(DIVE.idlePlans);
    if (step(generation, fractionals)) continue;
    const isBack = generation.restore(point) && generation.solve();
    const guide = scheduleIn(relaxation, pricer, isBack ? fractionalsIn(relaxation) : []);
    if (isBack && addedMw < triedAtMw) generation.dispatch(guide);
    return guide;
  }
}

/** Solves a relaxation roughly. If even that was slow, it rounds the solution and offers it, in case time ends before the dive. */
export function offerRoundingIfSlow(generation: Generation): void {
  const { search, relaxation, pricer } = generation;
  if (generation.converge({ gap: search.shareOfGap(1), mostRounds: PATTERNS.roundsBeforeRounding }) !== "converged")
    return;
  if (relaxation.work > PATTERNS.workBeforeRounding * Math.max(DIVE.leastUnitPeriods, unitPeriodsOf(search.problem)))
    generation.dispatch(scheduleIn(relaxation, pricer, fractionalsIn(relaxation)));
}

/** What a dive may still add to the cost: the rest of the gap or, where that is gone, a share of the loss so far. */
function spareCostAt(generation: Generation, cost: number): number {
  return Math.max(generation.search.spareAt(cost), DIVE.leastShareOfLoss * lossAt(generation, cost));
}

/**
 * Offers a whole solution. Its commitment is dispatched anew where the relaxation has bent a rule, such as a store's, or
 * has kept outputs from following the last fixings.
 */
export function offerSolution(generation: Generation): Schedule {
  const { search, relaxation, pricer } = generation;
  const schedule = scheduleIn(relaxation, pricer);
  const isDone = relaxation.takesPlansCheaply && search.offer(schedule);
  if (!isDone && !search.isOver()) generation.dispatch(schedule);
  return schedule;
}

/**
 * Turns on the units that are nearest to being on, and turns none off. That never takes away capacity which a peak needs,
 * so it suits fleets whose fractions cover peaks. If that leaves too little room to go down, one unit is tried each way.
 */
export const roundingUp: DiveRule = (generation, fractionals) => {
  const point = generation.save(DIVE.idlePlans);
  const nearest = fractionals.toSorted((a, b) => b.largestShare - a.largestShare);
  const batch = nearest.slice(0, Math.ceil(DIVE.shareRoundedUpAtOnce * nearest.length)).map(roundedUp);
  const choices = roundingsOf(nearest[0]);
  const { search } = generation;
  const badCost =
    point.objective + Math.max(lossAt(generation, point.objective), DIVE.mostLossAStep * scaleOf(point.objective));
  const goodCost = point.objective + DIVE.shareOfSpareAStep * Math.max(0, search.spareAt(point.objective));
  if (solveWith(generation, point, batch, goodCost, badCost) < badCost) return true;
  return takeCheapest(generation, point, choices, point.objective) < (search.best?.cost ?? Infinity);
};

/**
 * Rounds the largest units first, each to its likeliest commitment, in batches that grow while they cost little. A unit
 * on its own is tried each way. `greed` is the share of the gap left that all steps together may cost without that.
 */
export function largestFirst(greed: number): DiveRule {
  let batchSize = 1;
  return (generation, fractionals) => {
    const point = generation.save(DIVE.idlePlans);
    const cost = point.objective;
    const spareCost = spareCostAt(generation, cost);
    const mwOf = (some: Fractional[]): number => total(some.map(({ mw }) => mw));
    const goodCostOf = (count: number): number =>
      cost + (greed * spareCost * mwOf(fractionals.slice(0, count))) / mwOf(fractionals);
    for (let count = Math.min(batchSize, fractionals.length); count > 1; count = Math.ceil(count / 4)) {
      const fixings = fractionals.slice(0, count).map((fractional) => roundingsOf(fractional)[0]);
      batchSize = 2 * count;
      if (
        solveWith(generation, point, fixings, goodCostOf(count), goodCostOf(count), DIVE.roundsForBatch) <=
        goodCostOf(count)
      )
        return true;
    }
    const reached = takeCheapest(generation, point, roundingsOf(fractionals[0]), goodCostOf(1));
    batchSize = reached <= goodCostOf(1) ? 2 : 1;
    return reached < (generation.search.best?.cost ?? Infinity);
  };
}

/**
 * Leaves the relaxation solved with the first choice that is good enough, or else the cheapest, and returns its cost. All
 * are first tried with the plans at hand. Pricing is dearer, so it goes on to a further choice only if one costs much.
 */
function takeCheapest(generation: Generation, point: Point, choices: Fixing[], goodCost: number): number {
  const { relaxation, box, search } = generation;
  const costlyCost = point.objective + DIVE.costlyShareOfSpare * spareCostAt(generation, point.objective);
  const trials: { point: Point; guess: number }[] = [];
  for (const choice of choices) {
    if (!generation.restore(point, [choice], boxWidthOf(generation)) || !generation.solve()) continue;
    const guess = relaxation.objective + relaxation.scale * box.imbalanceMw;
    if (guess <= goodCost) trials.length = 0;
    trials.push({ point: generation.save(DIVE.idlePlans), guess });
    if (guess <= goodCost) break;
  }
  const unpricedCost = point.objective + search.shareOfGap(DIVE.shareOfGapUnpriced) * scaleOf(point.objective);
  let best: { point?: Point; cost: number } = { cost: search.best?.cost ?? Infinity };
  for (const trial of trials.sort((a, b) => a.guess - b.guess)) {
    if (best.point && trial.point.objective >= best.cost) continue;
    const cost = solveWith(generation, trial.point, [], Math.max(goodCost, unpricedCost), best.cost);
    if (cost >= best.cost) continue;
    if (cost <= costlyCost || trial === trials.at(-1)) return cost;
    best = { point: generation.save(DIVE.idlePlans), cost };
  }
  return best.point ? solveWith(generation, best.point, [], Infinity, Infinity) : Infinity;
}

function boxWidthOf({ relaxation }: Generation): number {
  return relaxation.takesPlansCheaply ? BOX.afterFixing : BOX.afterFixingInCore;
}

/**
 * The cost with some more statuses fixed, or Infinity if a row is missed. It stops pricing once the cost is down to
 * `goodCost`, or is sure not to get below `badCost`.
 */
function solveWith(
  generation: Generation,
  point: Point,
  fixings: Fixing[],
  goodCost: number,
  badCost: number,
  mostRounds = DIVE.mostRounds,
): number {
  const { takesPlansCheaply } = generation.relaxation;
  if (!generation.restore(point, fixings, boxWidthOf(generation))) return Infinity;
  const gap = generation.search.shareOfGap(DIVE.shareOfGap);
  const convergence = generation.converge({
    gap,
    goodCost: takesPlansCheaply ? goodCost : Infinity,
    cutoff: badCost,
    mostRounds,
  });
  return convergence === "converged" && generation.box.imbalanceMw === 0 ? generation.relaxation.objective : Infinity;
}

/** How far a cost is above the bound, or the target gap if that is more. */
function lossAt({ search }: Generation, cost: number): number {
  return Math.max(cost - search.lowerBound, search.targetGap * scaleOf(cost));
}
