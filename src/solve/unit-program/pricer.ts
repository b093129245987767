import type { Asset } from "./asset.js";

/** What an asset is paid for each of its quantities, by cell. One that no row of the system uses has no price. */
export interface UnitPrices {
  /** $ for one MW in one period. */
  energy: Float64Array;
  /** The same, by reserve product. */
  reserves: Float64Array[];
  /** $ for a period on. */
  on?: Float64Array;
  /** $ for a start. */
  start?: Float64Array;
  /** $ for a unit of fuel burnt along a metered fuel curve. */
  fuel?: Float64Array;
}

/** One asset's schedule, by cell. */
export interface Draft {
  on: Uint8Array;
  startCells: number[];
  mw: Float64Array;
  /** By product. */
  reserveMw: (Float64Array | undefined)[];
  /** Means something only for units with a metered fuel curve. */
  fuel?: Float64Array;
}

/** A schedule to keep, and its cost before any revenue. */
export interface Plan extends Draft {
  cost: number;
}

/** Solves the pricing problem of the decomposition: an asset's most profitable schedule at given prices. */
export interface Pricer {
  /** The prices must not change until the next `load`. */
  load(asset: Asset, prices: UnitPrices): Pricer;
  /**
   * The least cost less revenue, or Infinity if the rules allow no schedule. It is never above the true least, so
   * bounds built on it hold. `status` may fix more cells than the asset's own does.
   */
  leastNetCost(status?: Int8Array): number;
  /** The schedule behind the last `leastNetCost`. */
  plan(): Plan;
  /** The same without its cost, in storage that the next call may reuse. */
  draft(): Draft;
}

/** A plan's cost less its revenue. */
export function netCostOf({ cost, on, startCells, mw, reserveMw, fuel }: Plan, prices: UnitPrices): number {
  let netCost = cost - worthOf(mw, prices.energy) - worthOf(on, prices.on) - worthOf(fuel, prices.fuel);
  for (let product = 0; product < reserveMw.length; product++) {
    netCost -= worthOf(reserveMw[product], prices.reserves[product]);
  }
  if (prices.start) for (const cell of startCells) netCost -= prices.start[cell];
  return netCost;
}

function worthOf(amounts?: ArrayLike<number>, prices?: Float64Array): number {
  let worth = 0;
  if (amounts && prices) for (let cell = 0; cell < prices.length; cell++) worth += prices[cell] * amounts[cell];
  return worth;
}
