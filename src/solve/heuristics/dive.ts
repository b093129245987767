import { total } from "../../core/fields.js";
import type { Fixing } from "../relaxations/block.js";
import type { Checkpoint, Generation } from "../relaxations/generation.js";
import { scaleOf } from "../search.js";
import type { Fraction } from "../tree/fraction.js";
import { fractionsIn } from "../tree/fractions.js";
import { DIVE, MASTER, RELAXATION } from "../tuning.js";
import type { Heuristic } from "./heuristic.js";

/** Picks the fixings of a dive's next step, and leaves the relaxation solved with them. Tells whether it found any. */
type DiveRule = (generation: Generation, fractions: Fraction[]) => boolean;

const diving = (name: string, ruleFor: () => DiveRule): Heuristic => ({
  name,
  run: ({ generation, promising }) => generation.resume(promising) && dive(generation, ruleFor()),
});

export const rounding = diving("rounding", () => allAtOnce);
export const greedyDive = diving("greedyDive", largestFirst);
export const upwardDive = diving("upwardDive", () => roundingUp);

/**
 * Offers a schedule while the root has yet to converge, and returns to it. One dispatch of the fractions rounded up is the
 * quickest way, and a dive the better. Only a dive rounds a store's least loads well.
 */
export function roundEarly(generation: Generation): void {
  const { search, relaxation } = generation;
  if (!relaxation.isExact || (!search.best && relaxation.coupling.milp.switched.size === 0)) {
    generation.dispatch(generation.schedules());
    return;
  }
  const root = generation.save();
  generation.box.keeping(() => {
    rounding.run({ generation, root, promising: root });
    generation.restore(root);
  });
}

/** Makes a solved relaxation whole, a few decisions at a time, and lets the others make up for each. */
function dive(generation: Generation, step: DiveRule): void {
  const { search, relaxation } = generation;
  let costPerAddedMw = DIVE.firstCostOfRoundingUp * relaxation.scale;
  const workBetweenTries = DIVE.workBetweenRoundings * Math.max(DIVE.leastUnitPeriods, relaxation.coupling.unitPeriods);
  let nextTryAtWork = generation.work + workBetweenTries;
  for (let triedAtMw = Infinity; !search.isOver(); ) {
    const fractions = fractionsIn(generation);
    if (fractions.length === 0) {
      offerSolution(generation);
      return;
    }
    // Where outputs follow a fixing only through new plans, it may be quicker to round all fractions up and dispatch that.
    // It is tried when the last try suggests that it will do.
    const addedMw = total(fractions.map((fraction) => fraction.addedMw));
    const mayDo =
      addedMw < DIVE.fallBetweenRoundings * triedAtMw &&
      addedMw * costPerAddedMw <= spareCostAt(generation, relaxation.objective);
    const isDue = generation.work > nextTryAtWork && search.spareAt(relaxation.objective) > 0;
    if (!relaxation.dispatchOf && (mayDo || isDue)) {
      const cost = generation.dispatch(generation.schedules());
      if (search.isOver()) return;
      if (cost !== undefined) costPerAddedMw = Math.max(0, cost - relaxation.objective) / addedMw;
      triedAtMw = addedMw;
      nextTryAtWork = generation.work + workBetweenTries;
    }
    const point = generation.save(MASTER.idlePlansKept);
    if (step(generation, fractions)) continue;
    const isWorthDispatch = !search.best || (!relaxation.dispatchOf && addedMw < triedAtMw);
    if (generation.restore(point) && generation.solve() && isWorthDispatch) generation.dispatch(generation.schedules());
    return;
  }
}

/**
 * Settles all fractions at once, for a fair schedule in a few solves: rounded up or, where that breaks a rule, to their
 * likeliest. If neither will do, it takes fewer.
 */
const allAtOnce: DiveRule = (generation, fractions) => {
  const point = generation.save();
  const bestCost = generation.search.best?.cost ?? Infinity;
  const badCost = Math.min(bestCost, point.objective + DIVE.roughGap * scaleOf(point.objective));
  const nearest = fractions.toSorted((a, b) => b.largestShare - a.largestShare);
  for (let count = nearest.length; count > 1; count = Math.floor(count / 3)) {
    const some = nearest.slice(0, count);
    for (const fixings of [some.map((one) => one.roundedUp(0)), some.map((one) => one.likeliest())])
      if (solveWith(generation, point, fixings, badCost, badCost, 0) < badCost) return true;
  }
  return takeCheapest(generation, point, nearest[0].roundings(), badCost) < bestCost;
};

/** What a dive may still add to the cost: the rest of the gap or, where that is gone, a share of the loss so far. */
function spareCostAt(generation: Generation, cost: number): number {
  return Math.max(generation.search.spareAt(cost), DIVE.leastShareOfLoss * lossAt(generation, cost));
}

/**
 * Offers a whole solution. Its commitment is dispatched anew where the relaxation has bent a rule.
 */
export function offerSolution(generation: Generation): void {
  const { search, relaxation } = generation;
  const schedule = generation.schedules();
  const { best } = search;
  if (!(generation.subject.offer(schedule) && relaxation.isExact) && !search.isOver()) generation.dispatch(schedule);
  if (search.best === best) return;
  const values = relaxation.values();
  for (const column of relaxation.coupling.milp.integerColumns)
    generation.bestIntegers.set(column, Math.round(values[column]));
}

