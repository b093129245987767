import { highest, type Series } from "../../core/fields.js";
import type { Term } from "../foreign/builder.js";
import { combine, tidy } from "../foreign/series.js";
import { toPoints } from "./curves.js";
import type { Element, ModelData } from "./model-data.js";
import { fuelSupplySchema, type Thermal } from "./schema.js";

/** What a unit pays for its fuel and, if a supply limits it, the id under which its use is counted. */
export interface UnitFuel {
  price: Series;
  fuelId?: string;
}

/** The output of a unit that only stands for a choice. It is priced so that it gives none. */
const TOKEN_MW = 0.001;

/** Each unit on a supply gets a fuel of its own, as each has its own price. A rule a supply limits their sum. */
export function addFuelSupplies(units: Element<Thermal>[], data: ModelData): Map<string, UnitFuel> {
  const { builder, notes } = data;
  const fuels = new Map<string, UnitFuel>();
  const supplies = new Map(data.elements("fuel_supply", fuelSupplySchema).map((supply) => [supply.name, supply]));
  const termsBySupply = new Map([...supplies.keys()].map((name): [string, Term[]] => [name, []]));
  for (const unit of units) {
    const { name, source, path } = unit;
    const premium = premiumOf(unit, units, data);
    const price = data.series(unit, premium !== undefined && premium <= 0 ? "aux_fuel_cost" : "fuel_cost", 0);
    fuels.set(name, { price });
    if (source.fuel_supply === undefined || Number(premium) <= 0) continue;
    const supply = supplies.get(source.fuel_supply);
    if (!supply || !source.p_fuel) {
      const cause = supply ? "Needs p_fuel." : `There is no fuel supply ${JSON.stringify(source.fuel_supply)}.`;
      notes.fault([...path, "fuel_supply"], cause);
      continue;
    }
    const fuelId = `${name} fuel`;
    fuels.set(name, { price, fuelId });
    builder.add("fuels", { id: fuelId, price }, [...path, "fuel_cost"]);
    const used = { id: fuelId, quantity: "used" };
    if (premium === undefined) termsBySupply.get(supply.name)?.push(used);
    else addDualFuel(unit, used, data.series(supply, "fuel_available", Infinity), premium, data);
  }
  for (const supply of supplies.values()) {
    const terms = termsBySupply.get(supply.name) ?? [];
    const available = data.series(supply, "fuel_available", Infinity);
    if (terms.length > 0) builder.addRange(supply.name, terms, -Infinity, available, supply.path);
  }
  return fuels;
}

/** By how much a unit's auxiliary fuel is dearer. Nothing if it has none, or none that can be expressed. */
function premiumOf(unit: Element<Thermal>, units: Element<Thermal>[], data: ModelData): number | undefined {
  const { name, source } = unit;
  if (!source.aux_fuel_capable) return undefined;
  const prices = [data.series(unit, "aux_fuel_cost", Infinity), data.series(unit, "fuel_cost", 0)];
  const premium = combine(prices, (auxiliary, main) => auxiliary - main);
  const sharesSupply =
    source.fuel_supply && units.some((other) => other !== unit && other.source.fuel_supply === source.fuel_supply);
  if (source.aux_fuel_supply || typeof premium !== "number" || premium === Infinity || (sharesSupply && premium > 0)) {
    data.notes.warn("The unit's auxiliary fuel is left out: it burns only its main fuel.", name);
    return undefined;
  }
  if (!source.aux_fuel_online_switching) {
    data.notes.warn("The unit may change its fuel while it runs here, so the cost may be lower than Egret's.", name);
  }
  return premium;
}

/** All that the unit burns pays the main fuel's price. What is auxiliary fuel pays the premium too, as a penalty. */
function addDualFuel(unit: Element<Thermal>, used: Term, available: Series, premium: number, data: ModelData): void {
  const { builder, notes } = data;
  const { name, source, path } = unit;
  notes.warn("What the auxiliary fuel costs more shows among the penalties.", name);
  if (source.aux_fuel_blending) {
    builder.addRange(`${name} main fuel`, [used], -Infinity, available, path, premium);
    return;
  }
  // With no blending, a switch lifts the supply's limit and puts the premium on all of the period's fuel.
  const id = builder.ids.free(`${name} on auxiliary fuel`, "switch");
  builder.add("units", { id, bus: source.bus, maxMw: TOKEN_MW, marginalCost: 2 * data.mismatchCost }, path);
  const hourlyFuel = Math.max(...toPoints(unit, "p_fuel", data).map(({ amount }) => highest(amount)));
  const startFuel = Array.isArray(source.startup_fuel)
    ? source.startup_fuel.map(([, fuel]) => fuel)
    : source.startup_fuel;
  const most = tidy(hourlyFuel * builder.periodHours + Math.max(0, highest(startFuel ?? 0)));
  const limit = combine([available], (amount) => Math.min(amount, most));
  builder.addRange(`${name} main fuel`, [used, { id, quantity: "on", factor: -most }], -Infinity, limit, path);
  builder.addRange(
    `${name} auxiliary fuel`,
    [used, { id, quantity: "on", factor: most }],
    -Infinity,
    most,
    path,
    premium,
  );
}
