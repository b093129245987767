import { FREE } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { weightedSum } from "../../schedule/futures/risk.js";
import { commitmentOf } from "../lagrangian/groups.js";
import type { FuturePrices, FuturesPricer } from "./futures-pricer.js";
import type { FuturesSearch } from "./futures-search.js";

/** Reduced-cost fixing over all futures: how much the Lagrangian bound rises if a commitment departs from its best. */
export class FutureRegrets {
  /** The bound at these prices. */
  readonly bound: number;
  /** By decision, then cell. */
  readonly #cells: { on: Uint8Array; regret: number[] }[] = [];

  constructor(
    readonly search: FuturesSearch,
    pricer: FuturesPricer,
    prices: FuturePrices,
  ) {
    const systemBounds = search.recourses.map(({ coupling }, future) =>
      coupling.boundWithoutUnits(prices.duals[future]),
    );
    this.bound = weightedSum(prices.weights, systemBounds);
    for (const decision of search.decisions) {
      const program = pricer.load(decision, prices);
      const status = decision.asset.status.slice();
      const least = program.leastNetCost(status);
      const on = program.on();
      const regret = Array.from(on, (isOn, cell) => {
        if (status[cell] !== FREE) return Infinity;
        if (decision.isTied) return 0;
        status[cell] = 1 - isOn;
        const netCost = program.leastNetCost(status);
        status[cell] = FREE;
        return netCost - least;
      });
      this.bound += least;
      this.#cells.push({ on, regret });
    }
  }

  /** The regret up to which a number of commitments are cheap to change. */
  thresholdFor(count: number): number {
    return Float64Array.from(this.#cells.flatMap(({ regret }) => regret)).sort()[count] ?? Infinity;
  }

  /**
   * Fixes each commitment whose change would cost more than the threshold, unless the guide has changed it. Also gives
   * the least that a schedule can cost if it does not keep to that.
   */
  fixAbove(threshold: number, guide?: Schedule[]): { statuses: Int8Array[]; outsideBound: number } {
    let leastRegret = Infinity;
    const statuses = this.search.decisions.map(({ index, asset, member, futures }) => {
      const { on, regret } = this.#cells[index];
      const guided = guide ? commitmentOf(guide[futures[0]], member) : on;
      return asset.status.map((given, cell) => {
        const isKept = regret[cell] > Math.max(0, threshold) || regret[cell] === Infinity;
        if (given !== FREE || !isKept || guided[cell] !== on[cell]) return given;
        leastRegret = Math.min(leastRegret, regret[cell]);
        return on[cell];
      });
    });
    return { statuses, outsideBound: this.bound + leastRegret };
  }
}
