import { type Curve, curveThrough, tangentCurve, WIDEST_REAL_RANGE_MW } from "../../core/curve.js";
import { clearlyExceeds, highest, overPeriods, type Series, valueAt } from "../../core/fields.js";
import { FREE, type Problem, type Provider, type Unit } from "../../core/problem.js";
import { type Burning, fuelCurvesOf, meterSizeOf } from "../fuels/problem.js";
import {
  awaitsStart,
  beginsAfterTrip,
  fixedStatusesOf,
  hasTimeToStart,
  isDerating,
  isTripped,
  mostMwOf,
  pendingStartOf,
} from "./availability.js";
import { offCurveMwOf } from "./off-curves.js";
import type { ScenarioUnit } from "./schema.js";
import { segmentCurve } from "./segments.js";

/** Tangents start out close enough to miss the cost at full output by about this share. */
const FIRST_TANGENT_ERROR = 1e-4;
/** Keeps the work in step with the horizon when a unit's limits differ in every period. */
const MOST_RAMP_ORIGINS = 20;
const MOST_FORGIVEN_RATES = 20;

/** What other kinds mean for a unit's own rules. */
export interface Surroundings {
  burning?: Burning;
  /** For a mode: how long its plant has been off before the horizon. */
  plantHoursOff?: number;
  /** Whether it provides a product that may be held while off. */
  mayHoldOffline: boolean;
}

