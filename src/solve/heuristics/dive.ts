import { total } from "../../core/fields.js";
import { commitmentOf } from "../lagrangian/groups.js";
import type { Checkpoint, Generation } from "../master/generation.js";
import type { Fixing } from "../master/mix.js";
import { scaleOf } from "../search.js";
import type { Fraction } from "../tree/fraction.js";
import { fractionsIn } from "../tree/fractions.js";
import { DIVE, MASTER } from "../tuning.js";
import type { Heuristic } from "./heuristic.js";
import { holding, lossAt, solveWith, spareCostAt, takeCheapest } from "./trials.js";

/** Picks the fixings of a dive's next step, and leaves the master solved with them. Tells whether it found any. */
type DiveRule = (generation: Generation, fractions: Fraction[]) => boolean;

const diving = (name: string, ruleFor: () => DiveRule): Heuristic => ({
  name,
  run: ({ generation, promising }) => generation.resume(promising) && dive(generation, ruleFor()),
});

export const rounding = diving("rounding", () => allAtOnce);
export const greedyDive = diving("greedyDive", largestFirst);
export const upwardDive = diving("upwardDive", () => roundingUp);

/**
 * Offers a schedule while the root has yet to converge, and returns to it. It first holds every member to its commitment
 * rounded up: with no mix left to join the periods, that LP is the quickest.
 */
export function roundEarly(generation: Generation): void {
  const root = generation.save();
  const held = holdingRoundedUp(generation);
  generation.box.keeping(() => {
    if (solveWith(generation, root, held, Infinity, generation.bestCost, 0) < Infinity) dive(generation, allAtOnce);
    generation.restore(root);
  });
}

/** Holds each member that has a choice of patterns to its commitment rounded up. */
function holdingRoundedUp(generation: Generation): Fixing[] {
  const { members } = generation.master;
  const schedules = generation.schedules();
  return holding(generation, ({ group, units }) => commitmentOf(schedules[group.futures[0]], units)).filter(
    (_, k) => members[k].patterns.length > 1,
  );
}

/** Where one unit after another takes over a fraction, this ends the chase, if it costs little. */
function settleRest(generation: Generation, point: Checkpoint): void {
  const { objective } = point;
  const mostCost =
    objective + Math.max(generation.search.spareAt(objective), DIVE.greed * spareCostAt(generation, objective));
  if (solveWith(generation, point, holdingRoundedUp(generation), mostCost, mostCost, 0) < mostCost) return;
  solveWith(generation, point, [], Infinity, Infinity, 0);
}

/** Makes a solved master whole, a few decisions at a time, and lets the others make up for each. */
function dive(generation: Generation, step: DiveRule): void {
  const { search } = generation;
  for (let stepCount = 0, nextTry = DIVE.stepsBeforeSettling; !search.isOver(); stepCount++) {
    const fractions = fractionsIn(generation);
    if (fractions.length === 0) {
      offerSolution(generation);
      return;
    }
    const point = generation.save();
    // A store's rounding needs units that are free to make up for it.
    if (stepCount >= nextTry && fractions.every(({ isOfStatus }) => isOfStatus)) {
      nextTry = 1.6 * stepCount;
      settleRest(generation, point);
      continue;
    }
    if (step(generation, fractions)) continue;
    if (!search.best && generation.restore(point) && generation.solve() === "solved")
      generation.dispatch(generation.schedules());
    return;
  }
}

/**
 * Settles all fractions at once, for a fair schedule in a few solves: rounded up or, where that breaks a rule, to their
 * likeliest. If neither will do, it takes fewer.
 */
const allAtOnce: DiveRule = (generation, fractions) => {
  const point = generation.save();
  const { bestCost } = generation;
  const badCost = Math.min(bestCost, point.objective + DIVE.roughGap * scaleOf(point.objective));
  const nearest = fractions.toSorted((a, b) => b.largestShare - a.largestShare);
  for (let count = nearest.length; count > 1; count = Math.floor(count / 3)) {
    const some = nearest.slice(0, count);
    for (const fixings of [some.map((one) => one.roundedUp(0)), some.map((one) => one.likeliest())])
      if (solveWith(generation, point, fixings, badCost, badCost, 0) < badCost) return true;
  }
  return takeCheapest(generation, point, nearest[0].roundings(), badCost) < bestCost;
};

/**
 * Offers a whole solution. Where the master has bent a rule or understated a cost, its commitment is dispatched anew. On a
 * grid with shortened rows that takes so long that it must promise to meet the gap. There it also leaves the commitment held.
 */
