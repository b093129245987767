import { total } from "../../core/fields.js";
import type { Risk } from "../../parts/common/futures-schema.js";

/** Turns the futures' costs into one total: their mean, or with risk aversion a blend of that and their CVaR. */
export class RiskMeasure {
  readonly weight: number;
  /** The share of the probability that CVaR averages over. */
  readonly tailShare: number;

  constructor(
    readonly probabilities: number[],
    readonly risk?: Risk,
  ) {
    this.weight = risk?.weight ?? 0;
    this.tailShare = 1 - (risk?.level ?? 0);
  }

  expected(costs: number[]): number {
    return weightedSum(this.probabilities, costs);
  }

  cvar(costs: number[]): number {
    return weightedSum(this.tailWeights(costs), costs);
  }

  total(costs: number[]): number {
    return (1 - this.weight) * this.expected(costs) + this.weight * this.cvar(costs);
  }

  /** How much each of these costs counts in the total, if `weight` is held to at most `mostWeight`. */
  weightsAt(costs: number[], mostWeight = 1): number[] {
    const weight = Math.min(this.weight, mostWeight);
    return this.tailWeights(costs).map((inTail, index) => (1 - weight) * this.probabilities[index] + weight * inTail);
  }

  /** Each future's share of the dearest `tailShare` of the probability. One future may straddle the tail's edge. */
  tailWeights(costs: number[]): number[] {
    const weights = costs.map(() => 0);
    let left = 1;
    for (const index of [...costs.keys()].sort((a, b) => costs[b] - costs[a])) {
      weights[index] = Math.min(left, this.probabilities[index] / this.tailShare);
      left -= weights[index];
    }
    return weights;
  }
}

export function weightedSum(weights: number[], values: number[]): number {
  return total(weights.map((weight, index) => weight * values[index]));
}
