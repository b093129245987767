import type { Schedule } from "../../core/schedule.js";
import { type Dispatch, dispatch } from "../highs/dispatch.js";
import { type Search, scaleOf } from "../search.js";
import { BOX, RELAXATION } from "../tuning.js";
import type { Pricer } from "../unit-program/pricer.js";
import type { Fixing } from "./block.js";
import { Box } from "./box.js";
import type { Offer, PricedFixing, Relaxation, Snapshot } from "./relaxation.js";

/**
 * `cutOff`: the bound has reached the goal's cutoff. `unbalanced`: no price makes the plans meet the rows. `stopped`:
 * the search is over, the work is used up, or the LP has no solution.
 */
export type Convergence = "converged" | "cutOff" | "unbalanced" | "stopped";

export interface Goal {
  /** How far the relaxation's cost may stay above its bound, relative to the cost. */
  gap: number;
  /** A bound that is high enough. */
  cutoff?: number;
  /** In place of `gap`, once the relaxation's cost shows that the cutoff cannot be reached. */
  gapBelowCutoff?: number;
  /** A cost that is low enough, whatever the bound. */
  goodCost?: number;
  mostRounds?: number;
}

/** A solved relaxation to return to. */
export interface Point {
  snapshot: Snapshot;
  duals: Float64Array;
  /** The Lagrangian bound at those duals. */
  bound: number;
  objective: number;
}

/** Column generation: the relaxation's duals ask the units for better plans, until they have none. */
export class Generation {
  readonly box: Box;
  /** The Lagrangian bound at the box's centre, given the blocks' statuses. */
  bound = -Infinity;
  /** It stops when its `work` passes this. */
  mostWork = Infinity;
  roundCount = 0;
  #pricedCellCount = 0;

  constructor(
    readonly search: Search,
    readonly relaxation: Relaxation,
    readonly pricer: Pricer,
    readonly isSearchOver: () => boolean,
  ) {
    this.box = new Box(relaxation);
  }

  /** About one for each multiplication in the simplex and the pricers. */
  get work(): number {
    return this.relaxation.work + RELAXATION.workToPriceCell * this.#pricedCellCount;
  }

  readonly isOver = (): boolean => this.isSearchOver() || this.work > this.mostWork;

  save(mostIdlePlans?: number): Point {
    const { relaxation, box, bound } = this;
    return { snapshot: relaxation.save(mostIdlePlans), duals: box.centre, bound, objective: relaxation.objective };
  }

  /** Returns to a point, with some blocks narrowed. Tells whether their units' own rules allow that. */
  restore(point: Point, fixings: Fixing[] = [], boxWidth = BOX.afterFixing): boolean {
    const { relaxation, pricer } = this;
    const priced: PricedFixing[] = [];
    this.bound = point.bound;
    for (const fixing of fixings) {
      const { group, status } = point.snapshot.blocks[fixing.blockIndex];
      const before = pricer.load(group.asset, relaxation.coupling.pricesFor(group, point.duals)).leastNetCost(status);
      const after = pricer.leastNetCost(fixing.status);
      if (after === Infinity) this.bound = Infinity;
      if (!Number.isFinite(after + before)) return false;
      this.bound += fixing.count * (after - before);
      priced.push({ ...fixing, plan: pricer.plan() });
    }
    relaxation.restore(point.snapshot, priced);
    this.box.reset(point.duals, boxWidth);
    return true;
  }

  /** Offers a commitment's best dispatch, which starts from the line limits that bind here. */
  dispatch(guide: Schedule): Dispatch | undefined {
    this.relaxation.coupling.system.lineLimits.keepKnownOnlyIfPriced(this.relaxation.duals);
    return dispatch(this.search, guide);
  }

  /** Solves the relaxation with the plans that it has. */
  solve(): boolean {
    this.box.apply();
    return !this.isOver() && this.relaxation.solve(this.isOver);
  }

  /** Ends with the relaxation solved, unless it is stopped. */
  converge(goal: Goal): Convergence {
    const { gap, cutoff = Infinity, gapBelowCutoff = gap, goodCost = -Infinity, mostRounds = Infinity } = goal;
    const { relaxation, box, search } = this;
    const isRoot = relaxation.blocks.every(({ group, status }) => status === group.asset.status);
    for (let round = 0; ; round++) {
      if (this.bound >= cutoff) return "cutOff";
      if (!this.solve()) return "stopped";
      const isBalanced = box.imbalanceMw === 0;
      const tolerance =
        (isBalanced && relaxation.objective < cutoff ? gapBelowCutoff : gap) * scaleOf(relaxation.objective);
      const isNear = (): boolean => relaxation.objective - this.bound <= tolerance;
      const isOutOfRounds = round >= mostRounds * (isBalanced ? 1 : RELAXATION.roundsFactorWhileMissed);
      if (isOutOfRounds || (isBalanced && (isNear() || relaxation.objective <= goodCost))) {
        if (this.#addBrokenRows()) continue;
        return "converged";
      }

      const { bound, offers } = this.#price(gap * scaleOf(relaxation.objective));
      const isBetter = bound > this.bound;
      if (isBetter) {
        this.bound = bound;
        box.centre = relaxation.duals;
      }
      if (isRoot) search.raiseBound(bound);
      if (!isBalanced && relaxation.coupling.isAboveAnyCost(bound)) return "unbalanced";
      const isDoneInBox = isNear() || offers.length === 0;
      if (!isBalanced && !isDoneInBox)
        box.widen((isRoot ? 1 : BOX.widening.afterFixing) * (isBetter ? BOX.widening.onProgress : 1));
      // Rows that are known early save the plans that would break them.
      const isRowCheckDue = isRoot && (!relaxation.takesPlansCheaply || (round & (round - 1)) === 0);
      const isWider = isDoneInBox && box.widen(BOX.widening.whenStuck);
      const hasNewRows = (isRowCheckDue || (isDoneInBox && isBalanced)) && this.#addBrokenRows();
      if (isDoneInBox && isBalanced && !hasNewRows) return this.bound >= cutoff ? "cutOff" : "converged";
      if (isDoneInBox && !isBalanced && !isWider) return "unbalanced";
      relaxation.addPlans(offers, isBetter && !hasNewRows);
    }
  }

  #addBrokenRows(): boolean {
    const { coupling } = this.relaxation;
    const hasNewRows = coupling.hasLazyRows && coupling.addBrokenRows(this.relaxation.values());
    if (hasNewRows) this.relaxation.takeNewRows();
    return hasNewRows;
  }

  #price(tolerance: number): { bound: number; offers: Offer[] } {
    const { relaxation, pricer } = this;
    const { coupling, duals } = relaxation;
    const leastGain = Math.max(1e-7, (0.5 * tolerance) / coupling.problem.units.length);
    const offers: Offer[] = [];
    let bound = coupling.boundWithoutUnits(duals);
    this.roundCount++;
    for (const [blockIndex, { group, count, status }] of relaxation.blocks.entries()) {
      const prices = coupling.pricesFor(group, duals);
      const netCost = pricer.load(group.asset, prices).leastNetCost(status);
      if (netCost === -Infinity) return { bound: netCost, offers: [] };
      bound += count * netCost;
      this.#pricedCellCount += status.length;
      const gain = relaxation.netCostOf(blockIndex, prices) - netCost;
      const plan = gain > leastGain + 1e-11 * Math.abs(netCost) ? pricer.plan() : undefined;
      if (plan && relaxation.lacks(blockIndex, plan)) offers.push({ blockIndex, plan, gain });
    }
    return { bound, offers };
  }
}