export function offerSolution(generation: Generation): void {
  const { search, master } = generation;
  if (!master.isExact) catchUp(generation);
  const schedules = generation.schedules();
  const { best } = search;
  const isValid = generation.subject.offer(schedules);
  const excess = (search.best?.cost ?? Infinity) - master.objective;
  const mayGain =
    excess > search.shareOfGap(MASTER.shareOfGap) * scaleOf(master.objective) &&
    (master.isExact || search.spareAt(master.objective) > 0);
  if ((!isValid || mayGain) && !search.isOver()) generation.dispatch(schedules);
  if (!search.best && generation.box.isLenient && master.objective < generation.bestCost)
    generation.nearMiss = { schedules, cost: master.objective };
  else if (search.best === best) return;
  generation.bestBasis = master.save().basis;
  for (const column of master.coupling.milp.integerColumns)
    generation.bestIntegers.set(column, Math.round(master.values[column]));
}

/** Shortened rows count their least entries at earlier outputs. A few solves with the commitment held bring those up to date. */
function catchUp(generation: Generation): void {
  let held = holdingRoundedUp(generation);
  for (let count = 0; count < DIVE.catchUpCount; count++, held = []) {
    generation.master.recentre();
    if (solveWith(generation, generation.save(), held, Infinity, Infinity, 0) === Infinity) return;
  }
}

/**
 * Turns on the units that are nearest to being on, and turns none off. That never takes away capacity which a peak needs,
 * so it suits fleets whose fractions cover peaks. If that leaves too little room to go down, one unit is tried each way.
 */
const roundingUp: DiveRule = (generation, fractions) => {
  const point = generation.save();
  const nearest = fractions.toSorted((a, b) => b.largestShare - a.largestShare);
  const batch = nearest
    .slice(0, Math.ceil(DIVE.shareRoundedUpAtOnce * nearest.length))
    .map((fraction) => fraction.roundedUp(DIVE.surelyOn));
  const choices = nearest[0].roundings();
  const { search } = generation;
  const badCost =
    point.objective + Math.max(lossAt(generation, point.objective), DIVE.mostLossAStep * scaleOf(point.objective));
  const goodCost = point.objective + MASTER.shareOfGap * Math.max(0, search.spareAt(point.objective));
  if (solveWith(generation, point, batch, goodCost, badCost) < badCost) return true;
  return takeCheapest(generation, point, choices, point.objective) < generation.bestCost;
};

/**
 * Rounds the largest units first, each to its likeliest commitment, in batches that grow while they cost little. A unit
 * on its own is tried each way. A long horizon is taken day by day, as one way seldom suits all days.
 */
function largestFirst(): DiveRule {
  let batchSize = 1;
  let endPeriod = 0;
  return (generation, ofAllDays) => {
    const { periodCount, periodHours } = generation.search.problem;
    const windowPeriods = periodCount * periodHours > DIVE.mostHoursAtOnce ? Math.ceil(24 / periodHours) : periodCount;
    const ofUnitsNow = (): Fraction[] => (endPeriod < periodCount ? fractionsIn(generation, endPeriod) : ofAllDays);
    let ofUnits = ofUnitsNow();
    for (; ofUnits.length === 0; ofUnits = ofUnitsNow()) endPeriod += windowPeriods;
    const ofClasses = generation.sizeClasses.fractionsIn(generation.master, endPeriod);
    const fractions = [...ofClasses, ...ofUnits].sort((a, b) => b.mw - a.mw);
    const point = generation.save();
    const cost = point.objective;
    const spareCost = spareCostAt(generation, cost) * Math.sqrt(windowPeriods / periodCount);
    const mwOf = (some: Fraction[]): number => total(some.map(({ mw }) => mw));
    const goodCostOf = (count: number): number =>
      cost + (DIVE.greed * spareCost * mwOf(fractions.slice(0, count))) / mwOf(fractions);
    if (!fractions.some(({ isOfStatus }) => isOfStatus)) batchSize = Math.max(batchSize, fractions.length / 2) | 0;
    for (let count = Math.min(batchSize, fractions.length); count > 1; count = Math.ceil(count / 4)) {
      const fixings = fractions.slice(0, count).map((fraction) => fraction.roundings()[0]);
      batchSize = 2 * count;
      if (solveWith(generation, point, fixings, goodCostOf(count), goodCostOf(count), 0) <= goodCostOf(count))
        return true;
    }
    const reached = takeCheapest(generation, point, fractions[0].roundings(), goodCostOf(1));
    batchSize = reached <= goodCostOf(1) ? 2 : 1;
    return reached < generation.bestCost;
  };
}
