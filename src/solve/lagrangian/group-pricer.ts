import type { Clock } from "../clock.js";
import { FleetPricer } from "../unit-program/fleet-pricer.js";
import { type Draft, netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import type { Coupling } from "./coupling.js";
import type { Group } from "./groups.js";
import { SharedProgram } from "./shared-program.js";

/** Finds a group's best plan at the duals of the coupling's rows, over all the futures that share its commitment. */
export class GroupPricer {
  /** Those of the last `load`. They stay valid until the next call of one of the coupling's methods. */
  prices!: UnitPrices;
  /** By future. */
  readonly #fleets: FleetPricer[];
  /** By number of units. */
  readonly #shared: SharedProgram[] = [];
  #loaded: FleetPricer | SharedProgram;
  #status!: Int8Array;
  /** Of the group's futures together. */
  #weight = 1;
  #netCost = 0;

  constructor(
    readonly coupling: Coupling,
    clock: Clock,
  ) {
    this.#fleets = coupling.futures.map(({ problem }) => new FleetPricer(problem, clock));
    this.#loaded = this.#fleets[0];
  }

  load(group: Group, duals: Float64Array): this {
    const { futures } = this.coupling;
    const { asset, assets } = group;
    this.prices = this.coupling.pricesFor(group, duals);
    this.#status = asset.status;
    this.#weight = assets.length > 1 ? 1 : futures[group.futures[0]].weight;
    if (assets.length === 1) {
      this.#loaded = this.#fleets[group.futures[0]].load(
        asset,
        this.#weight === 1 ? this.prices : scaled(this.prices, 1 / this.#weight),
      );
      return this;
    }
    this.#shared[asset.units.length] ??= new SharedProgram(futures, asset.units.length);
    this.#loaded = this.#shared[asset.units.length].load(assets, this.prices);
    return this;
  }

  /** As in `Pricer`, with each future's costs at its weight. */
  leastNetCost(status = this.#status): number {
    this.#netCost = this.#weight * this.#loaded.leastNetCost(status);
    return this.#netCost;
  }

  plan(): Plan {
    if (this.#loaded instanceof FleetPricer) {
      const plan = this.#loaded.plan();
      return this.#weight === 1 ? plan : { ...plan, cost: this.#weight * plan.cost };
    }
    const { on, startCells, mw, reserveMw, fuel } = this.draft();
    const copies = { on: on.slice(), mw: mw.slice(), reserveMw: reserveMw.map((held) => held?.slice()) };
    const plan = { ...copies, startCells, fuel: this.prices.fuel && fuel?.slice(), cost: 0 };
    plan.cost = this.#netCost - netCostOf(plan, this.prices);
    return plan;
  }

  draft(): Draft {
    return this.#loaded.draft();
  }
}

function scaled({ energy, reserves, on, start, fuel }: UnitPrices, factor: number): UnitPrices {
  const times = (prices: Float64Array): Float64Array => prices.map((price) => factor * price);
  return {
    energy: times(energy),
    reserves: reserves.map(times),
    fuel: fuel && times(fuel),
    on: on && times(on),
    start: start && times(start),
  };
}