/** A unit's own rules and costs. */
export function toUnit(
  unit: ScenarioUnit,
  horizon: Pick<Problem, "periodCount" | "periodHours">,
  { burning, plantHoursOff, mayHoldOffline }: Surroundings,
): Omit<Unit, "bus" | "byproducts" | "participation" | "mayBeLost" | "termsKey" | keyof Provider> {
  const { periodCount, periodHours } = horizon;
  const { initialStatusHours = -Infinity, minUpHours = 0, minDownHours = 0 } = unit;
  const isInitiallyOn = initialStatusHours > 0;
  const maxMw = overPeriods(unit.maxMw, periodCount).map((_, t) => mostMwOf(unit, t));
  const minMw = maxMw.map((mostMw, t) => Math.min(mostMw, valueAt(unit.minMw ?? 0, t)));
  const periodsToReach = (hours: number, servedHours = 0): number =>
    Math.max(0, Math.ceil((hours - 1e-6 * Math.max(hours, 1e-3) - servedHours) / periodHours));
  const forgiving = (limitMw = Infinity, floorsMw = minMw): number =>
    floorsMw.reduce((mostMw, mw) => (mw > mostMw && !clearlyExceeds(mw, limitMw) ? mw : mostMw), limitMw);
  const limitsOf = (limitMw: Series = Infinity): number[] =>
    typeof limitMw === "number"
      ? overPeriods(forgiving(limitMw), periodCount)
      : limitMw.map((mw, t) => forgiving(mw, minMw.slice(Math.max(0, t - 1), t + 1)));
  const startupLimitMw = limitsOf(unit.startupLimitMw);
  const shutdownLimitMw = forgiving(unit.shutdownLimitMw);
  const withReserveMw =
    unit.shutdownLimitWithReserveMw === undefined ? undefined : limitsOf(unit.shutdownLimitWithReserveMw);
  const { initialMw = 0, initialUpReserveMw = 0 } = unit;
  const levelsMw = new Set([initialMw, startupLimitMw[periodCount - 1], shutdownLimitMw, ...minMw, ...maxMw]);
  levelsMw.delete(Infinity);

  const trips = unit.forcedOutages && maxMw.map((_, t) => isTripped(unit, t));
  const firstTrip = trips?.includes(true) ? trips.indexOf(true) : Infinity;
  const owedPeriods = periodsToReach(isInitiallyOn ? minUpHours : minDownHours, Math.abs(initialStatusHours));
  const heldPeriods = isInitiallyOn ? Math.min(owedPeriods, firstTrip) : owedPeriods;
  const minDownPeriods = Math.max(1, periodsToReach(minDownHours));
  const endsLowEnough = (t: number): boolean =>
    t > 0
      ? minMw[t - 1] <= Math.min(shutdownLimitMw, withReserveMw?.[t] ?? Infinity)
      : !clearlyExceeds(initialMw, shutdownLimitMw) &&
        !clearlyExceeds(initialMw + initialUpReserveMw, withReserveMw?.[0] ?? shutdownLimitMw);
  // A mode with no starts left may still be entered from another.
  const hasStarts = unit.maxStarts !== 0 || plantHoursOff !== undefined;
  const mayStart = minMw.map(
    (mw, t) => t >= heldPeriods && mw <= startupLimitMw[t] && hasStarts && hasTimeToStart(unit, t),
  );
  const mayStop = minMw.map((_, t) => trips?.[t] || (t >= heldPeriods && endsLowEnough(t)));

  const status = new Int8Array(periodCount);
  const fixed = fixedStatusesOf(unit);
  const pendingStart = pendingStartOf(unit) ?? -1;
  // After a trip, even a unit that must run waits until it may start.
  let isRecovering = beginsAfterTrip(unit, periodHours);
  let mayStartFrom = isInitiallyOn ? 0 : heldPeriods;
  for (let t = 0, before = Number(isInitiallyOn); t < periodCount; before = status[t++]) {
    if (before === 1 && maxMw[t] === 0) mayStartFrom = t + minDownPeriods;
    isRecovering = (isRecovering && before === 0) || trips?.[t] === true;
    const mustWait = isRecovering && (t < mayStartFrom || !hasTimeToStart(unit, t));
    const asked = unit.mustRun ? Number(!mustWait) : (fixed?.[t] ?? FREE);
    const isOff = maxMw[t] === 0 || awaitsStart(unit, t, periodHours);
    const given = isOff ? 0 : asked === FREE && t <= pendingStart ? Number(t === pendingStart) : asked;
    const isStuck = before === 1 ? !mayStop[t] : before === 0 && !mayStart[t];
    status[t] = given === FREE && isStuck ? before : given;
  }

  const startCostsFrom = (hoursOff: number): number[] => {
    const tiers = unit.startupTiers ?? [{ hoursOff: 0, cost: unit.startupCost ?? 0 }];
    const reachedAt = tiers.map((tier) => periodsToReach(tier.hoursOff, hoursOff));
    const length = 1 + Math.max(0, ...reachedAt.filter((periods) => periods < periodCount));
    const tierAfter = (periodsOff: number): number => reachedAt.findLastIndex((periods) => periods <= periodsOff);
    return Array.from({ length }, (_, periodsOff) => tiers[Math.max(0, tierAfter(periodsOff))].cost);
  };

  const rampsOf = (hourlyMw: Series = Infinity): number[] => {
    const forgiven = (mw: number): number => forgivingRamp(mw * periodHours, levelsMw);
    if (typeof hourlyMw === "number") return overPeriods(forgiven(hourlyMw), periodCount);
    const byRate = new Map([...new Set(hourlyMw)].slice(0, MOST_FORGIVEN_RATES).map((mw) => [mw, forgiven(mw)]));
    return hourlyMw.map((mw) => byRate.get(mw) ?? mw * periodHours);
  };
  const rampDownMw = rampsOf(unit.rampDownMwPerHour);
  const owedFallMw = unit.rampDownCountsUpReserve ? initialUpReserveMw : 0;
  const isFallAltered = owedFallMw > 0 || unit.forcedOutages?.some(({ maxMw }) => maxMw);
  const { offlineReserveMw = 0, startupFuel = 0 } = unit;
  const fuelCurves = burning && unit.fuelCurve && fuelCurvesOf(unit, minMw, maxMw, periodHours);

  return {
    minMw,
    maxMw,
    curves: curvesOf(unit, minMw, maxMw, periodHours, burning?.cost, fuelCurves),
    status,
    mayStart,
    mayStop,
    minUpPeriods: Math.max(1, periodsToReach(minUpHours)),
    minDownPeriods,
    restartCost: startCostsFrom(0),
    firstStartCost: startCostsFrom(plantHoursOff ?? (isInitiallyOn ? 0 : -initialStatusHours)),
    shutdownCost: unit.shutdownCost ?? 0,
    maxStarts: unit.maxStarts ?? Infinity,
    isInitiallyOn,
    initialMw: isInitiallyOn ? unit.initialMw : undefined,
    rampUpMw: rampsOf(unit.rampUpMwPerHour),
    rampDownMw: isFallAltered
      ? rampDownMw.map((mw, t) => (isDerating(unit, t) ? Infinity : mw - (t === 0 ? owedFallMw : 0)))
      : rampDownMw,
    rampDownCountsUpReserve: unit.rampDownCountsUpReserve || undefined,
    responseDownMw: isFallAltered ? rampDownMw : undefined,
    trips: firstTrip < Infinity ? trips : undefined,
    offCurves: offCurvesOf(unit, horizon),
    startupLimitMw,
    shutdownLimitMw,
    shutdownLimitWithReserveMw: withReserveMw,
    finalLimit: finalLimitOf(unit, shutdownLimitMw, periodCount - 1),
    offlineReserveMw:
      mayHoldOffline && highest(offlineReserveMw) > 0
        ? maxMw.map((mw, t) => (mw === 0 ? 0 : valueAt(offlineReserveMw, t)))
        : undefined,
    startFuelCost: startupFuel === 0 ? undefined : burning?.cost.map((cost) => cost * startupFuel),
    meteredFuel: fuelCurves && burning.isMetered ? { curves: fuelCurves, isRewarded: burning.isRewarded } : undefined,
  };
}

