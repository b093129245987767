import { FREE } from "../../core/problem.js";
import type { Checkpoint, Generation } from "../master/generation.js";
import type { MemberColumns } from "../master/member-columns.js";
import type { Fixing } from "../master/mix.js";
import { scaleOf } from "../search.js";
import { DIVE, MASTER } from "../tuning.js";

/** A choice, solved with the plans at hand, or so far that its cost is known to be at least `guess`. */
interface Trial {
  point: Checkpoint;
  guess: number;
}

/**
 * Leaves the master solved with the first choice that is good enough, or else the cheapest, and returns its cost. All
 * are first tried with the plans at hand. Pricing is dearer, so it goes on to a further choice only if one costs much.
 */
export function takeCheapest(generation: Generation, point: Checkpoint, choices: Fixing[], goodCost: number): number {
  const { search } = generation;
  const costlyCost = point.objective + DIVE.greed * spareCostAt(generation, point.objective);
  const trials = race(generation, point, choices, goodCost);
  const unpricedCost = point.objective + search.shareOfGap(MASTER.shareOfGap) * scaleOf(point.objective);
  let best: { point?: Checkpoint; cost: number } = { cost: generation.bestCost };
  for (const trial of trials) {
    if (best.point && trial.point.objective >= best.cost) continue;
    const cost = solveWith(generation, trial.point, [], Math.max(goodCost, unpricedCost), best.cost);
    if (cost >= best.cost) continue;
    if (cost <= costlyCost || trial === trials.at(-1)) return cost;
    best = { point: generation.save(), cost };
  }
  return best.point ? solveWith(generation, best.point, [], Infinity, Infinity) : Infinity;
}

/**
 * Cheapest first. A dear choice takes the most pivots, so all are solved side by side up to a cost that rises, until one
 * is done. One that is good enough is the only one returned.
 */
function race(generation: Generation, point: Checkpoint, choices: Fixing[], goodCost: number): Trial[] {
  const { master, box } = generation;
  const solved: Trial[] = [];
  let running = choices.map((choice) => ({ point, fixings: [choice], guess: point.objective }));
  for (let rise = spareCostAt(generation, point.objective); solved.length === 0 && running.length > 0; rise *= 4) {
    const behind: typeof running = [];
    for (const trial of running) {
      const mostCost = Math.min(point.objective + rise, ...solved.map(({ guess }) => guess));
      if (!generation.restore(trial.point, trial.fixings)) continue;
      const ending = generation.solve(choices.length > 1 ? mostCost : Infinity);
      if (ending === "stopped") continue;
      const reached = { point: generation.save(), fixings: [], guess: master.objective };
      if (ending === "tooDear") behind.push(reached);
      else {
        reached.guess += master.scale * box.imbalanceMw;
        if (reached.guess <= goodCost) return [reached];
        solved.push(reached);
      }
    }
    running = behind;
  }
  return [...solved, ...running].sort((a, b) => a.guess - b.guess);
}

/**
 * The cost with some more statuses fixed, or Infinity if a row is missed. It stops pricing once the cost is down to
 * `goodCost`, or is sure not to get below `badCost`.
 */
export function solveWith(
  generation: Generation,
  point: Checkpoint,
  fixings: Fixing[],
  goodCost: number,
  badCost: number,
  mostRounds = DIVE.mostRounds,
): number {
  if (!generation.restore(point, fixings)) return Infinity;
  const gap = generation.search.shareOfGap(MASTER.shareOfGap);
  const convergence = generation.converge({ gap, goodCost, cutoff: badCost, mostRounds });
  return convergence === "converged" && generation.box.imbalanceMw === 0 ? generation.master.objective : Infinity;
}

/** The fixings that hold each member to a status, by cell, as far as the scenario leaves that free. */
export function holding({ master }: Generation, statusOf: (member: MemberColumns) => number[]): Fixing[] {
  return master.members.map((member, memberIndex) => {
    const held = statusOf(member);
    return { memberIndex, status: member.group.asset.status.map((own, cell) => (own === FREE ? held[cell] : own)) };
  });
}

/** What a dive may still add to the cost: the rest of the gap or, where that is gone, a share of the loss so far. */
export function spareCostAt(generation: Generation, cost: number): number {
  return Math.max(generation.search.spareAt(cost), DIVE.leastShareOfLoss * lossAt(generation, cost));
}

/** How far a cost is above the bound, or the target gap if that is more. */
export function lossAt({ search }: Generation, cost: number): number {
  return Math.max(cost - search.lowerBound, search.shareOfGap(1) * scaleOf(cost));
}
