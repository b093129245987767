import { weightedSum } from "../../schedule/futures/risk.js";
import { addOtherActivity, columnsWithState, subgradientSign } from "../lagrangian/ascent.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { ASCENT, FUTURES } from "../tuning.js";
import type { FuturePrices, FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";

export interface FuturesAscent {
  /** The best that it met. */
  prices: FuturePrices;
  /** The commitments that it met: by round, then decision, then cell. */
  samples: Uint8Array[][];
}

/**
 * Moves every future's prices against its imbalances, as `ascend` does for one, and the weights toward the dearest
 * futures. `firstStep` is in $ for one MW in one period. There is no result if a unit's own rules conflict.
 */
export function ascendFutures(
  search: FuturesSearch,
  pricer: FuturesPricer,
  start: FuturePrices,
  roundCount: number,
  firstStep: number,
): FuturesAscent | undefined {
  const { recourses, decisions, measure } = search;
  const sides = recourses.map(({ coupling }, future) => new PriceSteps(coupling, start.duals[future], firstStep));
  const prices = { duals: sides.map(({ duals }) => duals), weights: start.weights };
  const samples: Uint8Array[][] = [];
  let best = { prices: start, merit: -Infinity };

  for (let round = 0; round < roundCount && !search.isOver(); round++) {
    // Each future's share of the bound. Near the right prices, it is about that future's cost.
    const costs = sides.map(({ coupling, duals }) => coupling.boundWithoutUnits(duals));
    let bound = weightedSum(prices.weights, costs);
    const sample = decisions.map((decision) => {
      const program = pricer.load(decision, prices);
      bound += program.leastNetCost(decision.asset.status);
      const on = program.on();
      const isIdle = !on.includes(1) && !decision.asset.units.some(({ offlineReserveMw }) => offlineReserveMw);
      for (const future of isIdle ? [] : decision.futures) {
        const { coupling, activity } = sides[future];
        coupling.addActivity(activity, coupling.groups[decision.group], program.draft(future), 1);
        if (measure.weight > 0) costs[future] += program.netCostIn(future);
      }
      return on;
    });
    if (bound === Infinity) return undefined;
    search.raiseBound(bound);
    samples.push(sample);
    const idleCosts = sides.map((side) => side.addOtherActivity());
    const merit = bound - weightedSum(prices.weights, idleCosts);
    if (merit > best.merit) best = { prices: { ...prices, duals: prices.duals.map((duals) => duals.slice()) }, merit };

    for (const side of sides) side.step();
    const wanted = measure.weightsAt(
      costs.map((cost, future) => cost - idleCosts[future]),
      FUTURES.mostRiskWeight,
    );
    prices.weights = prices.weights.map((weight, future) => weight + FUTURES.weightStep * (wanted[future] - weight));
  }
  return { prices: best.prices, samples };
}

/** One future's prices, each with a step of its own. */
class PriceSteps {
  readonly duals: Float64Array;
  /** By row, at those prices. */
  readonly activity: Float64Array;
  readonly #steps: Float64Array;
  /** By row: how many steps it has taken in one direction, with that direction's sign. */
  readonly #streaks: Int32Array;
  readonly #isIdle: Uint8Array;
  readonly #rows: number[];

  constructor(
    readonly coupling: Coupling,
    start: Float64Array,
    firstStep: number,
  ) {
    this.duals = start.slice();
    this.activity = new Float64Array(start.length);
    this.#steps = start.map((_, row) => firstStep / (coupling.rowWeights[row] || 1));
    this.#streaks = new Int32Array(start.length);
    this.#isIdle = columnsWithState(coupling.milp);
    this.#rows = coupling.milp.systemRows.filter((row) => row < start.length);
  }

  addOtherActivity(): number {
    return addOtherActivity(this.activity, this.coupling, this.duals, this.#rows, this.#isIdle);
  }

  /** The worst future alone pays for the last capacity, at many times the typical price, so a long climb speeds up. */
  step(): void {
    const { coupling, duals, activity } = this;
    for (const row of this.#rows) {
      const sign = subgradientSign(coupling.milp, row, duals[row], activity[row]);
      const streak = sign * this.#streaks[row];
      const shrink = streak < 0 ? ASCENT.stepShrink : 1;
      const moved = coupling.withValidSign(row, duals[row] + sign * this.#steps[row] * shrink);
      const growth = streak > FUTURES.longClimb.steps ? FUTURES.longClimb.stepGrowth : ASCENT.stepGrowth;
      if (moved !== duals[row]) this.#steps[row] *= streak < 0 ? shrink : growth;
      this.#streaks[row] = sign * (streak > 0 && moved !== duals[row] ? streak + 1 : 1);
      duals[row] = moved;
    }
    activity.fill(0);
  }
}
