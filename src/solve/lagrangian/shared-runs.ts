import type { Problem } from "../../core/problem.js";
import { type Run, UnitRuns } from "../unit-program/unit-runs.js";

/**
 * A unit's runs as the shortest path sees them when all futures share its commitment: each costs the weighted sum of
 * what it costs in each future, at that future's prices.
 */
export class SharedRuns extends UnitRuns {
  /** By future. */
  readonly futures: UnitRuns[];
  #weights: number[] = [];

  constructor(problems: Problem[]) {
    super(problems[0]);
    this.futures = problems.map((problem) => new UnitRuns(problem));
  }

  /** To be called once each future is loaded. The weights are above 0, and add up to 1. */
  combine(weights: number[]): void {
    const { costs, switchCosts, futures } = this;
    this.#weights = weights;
    this.priced = futures[0].priced;
    costs.isExact.fill(0);
    while (costs.exactStarts.length > 0) costs.exactStarts.pop();
    for (const sums of [costs.asFirst, costs.asLast, costs.prefix, switchCosts.atStart, switchCosts.atStop])
      sums.fill(0);
    switchCosts.idleCost = 0;
    for (const [future, weight] of weights.entries()) {
      const own = futures[future];
      addWeighted(costs.asFirst, weight, own.costs.asFirst);
      addWeighted(costs.asLast, weight, own.costs.asLast);
      addWeighted(costs.prefix, weight, own.costs.prefix);
      addWeighted(switchCosts.atStart, weight, own.switchCosts.atStart);
      addWeighted(switchCosts.atStop, weight, own.switchCosts.atStop);
      switchCosts.idleCost += weight * own.switchCosts.idleCost;
    }
  }

  /** Ramps are worked out only in the futures in which they bind. The others' lower bounds stand in for other runs. */
  override confirm(run: Run): boolean {
    let isExact = true;
    for (const own of this.futures) isExact = own.confirm(run) && isExact;
    if (isExact) return true;
    const { costs } = this;
    const { start } = run;
    costs.exactCosts[start + 1] ??= new Float64Array(costs.periodCount + 1);
    const sums = costs.exactCosts[start + 1].fill(0);
    for (const [future, weight] of this.#weights.entries()) {
      const own = this.futures[future].costs;
      for (let end = start + 1; end < sums.length; end++) sums[end] += weight * own.of(start, end);
    }
    if (!costs.isExact[start + 1] && start >= 0) costs.exactStarts.push(start);
    costs.isExact[start + 1] = 1;
    return false;
  }
}

function addWeighted(sums: Float64Array, weight: number, values: Float64Array): void {
  for (let k = 0; k < sums.length; k++) sums[k] += weight * values[k];
}
