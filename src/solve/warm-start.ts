import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { ownValue } from "../scenario/system.js";
import type { Result } from "../schedule/result.js";

/** What a similar solve found. It only guides the search, so nothing in it has to be right. */
export interface WarmStart {
  /** $/MWh by period. */
  energyPrice: number[];
  /** $/MW an hour, by product, then period. */
  reservePrice: (number[] | undefined)[];
  /** By unit, then period. */
  on: (number[] | undefined)[];
}

export function warmStartFrom(base: Result, scenario: Scenario): WarmStart | undefined {
  const prices = base.solver.boundPrices ?? base.prices;
  if (prices?.energy.length !== periodCountOf(scenario)) return undefined;
  const on = new Map(base.units.map((unit) => [unit.id, unit.on]));
  return {
    energyPrice: prices.energy,
    reservePrice: (scenario.reserves ?? []).map(({ id }) => ownValue(prices.reserves, id)),
    on: scenario.units.map(({ id }) => on.get(id)),
  };
}
