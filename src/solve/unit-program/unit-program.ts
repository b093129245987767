import { unitCost } from "../../model/unit/unit.js";
import type { Problem } from "../../scenario/problem.js";
import { topMwOf } from "../../scenario/problem.js";
import type { Market } from "./period.js";
import type { Plan, PricedUnit, UnitPrices } from "./priced-unit.js";
import { INITIAL_RUN } from "./ramped-run.js";
import { Room } from "./room.js";
import { RunCosts } from "./run-costs.js";
import { ShortestPath } from "./shortest-path.js";

/** Finds a unit's most profitable schedule at given prices, exactly. One instance serves all units in turn. */
export class UnitProgram {
  readonly #costs: RunCosts;
  readonly #path: ShortestPath;
  readonly #scratchMw: Float64Array;
  readonly #up: Room;
  readonly #down: Room;
  #market!: Market;

  constructor({ periodCount, reserves }: Pick<Problem, "periodCount" | "reserves">) {
    this.#costs = new RunCosts(periodCount);
    this.#path = new ShortestPath(this.#costs);
    this.#scratchMw = new Float64Array(periodCount);
    this.#up = new Room(reserves, true, periodCount);
    this.#down = new Room(reserves, false, periodCount);
  }

  load(unit: PricedUnit, prices: UnitPrices): this {
    this.#up.load(unit, prices);
    this.#down.load(unit, prices);
    this.#market = { unit, energyPrice: prices.energy, up: this.#up, down: this.#down };
    this.#costs.load(this.#market);
    return this;
  }

  /**
   * The least cost less revenue, or Infinity if the rules allow no schedule. `status` may fix more periods than the
   * unit's own does. Ramps are worked out only for runs on the best path, until that path is exact.
   */
  leastNetCost(status = this.#market.unit.status): number {
    const [market, costs] = [this.#market, this.#costs];
    for (;;) {
      const netCost = this.#path.find(market.unit, status);
      if (!market.unit.isRampBound) return netCost;
      let isExact = true;
      for (const { start, end } of this.#path.runs) {
        if (costs.isExact(start) || costs.writeFreeOutputs(market, start, end, this.#scratchMw)) continue;
        costs.makeExact(market, start);
        isExact = false;
      }
      if (isExact) return netCost;
    }
  }

  /** The schedule behind the last `leastNetCost`. It holds all its room as reserve, wherever that costs nothing. */
  plan(): Plan {
    const [market, { periodCount }] = [this.#market, this.#costs];
    const { unit } = market;
    const [on, mw] = [new Uint8Array(periodCount), new Float64Array(periodCount)];
    const reserveMw = unit.reserveCapMw.map((capMw) => (capMw > 0 ? new Float64Array(periodCount) : undefined));
    for (const { start, end } of this.#path.runs) {
      on.fill(1, Math.max(0, start), end);
      if (!this.#costs.writeFreeOutputs(market, start, end, mw))
        this.#costs.ramped.writeOutputs(market, start, end, mw);
      let beforeMw = start === INITIAL_RUN ? unit.initialMw : undefined;
      for (let t = Math.max(0, start); t < end && reserveMw.length > 0; beforeMw = mw[t++]) {
        const topMw = topMwOf(unit, t, t === start, t === end - 1 && end < periodCount);
        this.#up.fill(reserveMw, t, Math.min(topMw, (beforeMw ?? Infinity) + unit.rampUpMw) - mw[t]);
        this.#down.fill(reserveMw, t, mw[t] - Math.max(unit.minMw[t], (beforeMw ?? 0) - unit.rampDownMw));
      }
    }
    return { on, mw, reserveMw, cost: unitCost(unit, on, mw) };
  }
}
