import { ownValue } from "../core/fields.js";
import type { Result } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import type { UnitResult } from "../parts/units/result-schema.js";

/** What a similar solve found. It only guides the search, so nothing in it has to be right. */
export interface WarmStart {
  /** $/MWh by period. */
  energyPrice: number[];
  /** $/MW an hour, by product, then period. */
  reservePrice: (number[] | undefined)[];
  /** By unit: absent for one that the similar solve did not have. */
  units: (Pick<UnitResult, "on" | "mw"> | undefined)[];
  /** By unit, where that commitment has lost some capacity: its statuses, with those free that may make up for the loss. */
  repairs?: number[][];
  /** Whether a change from those units' commitment must gain something. */
  staysNear?: boolean;
}

export function warmStartFrom(base: Result, scenario: Scenario): WarmStart | undefined {
  const prices = base.solver.boundPrices ?? base.prices;
  if (prices?.energy.length !== periodCountOf(scenario)) return undefined;
  const units = new Map(base.units.map((unit) => [unit.id, unit]));
  return {
    energyPrice: prices.energy,
    reservePrice: (scenario.reserves ?? []).map(({ id }) => ownValue(prices.reserves, id)),
    units: scenario.units.map(({ id }) => units.get(id)),
  };
}
