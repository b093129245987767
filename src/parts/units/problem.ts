import { type Curve, curveThrough, tangentCurve } from "../../scenario/curve.js";
import { clearlyExceeds, overPeriods, valueAt } from "../../scenario/fields.js";
import { FREE, type Problem, type Unit } from "../../scenario/problem.js";
import type { ScenarioUnit } from "./schema.js";
import { segmentCurve } from "./segments.js";

/** Tangents start out close enough to miss the cost at full output by about this share. */
const FIRST_TANGENT_ERROR = 1e-4;
/** Keeps the work in step with the horizon when a unit's limits differ in every period. */
const MOST_RAMP_ORIGINS = 20;

/** All of a unit that does not depend on the rest of the system. */
export function toUnit(
  unit: ScenarioUnit,
  horizon: Pick<Problem, "periodCount" | "periodHours">,
): Omit<Unit, "bus" | "reserveCapMw" | "termsKey"> {
  const { periodCount, periodHours } = horizon;
  const { initialStatusHours = -Infinity, minUpHours = 0, minDownHours = 0 } = unit;
  const isInitiallyOn = initialStatusHours > 0;
  const maxMw = overPeriods(unit.maxMw, periodCount);
  const minMw = maxMw.map((mostMw, t) => Math.min(mostMw, valueAt(unit.minMw ?? 0, t)));
  const periodsToReach = (hours: number, servedHours = 0): number =>
    Math.max(0, Math.ceil((hours - 1e-6 * Math.max(hours, 1e-3) - servedHours) / periodHours));
  const forgiving = (limitMw = Infinity): number =>
    minMw.reduce((mostMw, mw) => (mw > mostMw && !clearlyExceeds(mw, limitMw) ? mw : mostMw), limitMw);
  const startupLimitMw = forgiving(unit.startupLimitMw);
  const shutdownLimitMw = forgiving(unit.shutdownLimitMw);
  const levelsMw = new Set([unit.initialMw ?? 0, startupLimitMw, shutdownLimitMw, ...minMw, ...maxMw]);
  levelsMw.delete(Infinity);

  const heldPeriods = periodsToReach(isInitiallyOn ? minUpHours : minDownHours, Math.abs(initialStatusHours));
  const endsLowEnough = (t: number): boolean =>
    t > 0
      ? minMw[t - 1] <= shutdownLimitMw
      : !clearlyExceeds((unit.initialMw ?? 0) + (unit.initialUpReserveMw ?? 0), shutdownLimitMw);
  const mayStart = minMw.map((mw, t) => t >= heldPeriods && mw <= startupLimitMw && unit.maxStarts !== 0);
  const mayStop = minMw.map((_, t) => t >= heldPeriods && endsLowEnough(t));

  const status = new Int8Array(periodCount);
  for (let t = 0, before = Number(isInitiallyOn); t < periodCount; before = status[t++]) {
    const given = maxMw[t] === 0 ? 0 : unit.mustRun ? 1 : (unit.commitment?.[t] ?? FREE);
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

  return {
    minMw,
    maxMw,
    curves: curvesOf(unit, minMw, maxMw, periodHours),
    status,
    mayStart,
    mayStop,
    minUpPeriods: Math.max(1, periodsToReach(minUpHours)),
    minDownPeriods: Math.max(1, periodsToReach(minDownHours)),
    restartCost: startCostsFrom(0),
    firstStartCost: startCostsFrom(isInitiallyOn ? 0 : -initialStatusHours),
    shutdownCost: unit.shutdownCost ?? 0,
    maxStarts: unit.maxStarts ?? Infinity,
    isInitiallyOn,
    initialMw: isInitiallyOn ? unit.initialMw : undefined,
    rampUpMw: forgivingRamp((unit.rampUpMwPerHour ?? Infinity) * periodHours, levelsMw),
    rampDownMw: forgivingRamp((unit.rampDownMwPerHour ?? Infinity) * periodHours, levelsMw),
    startupLimitMw,
    shutdownLimitMw,
  };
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

function curvesOf(unit: ScenarioUnit, minMw: number[], maxMw: number[], periodHours: number): Curve[] {
  const { noLoadCost = 0, marginalCost = 0, quadraticCost = 0 } = unit;
  const points = unit.segmentPrices ? segmentCurve(unit, unit.segmentPrices) : unit.costCurve;

  const curveAt = (t: number): Curve => {
    const constant = valueAt(noLoadCost, t) * periodHours;
    const linear = valueAt(marginalCost, t) * periodHours;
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
    const allowedError = FIRST_TANGENT_ERROR * Math.abs(costAt(maxMw[t]));
    const steps = Math.min(16, Math.ceil((rangeMw / 2) * Math.sqrt(square / allowedError)));
    const tangentMw = Array.from({ length: steps + 1 }, (_, k) => minMw[t] + (k * rangeMw) / steps);
    return tangentCurve({ constant, linear, square, tangentMw });
  };

  const inputs = [minMw, maxMw, noLoadCost, marginalCost, ...(points ?? []).flatMap(({ mw, cost }) => [mw, cost])];
  const series = inputs.filter((values) => typeof values !== "number");
  const curves: Curve[] = [];
  for (const t of maxMw.keys()) {
    curves.push(t > 0 && series.every((values) => values[t] === values[t - 1]) ? curves[t - 1] : curveAt(t));
  }
  return curves;
}
