import type { ColumnBounds } from "../../core/integer-rules.js";
import type { Schedule } from "../../core/schedule.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import { scaleOf } from "../search.js";
import type { Subject } from "../subject.js";
import { PseudoCosts } from "../tree/pseudo-costs.js";
import { BOX, RELAXATION } from "../tuning.js";
import type { Fixing } from "./block.js";
import { Box } from "./box.js";
import { schedulesIn } from "./read-schedules.js";
import type { PricedFixing, Proposal, Relaxation, Snapshot } from "./relaxation.js";

/**
 * `cutOff`: the bound has reached the goal's cutoff. `unbalanced`: no price makes the plans meet the rows. `paused`:
 * the goal's `pauseAtWork` is reached. `stopped`: the search is over, the work is used up, or the LP has no solution.
 */
export type Convergence = "converged" | "cutOff" | "unbalanced" | "paused" | "stopped";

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
  /** Once the relaxation's work is past this, it pauses after a round, even if rows are missed or broken. */
  pauseAtWork?: number;
}

/** A solved relaxation to return to. */
export interface Checkpoint {
  snapshot: Snapshot;
  /** On the system's integer columns, in the order of their fixing. */
  columnBounds: ColumnBounds[];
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
  /** Rounds of pricing so far. */
  roundCount = 0;
  /** By integer column of the system: its value in the best whole solution so far. */
  readonly bestIntegers = new Map<number, number>();
  /** Shared by the tree and the searches around the best schedule. */
  readonly pseudoCosts = new PseudoCosts();
  readonly search: Subject["search"];
  #columnBounds: ColumnBounds[] = [];
  /** The last checkpoint, until the relaxation moves on. */
  #solvedAt?: Checkpoint;
  #pricedCellCount = 0;

  constructor(
    readonly subject: Subject,
    readonly relaxation: Relaxation,
    readonly pricer: GroupPricer,
    readonly isOver: () => boolean,
  ) {
    this.search = subject.search;
    this.box = new Box(relaxation);
  }

  /** About one for each multiplication in the simplex and the pricers. */
  get work(): number {
    return this.relaxation.work + RELAXATION.workToPriceCell * this.#pricedCellCount;
  }

