import type { Finding } from "../../schedule/result.js";
import { tolerance } from "../../schedule/violations.js";
import type { Explainer } from "./explainer.js";

/** A hard rule that a schedule of the elastic problem misses. */
export interface Shortage {
  code: Finding["code"];
  /** In the elastic problem. */
  cost: number;
  explain(explainer: Explainer): Finding;
}

/**
 * $ for each MW missed in a period. Demand is served first, so that a line, or a limit on energy or on a sum, that is in
 * its way is what gets named; reserve gives way to everything.
 */
export const WEIGHTS = { unserved: 1000, surplus: 1010, overload: 30, limit: 10, reserve: 1 };

/** A rule that the scenario prices is free to miss in the elastic problem. */
export function weightOf(givenCost: number | undefined, hardWeight: number): number {
  return givenCost === undefined ? hardWeight : 0;
}

export function isMissed(amount: number): boolean {
  return amount > tolerance(0) / 10;
}

/** A shortage for each amount that is more than rounding. `explain` takes the amount's index: its period or block. */
export function shortagesIn(
  code: Finding["code"],
  amounts: number[],
  weight: number | undefined,
  explain: (explainer: Explainer, index: number, amount: number) => Finding,
): Shortage[] {
  const shortages: Shortage[] = [];
  if (!weight) return shortages;
  amounts.forEach((amount, index) => {
    if (!isMissed(amount)) return;
    shortages.push({ code, cost: weight * amount, explain: (explainer) => explain(explainer, index, amount) });
  });
  return shortages;
}
