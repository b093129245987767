import { highest, overPeriods } from "../../core/fields.js";
import { addFlow, addSwitch } from "../foreign/helpers.js";
import { product } from "../foreign/series.js";
import { type LaggedTerm, lagged, scaled } from "../foreign/terms.js";
import { quote } from "../notes.js";
import { toPoints } from "./curves.js";
import type { ModelData } from "./model-data.js";
import { fuelSupplySchema } from "./schema.js";
import type { ThermalUnit } from "./thermal.js";

/** A rule for each supply limits what units draw from it in a period. */
export function addFuelSupplies(units: ThermalUnit[], data: ModelData): void {
  const { builder, notes } = data;
  const supplies = data.elements("fuel_supply", fuelSupplySchema);
  const drawn = new Map(supplies.map(({ name }): [string, LaggedTerm[]] => [name, []]));
  for (const unit of units) {
    const { source, path } = unit;
    if ((source.fuel_supply !== undefined || source.aux_fuel_capable) && !source.p_fuel)
      notes.fault([...path, "p_fuel"], "Required with a fuel supply.");
    if (!unit.countsFuel) continue;
    const burnt = [{ id: unit.fuelId, quantity: "used" }, ...addStartFuel(unit, data)];
    const [main, auxiliary = []] = source.aux_fuel_capable ? addDualFuel(unit, burnt, data) : [burnt];
    for (const [field, terms] of [
      ["fuel_supply", main],
      ["aux_fuel_supply", auxiliary],
    ] as const) {
      const supply = source[field];
      if (supply === undefined || drawn.get(supply)?.push(...terms) !== undefined) continue;
      notes.warn(`There is no fuel supply ${quote(supply)}, so as in Egret, nothing limits that fuel.`, unit.name);
    }
  }
  for (const supply of supplies) {
    const available = data.series(supply, "fuel_available", Infinity);
    builder.addRange(supply.name, drawn.get(supply.name) ?? [], -Infinity, available, supply.path);
  }
}

/** A start burns at least the fuel of each tier for which the unit has been off long enough (Carrión and Arroyo, 2006). */
function addStartFuel(unit: ThermalUnit, { builder }: ModelData): LaggedTerm[] {
  const [hottest, ...colder] = unit.tiersOf(unit.source.startup_fuel);
  const always = scaled(unit.starts, hottest?.amount ?? 0);
  const mostExtra = Math.max(0, ...colder.map(({ amount }) => amount - hottest.amount));
  if (mostExtra === 0) return always;
  const extra = addFlow(builder, { name: `${unit.name} cold start fuel`, min: 0, max: mostExtra }, unit.path);
  for (const { periodsOff, amount } of colder) {
    const length = Math.min(periodsOff, builder.periodCount);
    const wasOn = Array.from({ length }, (_, k) => lagged(unit.on, k + 1)).flat();
    const terms = [...extra, ...scaled([...scaled(unit.on, -1), ...wasOn], amount - hottest.amount)];
    const min = overPeriods(0, builder.periodCount).map((_, t) =>
      t + unit.periodsOffBefore < periodsOff ? -Infinity : 0,
    );
    builder.addRange(`${unit.name} start after ${periodsOff} periods`, terms, min, Infinity, unit.path);
  }
  return [...always, ...extra];
}

/** Parts what a unit burns into its main and its auxiliary fuel, each at its own price. */
function addDualFuel(unit: ThermalUnit, burnt: LaggedTerm[], data: ModelData): LaggedTerm[][] {
  const { builder } = data;
  const { name, source, path } = unit;
  const hourly = toPoints(unit, "p_fuel", unit.maxMw, data).reduce(
    (most, { amount }) => Math.max(most, highest(amount)),
    0,
  );
  const max = hourly * builder.periodHours + Math.max(...unit.tiersOf(source.startup_fuel).map(({ amount }) => amount));
  const [main, auxiliary] = (["fuel_cost", "aux_fuel_cost"] as const).map((field) => {
    if (source[field] === undefined) data.notes.fault([...path, field], "Required with aux_fuel_capable.");
    const cost = product(data.series(unit, field, 0), 1 / builder.periodHours);
    return addFlow(
      builder,
      { name: `${name} ${field === "fuel_cost" ? "main" : "auxiliary"} fuel`, min: 0, max, cost },
      path,
    );
  });
  builder.addRange(`${name} fuels`, [...main, ...auxiliary, ...scaled(burnt, -1)], 0, 0, path);
  if (source.aux_fuel_blending) return [main, auxiliary];

  const isOnAuxiliary = addSwitch(builder, `${name} on auxiliary fuel`, {}, path);
  const isOnMain = [...unit.on, ...scaled(isOnAuxiliary, -1)];
  const beganOnAuxiliary = Boolean(source.aux_fuel_supply_initial);
  for (const [fuel, status, wasSo] of [
    [main, isOnMain, !beganOnAuxiliary],
    [auxiliary, isOnAuxiliary, beganOnAuxiliary],
  ] as const) {
    builder.addRange(fuel[0].id, [...fuel, ...scaled(status, -max)], -Infinity, 0, path);
    if (source.aux_fuel_online_switching) continue;
    const change = [...status, ...scaled([...lagged(status), ...unit.starts], -1)];
    builder.addRange(
      `${fuel[0].id} only from a start`,
      change,
      -Infinity,
      builder.onlyAt(0, Number(unit.wasOn && wasSo)),
      path,
    );
  }
  return [main, auxiliary];
}