  save(mostIdlePlans?: number): Checkpoint {
    const { relaxation, box, bound } = this;
    const snapshot = relaxation.save(mostIdlePlans);
    this.#solvedAt = {
      snapshot,
      columnBounds: this.#columnBounds,
      duals: box.centre,
      bound,
      objective: relaxation.objective,
    };
    return this.#solvedAt;
  }

  /** Returns to a point, with some blocks narrowed. Tells whether their units' own rules allow that. */
  restore(point: Checkpoint, fixings: Fixing[] = []): boolean {
    const { relaxation, pricer } = this;
    const priced: PricedFixing[] = [];
    this.bound = point.bound;
    this.#solvedAt = undefined;
    this.#columnBounds = [...point.columnBounds, ...fixings.filter((fixing) => Array.isArray(fixing)).flat()];
    relaxation.coupling.narrow(this.#columnBounds);
    for (const fixing of fixings) {
      if (Array.isArray(fixing)) continue;
      const { group, status } = point.snapshot.blocks[fixing.blockIndex];
      const before = pricer.load(group, point.duals).leastNetCost(status);
      const after = pricer.leastNetCost(fixing.status);
      if (after === Infinity) this.bound = Infinity;
      if (!Number.isFinite(after + before)) return false;
      this.bound += fixing.count * (after - before);
      priced.push({ ...fixing, plan: pricer.plan() });
    }
    relaxation.restore(point.snapshot, priced);
    this.box.reset(point.duals, relaxation.boxAfterFixing);
    return true;
  }

  /** Leaves the relaxation converged at a checkpoint, if it can. */
  resume(point: Checkpoint): boolean {
    if (point === this.#solvedAt) return true;
    return this.restore(point) && this.converge({ gap: this.rootGap }) === "converged";
  }

  /** How closely to converge: more so when the best schedule just misses the target, as a little more bound ends the search. */
  get rootGap(): number {
    const { search } = this;
    const isNear = search.gap <= (1 + RELAXATION.shareOfGap) * search.targetGap;
    return search.shareOfGap(isNear ? RELAXATION.shareOfGapWhenNear : RELAXATION.shareOfGap);
  }

  /** The solution by future, with any fractions rounded up. */
  schedules(): Schedule[] {
    return schedulesIn(this.relaxation, this.pricer);
  }

  /** Offers a commitment's best dispatch, which starts from the line limits that bind here, and returns its cost. */
  dispatch(guides: Schedule[]): number | undefined {
    const { coupling, duals } = this.relaxation;
    for (const { lineLimits } of coupling.systems) lineLimits.keepKnownOnlyIfPriced(duals);
    return this.subject.dispatch(guides);
  }

  /** Solves the relaxation with the plans that it has. It may give up once the cost is sure to pass `mostCost`. */
  solve(mostCost = Infinity): boolean {
    this.#solvedAt = undefined;
    this.box.apply();
    return !this.isOver() && this.relaxation.solve(this.isOver, mostCost);
  }

  /** Ends with the relaxation solved, unless it is stopped. */
  converge(goal: Goal): Convergence {
    const { gap, cutoff = Infinity, gapBelowCutoff = gap, goodCost = -Infinity, mostRounds = Infinity } = goal;
    const { relaxation, box, search } = this;
    const isRoot =
      this.#columnBounds.length === 0 && relaxation.blocks.every(({ group, status }) => status === group.asset.status);
    for (let round = 0; ; round++) {
      if (this.bound >= cutoff) return "cutOff";
      if (!this.solve(mostRounds === 0 ? cutoff : Infinity)) return "stopped";
      if (round > 0 && relaxation.work > (goal.pauseAtWork ?? Infinity)) return "paused";
      const isBalanced = box.imbalanceMw === 0;
      const tolerance =
        (isBalanced && relaxation.objective < cutoff ? gapBelowCutoff : gap) * scaleOf(relaxation.objective);
      const isNear = (): boolean => relaxation.objective - this.bound <= tolerance;
      const isOutOfRounds = round >= mostRounds * (isBalanced ? 1 : RELAXATION.roundsFactorWhileMissed);
      if (isOutOfRounds || (isBalanced && (isNear() || relaxation.objective <= goodCost))) {
        if (this.#addBrokenRows()) continue;
        return "converged";
      }

      const { bound, proposals } = this.#price(gap * scaleOf(relaxation.objective));
      const isBetter = bound > this.bound;
      // As with a trust region: where a round gains what the relaxation promised, only the box holds the duals back.
      const isAsPromised = isRoot && bound - this.bound > BOX.trustedShare * (relaxation.objective - this.bound);
      if (isBetter) {
        this.bound = bound;
        box.centre = relaxation.duals;
      }
      if (isRoot) search.raiseBound(bound);
      if (!isBalanced && relaxation.coupling.isAboveAnyCost(bound)) return "unbalanced";
      const isDoneInBox = isNear() || proposals.length === 0;
      const { onProgress, afterFixing, whenStuck } = BOX.widening;
      if (!isBalanced && !isDoneInBox)
        box.widen(isAsPromised ? whenStuck : (isRoot ? 1 : afterFixing) * (isBetter ? onProgress : 1));
      const isWider = isDoneInBox && box.widen(whenStuck);
      // Rows that are known early save the plans that would break them.
      const hasNewRows = (isRoot || (isDoneInBox && isBalanced)) && this.#addBrokenRows();
      if (isDoneInBox && isBalanced && !hasNewRows) return this.bound >= cutoff ? "cutOff" : "converged";
      if (isDoneInBox && !isBalanced && !isWider) return "unbalanced";
      relaxation.addPlans(proposals, isBetter && !hasNewRows);
    }
  }

  #addBrokenRows(): boolean {
    const { coupling } = this.relaxation;
    const hasNewRows = coupling.hasLazyRows && coupling.addBrokenRows(this.relaxation.values());
    if (hasNewRows) this.relaxation.takeNewRows();
    return hasNewRows;
  }

  #price(tolerance: number): { bound: number; proposals: Proposal[] } {
    const { relaxation, pricer } = this;
    const { coupling, duals } = relaxation;
    const leastGain = Math.max(1e-7, (0.5 * tolerance) / coupling.supplies[0].length);
    this.roundCount++;
    const proposals: Proposal[] = [];
    let bound = coupling.boundWithoutUnits(duals);
    let netCost = 0;
    for (const [blockIndex, { group, count, status }] of relaxation.blocks.entries()) {
      const before = blockIndex > 0 ? relaxation.blocks[blockIndex - 1] : undefined;
      if (before?.group !== group || before.status !== status) {
        netCost = pricer.load(group, duals).leastNetCost(status);
        this.#pricedCellCount += status.length * group.futures.length;
      }
      if (netCost === -Infinity) return { bound: netCost, proposals: [] };
      bound += count * netCost;
      const gain = relaxation.netCostOf(blockIndex, pricer.prices) - netCost;
      const plan = gain > leastGain + 1e-11 * Math.abs(netCost) ? pricer.plan() : undefined;
      if (plan && relaxation.lacks(blockIndex, plan)) proposals.push({ blockIndex, plan, gain });
    }
    return { bound, proposals };
  }
}
