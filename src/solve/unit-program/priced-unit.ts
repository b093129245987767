import { type Curve, convexEnvelope } from "../../scenario/curve.js";
import { highest } from "../../scenario/fields.js";
import { rampDownCanBind, rampUpCanBind, type Unit } from "../../scenario/problem.js";

/** A unit with convex curves. Where the true ones are not, their envelope keeps every bound valid. */
export interface PricedUnit extends Unit {
  isExact: boolean;
  isRampBound: boolean;
  /** Whether a response time may keep it from holding all of its room as reserve. */
  hasReserveCaps: boolean;
  /** The most of `maxMw`. */
  highestMw: number;
}

export function toPricedUnit(unit: Unit): PricedUnit {
  const curves: Curve[] = [];
  for (const [t, curve] of unit.curves.entries()) {
    curves.push(curve === unit.curves[t - 1] ? curves[t - 1] : convexEnvelope(curve));
  }
  const highestMw = highest(unit.maxMw);
  const topMw = Math.max(highestMw, unit.initialMw ?? 0);
  const widestMw = Math.max(...unit.maxMw.map((mw, t) => mw - unit.minMw[t]));
  const staysOn = unit.isInitiallyOn && unit.status.every((status) => status === 1);
  return {
    isExact: curves.every((curve, t) => curve === unit.curves[t] && !curve.parabola),
    isRampBound: unit.maxMw.some((_, t) => rampUpCanBind(unit, t) || rampDownCanBind(unit, t)),
    hasReserveCaps: unit.reserveCapMw.some((mw) => mw > 0 && mw < widestMw),
    highestMw,
    ...unit,
    curves,
    // Finite ramps keep the arithmetic finite.
    rampUpMw: Math.min(unit.rampUpMw, topMw),
    rampDownMw: Math.min(unit.rampDownMw, topMw),
    startupLimitMw: staysOn ? Infinity : unit.startupLimitMw,
    shutdownLimitMw: staysOn ? Infinity : unit.shutdownLimitMw,
  };
}
