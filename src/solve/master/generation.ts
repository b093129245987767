import type { ColumnBounds } from "../../core/integer-rules.js";
import type { Schedule } from "../../core/schedule.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import { scaleOf } from "../search.js";
import type { Subject } from "../subject.js";
import { PseudoCosts } from "../tree/pseudo-costs.js";
import { SizeClasses } from "../tree/size-classes.js";
import { ValvePoints } from "../tree/valve-points.js";
import { BOX, MASTER } from "../tuning.js";
import type { Plan } from "../unit-program/pricer.js";
import { Box } from "./box.js";
import type { Ending, Master, Proposal, Snapshot } from "./master.js";
import type { Fixing, StatusFixing } from "./mix.js";
import { schedulesIn } from "./read-schedules.js";

/**
 * `cutOff`: the bound has reached the goal's cutoff. `unbalanced`: no price makes the plans meet the rows. `paused`:
 * the goal's `pauseAtWork` is reached. `stopped`: the search is over, the work is used up, or the LP has no solution.
 */
export type Convergence = "converged" | "cutOff" | "unbalanced" | "paused" | "stopped";

export interface Goal {
  /** How far the master's cost may stay above its bound, relative to the cost. */
  gap: number;
  /** A bound that is high enough. */
  cutoff?: number;
  /** In place of `gap`, once the master's cost shows that the cutoff cannot be reached. */
  gapBelowCutoff?: number;
  /** A cost that is low enough, whatever the bound. */
  goodCost?: number;
  mostRounds?: number;
  /** Once the master's work is past this, it pauses after a round, even if rows are missed or broken. */
  pauseAtWork?: number;
}

/** A solved master to return to. */
export interface Checkpoint extends Snapshot {
  /** On the system's integer columns, in the order of their fixing. */
  columnBounds: ColumnBounds[];
  duals: Float64Array;
  /** The Lagrangian bound at those duals. */
  bound: number;
  objective: number;
}

/** Column generation: the master's duals ask the units for better plans, until they have none. */
export class Generation {
  readonly box: Box;
  /** The Lagrangian bound at the box's centre, given the members' statuses. */
  bound = -Infinity;
  /** Rounds of pricing so far. */
  roundCount = 0;
  /** By integer column of the system: its value in the best whole solution so far. */
  readonly bestIntegers = new Map<number, number>();
  /** The master's basis there, from which a search nearby starts. */
  bestBasis?: Int8Array;
  /** Until there is a schedule: the cheapest whole solution of a lenient box, with its penalties in its cost. */
  nearMiss?: { schedules: Schedule[]; cost: number };
  /** Shared by the tree and the searches around the best schedule. */
  readonly pseudoCosts = new PseudoCosts();
  readonly sizeClasses: SizeClasses;
  readonly valvePoints: ValvePoints;
  readonly search: Subject["search"];
  #columnBounds: ColumnBounds[] = [];
  /** The last checkpoint, until the master moves on. */
  #solvedAt?: Checkpoint;
  #pricedCellCount = 0;

  constructor(
    readonly subject: Subject,
    readonly master: Master,
    readonly pricer: GroupPricer,
    readonly isOver: () => boolean,
  ) {
    this.search = subject.search;
    this.box = new Box(master);
    this.sizeClasses = new SizeClasses(master.coupling);
    this.valvePoints = new ValvePoints(master);
  }

  /** About one for each multiplication in the simplex and the pricers. */
  get work(): number {
    return this.master.work + MASTER.workToPriceCell * this.#pricedCellCount;
  }

  /** What a heuristic has to beat. */
  get bestCost(): number {
    return this.search.best?.cost ?? (this.box.isLenient ? this.nearMiss?.cost : undefined) ?? Infinity;
  }