/**
 * Turns on the units that are nearest to being on, and turns none off. That never takes away capacity which a peak needs,
 * so it suits fleets whose fractions cover peaks. If that leaves too little room to go down, one unit is tried each way.
 */
const roundingUp: DiveRule = (generation, fractions) => {
  const point = generation.save(MASTER.idlePlansKept);
  const nearest = fractions.toSorted((a, b) => b.largestShare - a.largestShare);
  const batch = nearest
    .slice(0, Math.ceil(DIVE.shareRoundedUpAtOnce * nearest.length))
    .map((fraction) => fraction.roundedUp(DIVE.surelyOn));
  const choices = nearest[0].roundings();
  const { search } = generation;
  const badCost =
    point.objective + Math.max(lossAt(generation, point.objective), DIVE.mostLossAStep * scaleOf(point.objective));
  const goodCost = point.objective + RELAXATION.shareOfGap * Math.max(0, search.spareAt(point.objective));
  if (solveWith(generation, point, batch, goodCost, badCost) < badCost) return true;
  return takeCheapest(generation, point, choices, point.objective) < (search.best?.cost ?? Infinity);
};

/**
 * Rounds the largest units first, each to its likeliest commitment, in batches that grow while they cost little. A unit
 * on its own is tried each way.
 */
function largestFirst(): DiveRule {
  let batchSize = 1;
  return (generation, fractions) => {
    const point = generation.save(MASTER.idlePlansKept);
    const cost = point.objective;
    const spareCost = spareCostAt(generation, cost);
    const mwOf = (some: Fraction[]): number => total(some.map(({ mw }) => mw));
    const goodCostOf = (count: number): number =>
      cost + (DIVE.greed * spareCost * mwOf(fractions.slice(0, count))) / mwOf(fractions);
    for (let count = Math.min(batchSize, fractions.length); count > 1; count = Math.ceil(count / 4)) {
      const fixings = fractions.slice(0, count).map((fraction) => fraction.roundings()[0]);
      batchSize = 2 * count;
      if (solveWith(generation, point, fixings, goodCostOf(count), goodCostOf(count), 0) <= goodCostOf(count))
        return true;
    }
    const reached = takeCheapest(generation, point, fractions[0].roundings(), goodCostOf(1));
    batchSize = reached <= goodCostOf(1) ? 2 : 1;
    return reached < (generation.search.best?.cost ?? Infinity);
  };
}

/**
 * Leaves the relaxation solved with the first choice that is good enough, or else the cheapest, and returns its cost. All
 * are first tried with the plans at hand. Pricing is dearer, so it goes on to a further choice only if one costs much.
 */
function takeCheapest(generation: Generation, point: Checkpoint, choices: Fixing[], goodCost: number): number {
  const { relaxation, box, search } = generation;
  const costlyCost = point.objective + DIVE.greed * spareCostAt(generation, point.objective);
  const trials: { point: Checkpoint; guess: number }[] = [];
  for (const choice of choices) {
    if (!generation.restore(point, [choice]) || !generation.solve()) continue;
    const guess = relaxation.objective + relaxation.scale * box.imbalanceMw;
    if (guess <= goodCost) trials.length = 0;
    trials.push({ point: generation.save(MASTER.idlePlansKept), guess });
    if (guess <= goodCost) break;
  }
  const unpricedCost = point.objective + search.shareOfGap(RELAXATION.shareOfGap) * scaleOf(point.objective);
  let best: { point?: Checkpoint; cost: number } = { cost: search.best?.cost ?? Infinity };
  for (const trial of trials.sort((a, b) => a.guess - b.guess)) {
    if (best.point && trial.point.objective >= best.cost) continue;
    const cost = solveWith(generation, trial.point, [], Math.max(goodCost, unpricedCost), best.cost);
    if (cost >= best.cost) continue;
    if (cost <= costlyCost || trial === trials.at(-1)) return cost;
    best = { point: generation.save(MASTER.idlePlansKept), cost };
  }
  return best.point ? solveWith(generation, best.point, [], Infinity, Infinity) : Infinity;
}

/**
 * The cost with some more statuses fixed, or Infinity if a row is missed. It stops pricing once the cost is down to
 * `goodCost`, or is sure not to get below `badCost`.
 */
function solveWith(
  generation: Generation,
  point: Checkpoint,
  fixings: Fixing[],
  goodCost: number,
  badCost: number,
  mostRounds = DIVE.mostRounds,
): number {
  if (!generation.restore(point, fixings)) return Infinity;
  const gap = generation.search.shareOfGap(RELAXATION.shareOfGap);
  const convergence = generation.converge({
    gap,
    goodCost,
    cutoff: badCost,
    mostRounds,
  });
  return convergence === "converged" && generation.box.imbalanceMw === 0 ? generation.relaxation.objective : Infinity;
}

/** How far a cost is above the bound, or the target gap if that is more. */
function lossAt({ search }: Generation, cost: number): number {
  return Math.max(cost - search.lowerBound, search.targetGap * scaleOf(cost));
}
