import type { Linear } from "../../../core/linear.js";
import { minus, plus, sum, times } from "../../../core/linear.js";
import type { Unit } from "../../../core/problem.js";
import type { Supply } from "../../../core/supply.js";

/**
 * A unit's output with what it gives on its start-up and shutdown curves. That is linear in its starts and statuses, so
 * the system's rows price it, and the unit's own program need not know of it.
 */
export function withOffCurves({ offCurves, isInitiallyOn, trips }: Unit, { on, start, mw }: Supply): Linear[] {
  if (!offCurves) return mw;
  const { startupMw, shutdownMw, fixedMw } = offCurves;
  return mw.map((runningMw, t) => {
    const parts = [
      runningMw,
      fixedMw[t],
      ...startupMw.map((givenMw, k) => times(givenMw, start[t + startupMw.length - k] ?? 0)),
    ];
    for (let at = t; at >= 0 && t - at < shutdownMw.length && !trips?.[at]; at--) {
      const stop = minus(plus(start[at], on[at - 1] ?? Number(isInitiallyOn)), on[at]);
      parts.push(times(shutdownMw[t - at], stop));
    }
    return sum(parts);
  });
}

/** The two curves may overlap. */
export function mostOffCurveMw({ offCurves }: Unit): number {
  return offCurves ? Math.max(0, ...offCurves.startupMw) + Math.max(0, ...offCurves.shutdownMw) : 0;
}

export function mostWholeMw(unit: Unit): number[] {
  const offMw = mostOffCurveMw(unit);
  return offMw === 0 ? unit.maxMw : unit.maxMw.map((mw) => Math.max(mw, offMw));
}
