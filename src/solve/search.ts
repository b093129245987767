import type { Problem } from "../core/problem.js";
import { type Prices, type Schedule, tidy } from "../core/schedule.js";
import { Grid } from "../network/grid.js";
import type { Progress } from "../parts/common/result.js";
import type { Clock } from "./clock.js";

/** A schedule's true cost, or undefined if it breaks a rule. */
export type Judge<Candidate = Schedule> = (schedule: Candidate) => number | undefined;

export interface Incumbent<Candidate = Schedule> {
  schedule: Candidate;
  cost: number;
  /** Present when the schedule is the optimal dispatch of its commitment. */
  prices?: Prices;
}

export interface SearchListeners {
  onProgress?: (progress: Progress) => void;
  onIncumbent?: () => void;
}

/** Schedules are rounded, so costs that differ by this share are the same. */
export const SAME_COST = 1e-9;
/** $ by which the rounding of outputs may put a cost below a true bound, however small the cost. */
const ROUNDING_COST = 1e-4;
const PROGRESS_SECONDS = 0.1;
const INCUMBENT_SECONDS = 1;

/** What all stages of one solve share: the best schedule, the best bound, and when to stop. */
export class Search<Candidate = Schedule> {
  best?: Incumbent<Candidate>;
  /** Books all of this search's time under one phase. */
  fixedPhase?: string;
  /** Whether a rough schedule is worth having before the real search begins. */
  wantsEarlySchedule = true;
  readonly grid: Grid;
  readonly #bounds: number[] = [];
  #progressAt = -Infinity;
  #publishedAt = 0;
  #published?: Incumbent<Candidate>;

  constructor(
    readonly problem: Problem,
    readonly judge: Judge<Candidate>,
    readonly targetGap: number,
    readonly clock: Clock,
    readonly listeners: SearchListeners = {},
  ) {
    this.grid = new Grid(problem);
  }

  get lowerBound(): number {
    return Math.min(this.best?.cost ?? Infinity, this.#bounds.at(-1) ?? -Infinity);
  }

  get gap(): number {
    return this.best ? (this.best.cost - this.lowerBound) / scaleOf(this.best.cost) : Infinity;
  }

  get isSettled(): boolean {
    return this.gap <= Math.max(this.targetGap, SAME_COST);
  }

  get standing(): Pick<Progress, "totalCost" | "lowerBound" | "gap"> {
    const totalCost = this.best ? tidy(this.best.cost, 6) : null;
    if (this.lowerBound === -Infinity) return { totalCost, lowerBound: null, gap: null };
    if (this.gap <= SAME_COST) return { totalCost, lowerBound: totalCost, gap: 0 };
    return { totalCost, lowerBound: tidy(this.lowerBound, 6), gap: this.best ? tidy(this.gap, 10) : null };
  }

  /** A relative tolerance for a stage that must leave the rest of the gap to others. LPs are no more exact than 1e-8. */
  shareOfGap(share: number): number {
    return Math.max(share * this.targetGap, 1e-8);
  }

  /** How much dearer than this cost a schedule may be and still meet the target. */
  spareAt(cost: number): number {
    return this.lowerBound + this.targetGap * scaleOf(cost) - cost;
  }

  /** Keeps the schedule if it is valid and the best so far. Tells whether it is valid. */
  offer(schedule: Candidate, prices?: Prices): boolean {
    const cost = this.judge(schedule);
    if (cost === undefined) return false;
    // At the same cost, a schedule that comes with prices is worth more.
    const margin = SAME_COST * scaleOf(cost) * (prices ? -0.1 : 0.1);
    if (!this.best || cost + margin < this.best.cost) this.best = { schedule, cost, prices };
    this.#dropBoundsAboveCost();
    return true;
  }

  /** Offers a schedule that a model holds to be valid. If the verifier does not, one of them is wrong. */
  submit(schedule: Candidate, prices?: Prices): boolean {
    const isValid = this.offer(schedule, prices);
    if (!isValid) this.clock.noteFault("rejectedSchedules", "the verifier rejects a schedule that the model allows.");
    return isValid;
  }

  /** Takes only bounds that hold for the whole problem. */
  raiseBound(bound: number): void {
    if (bound > (this.#bounds.at(-1) ?? -Infinity) && Number.isFinite(bound)) this.#bounds.push(bound);
    this.#dropBoundsAboveCost();
  }

  /** A bound that a verified schedule beats is wrong, so the one before it counts. */
  #dropBoundsAboveCost(): void {
    const cost = this.best?.cost ?? Infinity;
    while ((this.#bounds.at(-1) ?? -Infinity) > cost + ROUNDING_COST + 1e-6 * scaleOf(cost))
      this.clock.noteFault("boundsAboveCost", `the bound ${this.#bounds.pop()} is above the verified cost ${cost}.`);
  }

  enter(phase: string): void {
    if (this.fixedPhase || phase === this.clock.phase) return;
    this.clock.enter(phase);
    this.#progressAt = -Infinity;
    this.#reportProgress();
  }

  /** To be asked often: it also keeps the listeners up to date. */
  isOver(): boolean {
    this.#reportProgress();
    if (this.isSettled) return true;
    this.publishIfSlow();
    return this.clock.isUp();
  }

  publishIfSlow(): void {
    if (this.clock.elapsedSeconds - this.#publishedAt >= INCUMBENT_SECONDS) this.publish();
  }

  /** Hands out the best schedule, so that it survives if the thread has to be killed. */
  publish(): void {
    if (this.best === this.#published) return;
    this.#published = this.best;
    this.#publishedAt = this.clock.elapsedSeconds;
    this.listeners.onIncumbent?.();
  }

  #reportProgress(): void {
    if (this.clock.elapsedSeconds - this.#progressAt < PROGRESS_SECONDS) return;
    this.#progressAt = this.clock.elapsedSeconds;
    this.listeners.onProgress?.({ phase: this.clock.phase, ...this.standing });
  }
}

/** What a gap is relative to. */
export function scaleOf(cost: number): number {
  return Math.max(Math.abs(cost), 1);
}
