import type { Problem } from "../../core/problem.js";
import { tolerance } from "../../core/violations.js";
import type { SystemState } from "./audit.js";
import type { Explainer } from "./explainer.js";
import type { Finding } from "./result.js";
import type { Scenario } from "./scenario.js";

/** A hard rule that a schedule of the elastic problem misses. */
export interface Shortage {
  code: Finding["code"];
  /** In the elastic problem. */
  cost: number;
  explain(explainer: Explainer): Finding;
}

/** A hard limit on the use of something over the whole horizon. Its amounts are in its own unit. */
export interface Cap {
  limit: number;
  /** A use that passes the limit by no more than this proves nothing. */
  tolerance: number;
  /** No schedule's use lies outside these. */
  least: number;
  most: number;
  scenarioWithout: Scenario;
  /** The elastic problem without the cap, in which the use above `freeUse` costs `price`. */
  priced(elastic: Problem): { problem: Problem; price: number; freeUse: number };
  useIn(state: SystemState): number;
  /** Takes a use that no schedule can go below. */
  explain(leastUse: number): Finding;
}

/**
 * $ for each MW missed in a period. Demand is served first, so that a line, or a limit on energy or on a sum, that is in
 * its way is what gets named; reserve gives way to everything. Where a cap's use is minimised, its highest rate
 * costs less than any of these.
 */
export const WEIGHTS = { unserved: 1000, surplus: 1010, overload: 30, limit: 10, reserve: 1, use: 0.05 };

/** A rule that the scenario prices is free to miss in the elastic problem. */
export function weightOf(givenCost: number | undefined, hardWeight: number): number {
  return givenCost === undefined ? hardWeight : 0;
}

export function isMissed(amount: number): boolean {
  return amount > tolerance(0) / 10;
}

/**
 * A shortage for each amount that is more than rounding. `explain` takes the amount's index: its period or block.
 * `size` is the amount that counts as one MW.
 */
export function shortagesIn(
  code: Finding["code"],
  amounts: number[],
  weight: number | undefined,
  explain: (explainer: Explainer, index: number, amount: number) => Finding,
  size = 1,
): Shortage[] {
  const shortages: Shortage[] = [];
  if (!weight) return shortages;
  amounts.forEach((amount, index) => {
    if (!isMissed(amount / size)) return;
    shortages.push({ code, cost: weight * amount, explain: (explainer) => explain(explainer, index, amount) });
  });
  return shortages;
}
