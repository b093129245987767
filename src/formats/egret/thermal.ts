import { highest, lowest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import { type ItemOf, unlessUnlimited } from "../foreign/builder.js";
import { combine, product, tidy, unlessZero } from "../foreign/series.js";
import { toPoints } from "./curves.js";
import type { Element, ModelData } from "./model-data.js";
import type { Thermal } from "./schema.js";

type Unit = ItemOf<"units">;

/** `fuelPrice` is what its fuel costs. With `fuelId`, the unit burns that fuel; without, its fuel is plain cost. */
export function toUnit(unit: Element<Thermal>, data: ModelData, fuelPrice: Series, fuelId?: string): Unit {
  const { name, source } = unit;
  const { notes } = data;
  const minMw = data.series(unit, "p_min", 0);
  const maxMw = data.series(unit, "p_max", 0);
  if (lowest(maxMw) === 0 && highest(maxMw) > 0)
    notes.warn("Where p_max is 0, the unit is off here. In Egret it may stay on.", name);
  if (source.must_run) notes.warn("must_run is not read, as Egret reads only fixed_commitment.", name);
  if (source.startup_curve?.length || source.shutdown_curve?.length) {
    notes.warn("Start-up and shutdown curves are left out: the unit gives nothing while it is off.", name);
  }
  return {
    id: data.builder.ids.free(name, "generator"),
    bus: source.bus,
    group: source.fuel?.toString(),
    minMw,
    maxMw,
    noLoadCost: unlessZero(data.series(unit, "non_fuel_no_load_cost", 0)),
    ...toCosts(unit, data, fuelPrice, fuelId),
    shutdownCost: unlessZero(source.shutdown_cost),
    minUpHours: source.min_up_time,
    minDownHours: source.min_down_time,
    initialStatusHours: source.initial_status,
    initialMw: source.initial_p_output,
    rampUpMwPerHour: unlessUnlimited(source.ramp_up_60min),
    rampDownMwPerHour: unlessUnlimited(source.ramp_down_60min),
    startupLimitMw: toSwitchingLimit(unit, "startup_capacity", source.ramp_up_60min, data),
    shutdownLimitMw: toSwitchingLimit(unit, "shutdown_capacity", source.ramp_down_60min, data),
    ...toCommitment(unit, maxMw, data),
  };
}

/** A fuel curve wins over a cost curve, but a start-up cost over start-up fuel. */
function toCosts(unit: Element<Thermal>, data: ModelData, fuelPrice: Series, fuelId?: string): Partial<Unit> {
  const { name, source, path } = unit;
  const { notes } = data;
  const paysStartFuel = source.startup_cost === undefined && source.startup_fuel !== undefined;
  if ((source.p_fuel || paysStartFuel) && source.fuel_cost === undefined) {
    notes.fault([...path, "fuel_cost"], "Required with p_fuel or startup_fuel.");
  }
  if (source.p_fuel && source.p_cost) notes.warn("p_cost is not read beside p_fuel, as in Egret.", name);
  const tiersOf = (start: Thermal["startup_cost"] = 0): number[][] =>
    typeof start === "number" ? [[0, start]] : start;
  const tiers = tiersOf(source.startup_cost ?? source.startup_fuel);
  const meanPrice = typeof fuelPrice === "number" ? fuelPrice : fuelPrice.reduce((a, b) => a + b) / fuelPrice.length;
  // A start burns one amount of fuel here. The coldest start's keeps every schedule within the supply.
  const startupFuel = fuelId ? (tiersOf(source.startup_fuel).at(-1)?.[1] ?? 0) : 0;
  if (fuelId && tiersOf(source.startup_fuel).some(([, fuel]) => fuel !== startupFuel)) {
    notes.warn("Against its fuel supply, every start counts as a cold one.", name);
  }
  if (paysStartFuel && typeof fuelPrice !== "number" && tiers.some(([, fuel]) => fuel !== startupFuel)) {
    notes.warn("Start-up fuel is priced at the mean fuel cost.", name);
  }
  const startupTiers = tiers.map(([hoursOff, amount]) => {
    const cost = (source.non_fuel_startup_cost ?? 0) + amount * (paysStartFuel ? meanPrice : 1);
    return { hoursOff, cost: tidy(cost - startupFuel * meanPrice) };
  });
  const starts = startupTiers.length > 1 ? { startupTiers } : { startupCost: unlessZero(startupTiers[0]?.cost) };
  const points = toPoints(unit, source.p_fuel ? "p_fuel" : "p_cost", data);
  if (!fuelId) {
    const price = source.p_fuel ? fuelPrice : 1;
    return { ...starts, costCurve: points.map(({ mw, amount }) => ({ mw, cost: product(amount, price) })) };
  }
  const fuelCurve = points.map(({ mw, amount }) => ({ mw, fuel: amount }));
  return { ...starts, fuel: fuelId, fuelCurve, startupFuel: unlessZero(startupFuel) };
}

/** The default is half an hour's ramp above the minimum, and what lies above the minimum is scaled to the period. */
function toSwitchingLimit(
  unit: Element<Thermal>,
  field: "startup_capacity" | "shutdown_capacity",
  rampMwPerHour: number | undefined,
  data: ModelData,
): number | undefined {
  const { periodHours } = data.builder;
  const minMw = data.series(unit, "p_min", 0);
  const givenMw = unit.source[field] === undefined ? undefined : data.series(unit, field, 0);
  const roomMw = givenMw === undefined ? (rampMwPerHour ?? Infinity) / 2 : combine([givenMw, minMw], (a, b) => a - b);
  const limitMw = combine([minMw, roomMw], (min, room) => min + room * periodHours);
  if (typeof limitMw !== "number")
    data.notes.warn(`${field} varies over time, and its highest value is used.`, unit.name);
  return unlessUnlimited(highest(limitMw));
}

function toCommitment(unit: Element<Thermal>, maxMw: Series, data: ModelData): Pick<Unit, "mustRun" | "commitment"> {
  const fixed = data.series(unit, "fixed_commitment", -1);
  if (fixed === -1) return {};
  if (fixed === 1) return { mustRun: true };
  const statuses = overPeriods(fixed, data.builder.periodCount);
  return { commitment: statuses.map((status, t) => (status < 0 || valueAt(maxMw, t) === 0 ? null : status)) };
}
