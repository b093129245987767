import { unitCost } from "../../parts/units/model/unit.js";
import type { Problem } from "../../scenario/problem.js";
import { topMwOf } from "../../scenario/problem.js";
import type { Asset } from "./asset.js";
import type { Market } from "./period.js";
import type { Draft, Plan, Pricer, UnitPrices } from "./pricer.js";
import { INITIAL_RUN } from "./ramped-run.js";
import { Room } from "./room.js";
import { RunCosts } from "./run-costs.js";
import { ShortestPath } from "./shortest-path.js";
import { SwitchCosts } from "./switch-costs.js";

/** Finds a unit's most profitable schedule at given prices, exactly. One instance serves all units in turn. */
export class UnitProgram implements Pricer {
  readonly #costs: RunCosts;
  readonly #switchCosts: SwitchCosts;
  readonly #path: ShortestPath;
  readonly #draft: Draft;
  readonly #up: Room;
  readonly #down: Room;
  #market!: Market;

  constructor({ periodCount, reserves }: Pick<Problem, "periodCount" | "reserves">) {
    this.#costs = new RunCosts(periodCount);
    this.#switchCosts = new SwitchCosts(periodCount);
    this.#path = new ShortestPath(this.#costs, this.#switchCosts);
    const series = (): Float64Array => new Float64Array(periodCount);
    this.#draft = { on: new Uint8Array(periodCount), startCells: [], mw: series(), reserveMw: reserves.map(series) };
    this.#up = new Room(reserves, true, periodCount);
    this.#down = new Room(reserves, false, periodCount);
  }

  load({ pricedUnits }: Asset, prices: UnitPrices): this {
    const unit = pricedUnits[0];
    this.#switchCosts.load(unit, prices);
    this.#up.load(unit, prices);
    this.#down.load(unit, prices);
    this.#market = { unit, energyPrice: prices.energy, up: this.#up, down: this.#down };
    this.#costs.load(this.#market);
    return this;
  }

  /** Ramps are worked out only for the runs on the best path, until that path is exact. */
  leastNetCost(status = this.#market.unit.status): number {
    const market = this.#market;
    const costs = this.#costs;
    for (;;) {
      const netCost = this.#path.find(market.unit, status);
      if (!market.unit.isRampBound) return netCost;
      let isExact = true;
      for (const { start, end } of this.#path.runs) {
        if (costs.isExact[start + 1] || costs.writeFreeOutputs(market, start, end, this.#draft.mw)) continue;
        costs.makeExact(market, start);
        isExact = false;
      }
      if (isExact) return netCost;
    }
  }

  /** The plan holds all its room as reserve, wherever that costs nothing. */
  plan(): Plan {
    const { unit } = this.#market;
    const { on, startCells, mw, reserveMw } = this.draft();
    const held = reserveMw.map((heldMw, product) => (unit.reserveCapMw[product] > 0 ? heldMw?.slice() : undefined));
    return { on: on.slice(), startCells, mw: mw.slice(), reserveMw: held, cost: unitCost(unit, on, mw) };
  }

  draft(): Draft {
    const market = this.#market;
    const { periodCount } = this.#costs;
    const { unit } = market;
    const { on, mw, reserveMw } = this.#draft;
    this.#draft.startCells = [];
    on.fill(0);
    mw.fill(0);
    for (const heldMw of reserveMw) heldMw?.fill(0);
    for (const { start, end } of this.#path.runs) {
      if (start !== INITIAL_RUN) this.#draft.startCells.push(start);
      on.fill(1, Math.max(0, start), end);
      if (!this.#costs.writeFreeOutputs(market, start, end, mw))
        this.#costs.ramped.writeOutputs(market, start, end, mw);
      for (let t = Math.max(0, start); t < end && reserveMw.length > 0; t++) {
        const isTied = t !== start && (t > 0 || unit.initialMw !== undefined);
        const beforeMw = t > 0 ? mw[t - 1] : (unit.initialMw ?? 0);
        const topMw = topMwOf(unit, t, t === start, t === end - 1 && end < periodCount);
        this.#up.fill(reserveMw, t, Math.min(topMw, isTied ? beforeMw + unit.rampUpMw : topMw) - mw[t]);
        this.#down.fill(reserveMw, t, mw[t] - Math.max(unit.minMw[t], isTied ? beforeMw - unit.rampDownMw : 0));
      }
    }
    return this.#draft;
  }
}
