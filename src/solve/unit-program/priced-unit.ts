import { type Curve, convexEnvelope, isConvex } from "../../core/curve.js";
import { highest } from "../../core/fields.js";
import {
  type Reserve,
  rampDownCanBind,
  rampUpCanBind,
  reserveCapMwOf,
  responseRampsOf,
  type Unit,
} from "../../core/problem.js";

/** A unit with convex curves. Where the true ones are not, their envelope keeps every bound valid. */
export interface PricedUnit extends Unit {
  isExact: boolean;
  isRampBound: boolean;
  /** Whether it may be unable to hold all of its room as the best-paid product. */
  hasReserveCaps: boolean;
  /** Whether the start-up limit can bind, and whether the shutdown limit is the same. */
  isStartCapped: boolean;
  stopsAsItStarts: boolean;
  /** The unit's own ramps, which response times are shares of. `rampUpMw` and `rampDownMw` are cut to its size. */
  responseUpMw: number[];
  responseDownMw: number[];
  /** The unit's own curves. */
  trueCurves: Curve[];
}

export function toPricedUnit(unit: Unit, reserves: Reserve[]): PricedUnit {
  const curves: Curve[] = [];
  for (const [t, curve] of unit.curves.entries()) {
    curves.push(curve === unit.curves[t - 1] ? curves[t - 1] : convexEnvelope(curve));
  }
  const topMw = Math.max(highest(unit.maxMw), unit.initialMw ?? 0);
  const staysOn = unit.isInitiallyOn && unit.status.every((status) => status === 1);
  const startupLimitMw = staysOn ? unit.maxMw : unit.startupLimitMw;
  const isRampBound = unit.maxMw.some((_, t) => rampUpCanBind(unit, t) || rampDownCanBind(unit, t));
  const isCapped = (reserve: Reserve, product: number): boolean =>
    (isRampBound && !reserve.sharesRamp) ||
    unit.maxMw.some((mw, t) => reserveCapMwOf(unit, reserve, product, t) < mw - unit.minMw[t]);
  const hasConvexFuel = !unit.meteredFuel || (!unit.meteredFuel.isRewarded && unit.meteredFuel.curves.every(isConvex));
  const relaxesFall = isRampBound && unit.rampDownCountsUpReserve;
  return {
    isExact: hasConvexFuel && !relaxesFall && curves.every((curve, t) => curve === unit.curves[t] && !curve.parabola),
    isRampBound,
    hasReserveCaps: reserves.some((reserve, product) => unit.providesReserve[product] && isCapped(reserve, product)),
    isStartCapped: startupLimitMw.some((mw, t) => mw < unit.maxMw[t]),
    stopsAsItStarts:
      staysOn || (!unit.shutdownLimitWithReserveMw && startupLimitMw.every((mw) => mw === unit.shutdownLimitMw)),
    responseUpMw: unit.rampUpMw,

    trueCurves: unit.curves,
    ...unit,
    curves,
    responseDownMw: responseRampsOf(unit, false),
    // Finite ramps keep the arithmetic finite.
    rampUpMw: unit.rampUpMw.map((mw) => Math.min(mw, topMw)),
    rampDownMw: unit.rampDownMw.map((mw) => Math.min(mw, topMw)),
    startupLimitMw,
    shutdownLimitMw: staysOn ? Infinity : unit.shutdownLimitMw,
  };
}
