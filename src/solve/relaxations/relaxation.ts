import type { Coupling } from "../lagrangian/coupling.js";
import type { Plan, UnitPrices } from "../unit-program/pricer.js";
import type { Block, Share, StatusFixing } from "./block.js";

/** A plan that would lower a relaxation's cost, and by how much at its present duals. */
export interface Proposal {
  blockIndex: number;
  plan: Plan;
  gain: number;
}

/** A fixing, and a plan that keeps to it. */
export interface PricedFixing extends StatusFixing {
  plan: Plan;
}

/** All that it takes to return to a relaxation's solution. Only the relaxation that made it can read the rest. */
export interface Snapshot {
  blocks: Block[];
}

/**
 * An LP over the coupling's rows that lets each unit take some of its schedules, and gains others as the pricers find
 * them. `Master` and `PatternMaster` are the kinds. Column generation, cuts, dives and the tree work on both.
 */
export interface Relaxation {
  readonly coupling: Coupling;
  /** The size of a typical price. */
  readonly scale: number;
  readonly blocks: readonly Block[];
  /** The rows that units enter. Each may be missed, at the prices that `boundDual` sets. */
  readonly elasticRows: number[];
  readonly objective: number;
  /** By row of the coupling. */
  readonly duals: Float64Array;
  /** About one for each multiplication so far: a measure of time that is the same on every machine. */
  readonly work: number;

  /** Whether its rows have all their entries, so that a whole solution needs no dispatch. */
  readonly isExact: boolean;
  /** In typical prices: how far its duals may stray once a status is fixed. */
  readonly boxAfterFixing: number;

  /** Keeps the dual of the `k`th elastic row between two values. */
  boundDual(k: number, least: number, most: number): void;
  /** Tells whether it found the optimum. It may give up once that is sure to be above `mostCost`. */
  solve(shouldStop: () => boolean, mostCost: number): boolean;
  /** By how much the `k`th elastic row is missed. */
  missedMw(k: number): number;
  /** The solution, by column of the coupling. */
  values(): Float64Array;
  /** A block's part of the solution. */
  mixOf(blockIndex: number): Share[];
  /** What a block's member gives beyond those plans, where it has columns of its own for that. */
  dispatchOf?(blockIndex: number): Plan;
  /** The cost less revenue of one of a block's members in the solution, at the prices of its duals. */
  netCostOf(blockIndex: number, prices: UnitPrices): number;
  /** Whether it does not yet allow a block a plan that seems to gain. */
  lacks(blockIndex: number, plan: Plan): boolean;
  /** With `mayForget`, it may drop schedules that have long been of no use. */
  addPlans(proposals: Proposal[], mayForget: boolean): void;
  /** Takes over the rows that the coupling has gained. */
  takeNewRows(): void;
  save(mostIdlePlans?: number): Snapshot;
  restore(snapshot: Snapshot, fixings: PricedFixing[]): void;
}