  save(): Checkpoint {
    const { master, box, bound } = this;
    this.#solvedAt = {
      ...master.save(),
      columnBounds: this.#columnBounds,
      duals: box.centre,
      bound,
      objective: master.objective,
    };
    return this.#solvedAt;
  }

  /** Returns to a point, with some more fixings. Tells whether their units' own rules allow that. */
  restore(point: Checkpoint, fixings: Fixing[] = []): boolean {
    const { master, pricer } = this;
    const priced: (StatusFixing & { plan: Plan })[] = [];
    this.bound = point.bound;
    this.#solvedAt = undefined;
    this.#columnBounds = [...point.columnBounds, ...fixings.filter((fixing) => Array.isArray(fixing)).flat()];
    master.coupling.narrow(this.#columnBounds);
    for (const fixing of fixings) {
      if (Array.isArray(fixing)) continue;
      const { group } = master.members[fixing.memberIndex];
      const before = pricer.load(group, point.duals).leastNetCost(point.statuses[fixing.memberIndex]);
      const after = pricer.leastNetCost(fixing.status);
      if (after === Infinity) this.bound = Infinity;
      if (!Number.isFinite(after + before)) return false;
      this.bound += after - before;
      priced.push({ ...fixing, plan: pricer.plan() });
    }
    master.restore(point, priced);
    // The master's own columns hold its duals steady after a fixing, so a row is missed only if it must be.
    this.box.reset(point.duals, BOX.wide);
    return true;
  }

  /** Leaves the master converged at a checkpoint, if it can. */
  resume(point: Checkpoint): boolean {
    if (point === this.#solvedAt) return true;
    return this.restore(point) && this.converge({ gap: this.rootGap }) === "converged";
  }

  /** How closely to converge: more so when the best schedule just misses the target, as a little more bound ends the search. */
  get rootGap(): number {
    const { search } = this;
    const isNear = search.gap <= (1 + MASTER.shareOfGap) * search.targetGap;
    return search.shareOfGap(isNear ? MASTER.shareOfGapWhenNear : MASTER.shareOfGap);
  }

  /** The solution by future, with any fractions rounded up. */
  schedules(): Schedule[] {
    return schedulesIn(this.master, this.pricer);
  }

  /** Offers a commitment's best dispatch, which starts from the line limits that bind here, and returns its cost. */
  dispatch(guides: Schedule[]): number | undefined {
    const { coupling, duals } = this.master;
    for (const { lineLimits } of coupling.systems) lineLimits.keepKnownOnlyIfPriced(duals);
    return this.subject.dispatch(guides);
  }

  /** Solves the master with the plans that it has. It may give up once the cost is sure to pass `mostCost`. */
  solve(mostCost = Infinity): Ending {
    this.#solvedAt = undefined;
    this.box.apply();
    return this.isOver() ? "stopped" : this.master.solve(this.isOver, mostCost);
  }

  /** Ends with the master solved, unless it is stopped. */
  converge(goal: Goal): Convergence {
    const { gap, cutoff = Infinity, gapBelowCutoff = gap, goodCost = -Infinity, mostRounds = Infinity } = goal;
    const { master, box, search } = this;
    const isRoot = this.#columnBounds.length === 0 && master.isFree;
    for (let round = 0; ; round++) {
      if (this.bound >= cutoff) return "cutOff";
      const ending = mostRounds === 0 ? this.solve(cutoff) : this.#solveUnlessCutOff(cutoff);
      if (this.bound >= cutoff) return "cutOff";
      if (ending !== "solved" || (round > 0 && master.work > (goal.pauseAtWork ?? Infinity))) {
        // On a large grid a solve takes many seconds, and any duals that it has reached give a bound.
        if (isRoot && !search.isSettled) search.raiseBound(this.#price(Infinity).bound);
        return ending === "solved" ? "paused" : "stopped";
      }
      const isBalanced = box.imbalanceMw === 0;
      const tolerance = (isBalanced && master.objective < cutoff ? gapBelowCutoff : gap) * scaleOf(master.objective);
      const isNear = (): boolean => master.objective - this.bound <= tolerance;
      const isOutOfRounds = round >= mostRounds * (isBalanced ? 1 : MASTER.roundsFactorWhileMissed);
      if (isOutOfRounds || (isBalanced && (isNear() || master.objective <= goodCost))) {
        if (this.#addBrokenRows()) continue;
        return "converged";
      }

      const { bound, proposals } = this.#price(gap * scaleOf(master.objective));
      const isBetter = bound > this.bound;
      // As with a trust region: where a round gains what the master promised, only the box holds the duals back.
      const isAsPromised = isRoot && bound - this.bound > BOX.trustedShare * (master.objective - this.bound);
      if (isBetter) {
        this.bound = bound;
        box.centre = master.duals;
      }
      if (isRoot) search.raiseBound(bound);
      if (!isBalanced && master.coupling.isAboveAnyCost(bound)) return "unbalanced";
      const isDoneInBox = isNear() || proposals.length === 0;
      const { onProgress, afterFixing, whenStuck } = BOX.widening;
      if (!isBalanced && !isDoneInBox)
        box.widen(isAsPromised ? whenStuck : (isRoot ? 1 : afterFixing) * (isBetter ? onProgress : 1));
      const isWider = isDoneInBox && box.widen(whenStuck);
      // Rows that are known early save the plans that would break them.
      const hasNewRows = (isRoot || (isDoneInBox && isBalanced)) && this.#addBrokenRows();
      if (isDoneInBox && isBalanced && !hasNewRows) return this.bound >= cutoff ? "cutOff" : "converged";
      if (isDoneInBox && !isBalanced && !isWider) return "unbalanced";
      master.addPlans(proposals);
    }
  }

  /** Any duals give a bound, so those on the way to a dear optimum may show already that it is past the cutoff. */
  #solveUnlessCutOff(cutoff: number): Ending {
    let margin = this.search.shareOfGap(MASTER.shareOfGapPastCutoff) * scaleOf(cutoff);
    for (;;) {
      const ending = this.solve(cutoff + margin);
      if (ending !== "tooDear") return ending;
      const { bound } = this.#price(Infinity);
      if (bound >= cutoff) {
        this.bound = bound;
        return ending;
      }
      margin = 8 * (this.master.objective - cutoff);
    }
  }

  #addBrokenRows(): boolean {
    const { coupling } = this.master;
    const hasNewRows = coupling.hasLazyRows && coupling.addBrokenRows(this.master.values);
    if (hasNewRows) this.master.takeNewRows();
    return hasNewRows;
  }

  #price(tolerance: number): { bound: number; proposals: Proposal[] } {
    const { master, pricer } = this;
    const { coupling, duals } = master;
    const leastGain = Math.max(1e-7, (0.5 * tolerance) / coupling.supplies[0].length);
    this.roundCount++;
    const proposals: Proposal[] = [];
    let bound = coupling.boundWithoutUnits(duals);
    let netCost = 0;
    for (const [memberIndex, member] of master.members.entries()) {
      const { group } = member;
      const status = master.statuses[memberIndex];
      if (master.members[memberIndex - 1]?.group !== group || master.statuses[memberIndex - 1] !== status) {
        netCost = pricer.load(group, duals).leastNetCost(status);
        this.#pricedCellCount += status.length * group.futures.length;
      }
      if (netCost === -Infinity) return { bound: netCost, proposals: [] };
      bound += netCost;
      if (tolerance === Infinity) continue;
      const gain = member.netCost(pricer.prices) - netCost;
      const plan = gain > leastGain + 1e-11 * Math.abs(netCost) ? pricer.plan() : undefined;
      if (plan && member.lacks(plan)) proposals.push({ memberIndex, plan, gain });
    }
    return { bound, proposals };
  }
}