function offCurvesOf(
  unit: ScenarioUnit,
  { periodCount, periodHours }: Pick<Problem, "periodCount" | "periodHours">,
): Unit["offCurves"] {
  const { startupCurveMw: startupMw = [], shutdownCurveMw: shutdownMw = [], initialStatusHours = -1 } = unit;
  const fixedMw = offCurveMwOf(unit, new Array<number>(periodCount).fill(Number(initialStatusHours > 0)), periodHours);
  return fixedMw && { startupMw, shutdownMw, fixedMw };
}

function finalLimitOf(
  { nextStopHours, rampDownMwPerHour = Infinity, maxMw, shutdownLimitWithReserveMw }: ScenarioUnit,
  shutdownLimitMw: number,
  last: number,
): Unit["finalLimit"] {
  if (nextStopHours === undefined) return undefined;
  const mw = shutdownLimitMw + (nextStopHours && nextStopHours * valueAt(rampDownMwPerHour, last));
  const countsReserve = nextStopHours === 0 && shutdownLimitWithReserveMw === undefined;
  return mw < valueAt(maxMw, last) ? { mw, countsReserve } : undefined;
}

/** Stretches a ramp whose whole steps miss the way between two of a unit's levels only by rounding. */
function forgivingRamp(rampMw: number, levelsMw: Set<number>): number {
  if (rampMw === 0 || rampMw === Infinity) return rampMw;
  let stretchedMw = rampMw;
  for (const fromMw of [...levelsMw].slice(0, MOST_RAMP_ORIGINS)) {
    for (const toMw of levelsMw) {
      const wayMw = Math.abs(toMw - fromMw);
      const stepMw = wayMw / Math.max(1, Math.round(wayMw / rampMw));
      if (stepMw > stretchedMw && !clearlyExceeds(stepMw, rampMw)) stretchedMw = stepMw;
    }
  }
  return stretchedMw;
}

function curvesOf(
  unit: ScenarioUnit,
  minMw: number[],
  maxMw: number[],
  periodHours: number,
  fuelCost: Series = 0,
  fuelCurves?: Curve[],
): Curve[] {
  const { noLoadCost = 0, marginalCost = 0, quadraticCost = 0, heatRate = 0 } = unit;
  const points = unit.segmentPrices ? segmentCurve(unit, unit.segmentPrices) : unit.costCurve;

  const curveAt = (t: number): Curve => {
    const constant = valueAt(noLoadCost, t) * periodHours;
    const fuelPrice = valueAt(fuelCost, t);
    const linear = (valueAt(marginalCost, t) + valueAt(heatRate, t) * fuelPrice) * periodHours;
    if (fuelCurves) {
      const { mw, cost: fuel, slope } = fuelCurves[t];
      const meterPrice = fuelPrice * meterSizeOf(unit);
      const cost = mw.map((outputMw, k) => constant + linear * outputMw + meterPrice * fuel[k]);
      return { mw, cost, slope: slope.map((perMw) => linear + meterPrice * perMw) };
    }
    if (points) {
      const mw = points.map((p) => valueAt(p.mw, t));
      const cost = points.map((p) => valueAt(p.cost, t));
      const periodCost = cost.map((hourly) => constant + hourly * periodHours);
      return curveThrough(mw, periodCost, minMw[t], maxMw[t]);
    }
    const square = quadraticCost * periodHours;
    const costAt = (mw: number): number => constant + (linear + square * mw) * mw;
    const rangeMw = maxMw[t] - minMw[t];
    if (rangeMw === 0) return { mw: [minMw[t]], cost: [costAt(minMw[t])], slope: [] };
    if (square === 0) return { mw: [minMw[t], maxMw[t]], cost: [costAt(minMw[t]), costAt(maxMw[t])], slope: [linear] };
    const evenMw = Math.min(rangeMw, WIDEST_REAL_RANGE_MW);
    const allowedError = FIRST_TANGENT_ERROR * Math.abs(costAt(minMw[t] + evenMw));
    const steps = Math.min(16, Math.ceil((evenMw / 2) * Math.sqrt(square / allowedError)));
    const tangentMw = Array.from({ length: steps + 1 }, (_, k) => minMw[t] + (k * evenMw) / steps);
    for (let mw = 2 * evenMw; mw < 2 * rangeMw; mw *= 2) tangentMw.push(minMw[t] + Math.min(mw, rangeMw));
    return tangentCurve({ constant, linear, square, tangentMw });
  };

  const inputs = [
    minMw,
    maxMw,
    noLoadCost,
    marginalCost,
    heatRate,
    fuelCost,
    ...(points ?? []).flatMap(({ mw, cost }) => [mw, cost]),
  ];
  const series = inputs.filter((values) => typeof values !== "number");
  const curves: Curve[] = [];
  for (const t of maxMw.keys()) {
    const isAsBefore =
      t > 0 && fuelCurves?.[t] === fuelCurves?.[t - 1] && series.every((values) => values[t] === values[t - 1]);
    curves.push(isAsBefore ? curves[t - 1] : curveAt(t));
  }
  return curves;
}
