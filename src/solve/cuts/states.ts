import { highest } from "../../core/fields.js";
import { type Linear, minus, plus } from "../../core/linear.js";
import type { Unit } from "../../core/problem.js";
import { heldPeriodsOf, topBeforeStopMwOf } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";

/** One way of being on in a period, and the most output that it allows. */
export interface RampState {
  /** How many of a group's members are in it. */
  count: Linear;
  topMw: number;
}

/** The most output plus up reserve that a unit can have in a period, however it got there. */
export function reachableTopMw(unit: Unit, t: number): number {
  const earliestStart = unit.isInitiallyOn ? unit.minDownPeriods : 0;
  const afterStartMw = t >= earliestStart ? highest(unit.startupLimitMw) + riseMw(unit, earliestStart, t) : 0;
  const sinceBeforeMw = unit.isInitiallyOn ? (unit.initialMw ?? Infinity) + riseMw(unit, -1, t) : 0;
  return Math.max(unit.minMw[t], Math.min(unit.maxMw[t], Math.max(afterStartMw, sinceBeforeMw)));
}

/** The least output that a unit can have while on in a period. */
export function reachableFloorMw(unit: Unit, t: number): number {
  if (unit.initialMw === undefined || t >= unit.minDownPeriods) return unit.minMw[t];
  return Math.min(unit.maxMw[t], Math.max(unit.minMw[t], unit.initialMw - fallMw(unit, -1, t)));
}

/** Started in this period, in the one before, and so on, as long as the ramp from the start-up limit holds it back. */
export function statesAfterStart(unit: Unit, { start }: Supply, t: number, topMw: number): RampState[] {
  const states: RampState[] = [];
  for (let at = t; at >= 0 && t - at < heldPeriodsOf(unit, t); at--) {
    const mw = unit.startupLimitMw[at] + riseMw(unit, at, t);
    if (!(mw < topMw)) break;
    states.push({ count: start[at], topMw: mw });
  }
  return states;
}

/** Last on in this period, in the next, and so on, as long as the ramp down to the shutdown limit holds it back. */
export function statesBeforeStop(
  unit: Unit,
  { on, start }: Supply,
  t: number,
  topMw: number,
  countsReserve: boolean,
): RampState[] {
  const states: RampState[] = [];
  for (let last = t; last + 1 < on.length && last - t < unit.minUpPeriods; last++) {
    // The ramp down to a stop limits output, but not the reserve above it.
    if (countsReserve && last > t) break;
    const mw = countsReserve ? topBeforeStopMwOf(unit, t) : unit.shutdownLimitMw + fallMw(unit, t, last);
    if (!(mw < topMw) || unit.trips?.[last + 1]) break;
    states.push({ count: minus(plus(on[last], start[last + 1]), on[last + 1]), topMw: mw });
  }
  return states;
}

/** How far output can rise from one period to a later one. */
function riseMw({ rampUpMw, maxMw }: Unit, from: number, to: number): number {
  return rampOver(rampUpMw, from, to, maxMw[to]);
}

function fallMw({ rampDownMw }: Unit, from: number, to: number): number {
  return rampOver(rampDownMw, from, to, Infinity);
}

function rampOver(rampMw: number[], from: number, to: number, enoughMw: number): number {
  let mw = 0;
  for (let t = from + 1; t <= to && mw < enoughMw; t++) mw += rampMw[t];
  return mw;
}
