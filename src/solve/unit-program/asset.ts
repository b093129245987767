import type { Plant, Reserve, Unit } from "../../core/problem.js";
import { type PricedUnit, toPricedUnit } from "./priced-unit.js";

/**
 * What is priced as one: a unit, or a plant with its modes. Its series are by *cell*: all periods
 * of its first unit, then those of the next. For a lone unit, a cell is a period.
 */
export interface Asset {
  units: Unit[];
  plant?: Plant;
  /** The same units, as the dynamic program takes them. */
  pricedUnits: PricedUnit[];
  /** By cell. */
  status: Int8Array;
  maxMw: number[];
  /** Whether the dynamic program knows all of its rules. If not, a MILP prices it. */
  hasProgram: boolean;
  /** Whether identical ones may enter a MILP as a count of how many are on. */
  isCountable: boolean;
}

/** `counted`: the dynamic program and `Copies` both follow the rule. `priced`: only the program does. */
type Support = "counted" | "priced" | "milpOnly";

/** A new rule starts as `milpOnly`: units that use it are then slow to price, but right. */
const SUPPORT: Record<keyof Unit, Support> = {
  bus: "counted",
  minMw: "counted",
  maxMw: "counted",
  curves: "counted",
  status: "counted",
  mayStart: "counted",
  mayStop: "counted",
  minUpPeriods: "counted",
  minDownPeriods: "counted",
  restartCost: "counted",
  firstStartCost: "counted",
  shutdownCost: "counted",
  maxStarts: "counted",
  isInitiallyOn: "counted",
  initialMw: "counted",
  rampUpMw: "counted",
  rampDownMw: "counted",
  startupLimitMw: "counted",
  shutdownLimitMw: "counted",
  shutdownLimitWithReserveMw: "priced",
  // The program leaves it out of paid reserve, which keeps bounds valid. Dispatches hold it.
  rampDownCountsUpReserve: "counted",
  providesReserve: "counted",
  offers: "priced",
  trips: "priced",
  responseDownMw: "counted",
  // Rows of the system hold these.
  offCurves: "counted",
  byproducts: "counted",
  participation: "counted",
  mayBeLost: "counted",
  finalLimit: "priced",
  offlineReserveMw: "priced",
  startFuelCost: "counted",
  meteredFuel: "priced",
  termsKey: "counted",
};

/** Takes a lone unit, or a plant and its modes. */
export function toAsset(units: Unit[], reserves: Reserve[], plant?: Plant): Asset {
  const pricedUnits = units.map((unit) => toPricedUnit(unit, reserves));
  const support = units.flatMap((unit) =>
    (Object.keys(unit) as (keyof Unit)[]).flatMap((rule) =>
      unit[rule] === undefined ? [] : (SUPPORT[rule] ?? "milpOnly"),
    ),
  );
  return {
    units,
    plant,
    pricedUnits,
    status: plant ? Int8Array.from(units.flatMap(({ status }) => [...status])) : units[0].status,
    maxMw: plant ? units.flatMap(({ maxMw }) => maxMw) : units[0].maxMw,
    hasProgram: !support.includes("milpOnly"),
    isCountable: !plant && support.every((level) => level === "counted") && splitsAtSameCost(pricedUnits[0]),
  };
}

/** Whether the average of several such units can, as a rule, be dealt out to them again at the same cost. */
function splitsAtSameCost({ isRampBound, maxStarts, curves, isExact }: PricedUnit): boolean {
  return !isRampBound && maxStarts >= curves.length && (isExact || curves.some(({ parabola }) => parabola));
}
