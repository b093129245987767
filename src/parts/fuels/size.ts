import { highest, largestSize } from "../../core/fields.js";
import type { Scenario } from "../common/scenario.js";
import type { ScenarioUnit } from "../units/schema.js";

/** The most of a fuel's quantity that goes with one MWh. Fuels are measured in any unit, so this is their scale. */
export function fuelPerMwOf({ units, fuels = [] }: Scenario, fuelId: string, quantity: string): number {
  const used = units.reduce((most, unit) => (unit.fuel === fuelId ? Math.max(most, burnSizeOf(unit)) : most), 0);
  return quantity === "used" ? used : used * largestSize(fuels.find(({ id }) => id === fuelId)?.emissions ?? 0);
}

/** About what a unit burns for one MWh. */
export function burnSizeOf({ heatRate = 0, fuelCurve, startupFuel = 0, maxMw }: ScenarioUnit): number {
  const perMwh = fuelCurve
    ? highest(fuelCurve.map(({ fuel }) => highest(fuel))) / (highest(fuelCurve[fuelCurve.length - 1].mw) || 1)
    : highest(heatRate);
  return perMwh || startupFuel / (highest(maxMw) || 1);
}
