import { type Linear, minus, plus, sum, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Unit } from "../../../core/problem.js";
import { heldPeriodsOf, topBeforeStopMwOf } from "../../../core/problem.js";
import type { Commitment } from "./commitment.js";

/** By period: the reserve of one direction that a running unit holds, and the part of it that shares the ramp. */
interface Held {
  allMw: Linear[];
  rampingMw: Linear[];
}

/** `aboveMw` is output less the minimum, by period. */
export interface Output {
  aboveMw: Linear[];
  up: Held;
  down: Held;
}

/** How much of the band from `fromMw` to `toMw` lies above a limit. */
function cutOff(limitMw: number, fromMw: number, toMw: number): number {
  return Math.max(0, toMw - Math.max(fromMw, limitMw));
}

/**
 * Holds `usedMw` to the part of a band of output that the unit can reach: nothing while off, and nothing above the
 * start-up or shutdown limit next to a start or stop (Gentile, Morales-España and Ramos, 2017).
 */
export function capWhileOn(
  milp: Milp,
  unit: Unit,
  { on, start, stop }: Commitment,
  t: number,
  usedMw: Linear,
  fromMw: number,
  toMw: number,
  stopLimitMw = unit.shutdownLimitMw,
): void {
  const stopsNext = stop[t + 1] ?? 0;
  const startCutMw = cutOff(unit.startupLimitMw[t], fromMw, toMw);
  const stopCutMw = cutOff(stopLimitMw, fromMw, toMw);
  const cap = (atStartMw: number, atStopMw: number): void =>
    milp.atMost(plus(usedMw, times(atStartMw, start[t]), times(atStopMw, stopsNext)), times(toMw - fromMw, on[t]));
  if (unit.minUpPeriods > 1 || start[t] === 0 || stopsNext === 0 || startCutMw === 0 || stopCutMw === 0) {
    cap(startCutMw, stopCutMw);
  } else {
    // A run of one period meets both limits at once.
    cap(startCutMw, Math.max(0, stopCutMw - startCutMw));
    cap(Math.max(0, startCutMw - stopCutMw), stopCutMw);
  }
}

/**
 * minMw ≤ p − down and p + up ≤ maxMw while on. Within the minimum up time of a start or stop, the cap follows the ramp
 * from the start-up limit or to the shutdown limit (Pan and Guan, 2016).
 */
export function addOutputLimits(milp: Milp, unit: Unit, commitment: Commitment, output: Output): void {
  const { on, start, stop } = commitment;
  for (const t of on.keys()) {
    if (on[t] === 0) continue;
    const minMw = unit.minMw[t];
    const maxMw = unit.maxMw[t];
    const sinceStart = Math.min(unit.minUpPeriods - 1, heldPeriodsOf(unit, t), t + 1);
    const untilStop = Math.min(unit.minUpPeriods, on.length - t - 1);
    const afterStart: Linear[] = [];
    for (let k = 0, riseMw = 0; k < sinceStart && unit.startupLimitMw[t - k] + riseMw < maxMw; k++) {
      afterStart.push(times(cutOff(unit.startupLimitMw[t - k] + riseMw, minMw, maxMw), start[t - k]));
      riseMw += unit.rampUpMw[t - k];
    }
    const beforeStop: Linear[] = [];
    for (let k = 0, capMw = unit.shutdownLimitMw; k < untilStop && capMw < maxMw; k++) {
      beforeStop.push(times(cutOff(capMw, minMw, maxMw), stop[t + 1 + k]));
      capMw += unit.rampDownMw[t + 1 + k];
    }
    const { aboveMw, up, down } = output;
    const rangeMw = times(maxMw - minMw, on[t]);

    const isRampingUp = afterStart.length > 1;
    const stopTopMw = topBeforeStopMwOf(unit, t);
    const atStop = times(cutOff(stopTopMw, minMw, maxMw), stop[t + 1] ?? 0);
    if (isRampingUp) milp.atMost(plus(aboveMw[t], up.rampingMw[t]), minus(rangeMw, sum(afterStart), atStop));
    if (!isRampingUp || up.rampingMw !== up.allMw) {
      capWhileOn(milp, unit, commitment, t, plus(aboveMw[t], up.allMw[t]), minMw, maxMw, stopTopMw);
    }
    if (beforeStop.some((cut, k) => (k > 0 || unit.shutdownLimitMw < stopTopMw) && cut !== 0)) {
      const sameRunImpossible = afterStart.slice(0, unit.minUpPeriods - beforeStop.length);
      milp.atMost(aboveMw[t], minus(rangeMw, sum(beforeStop), sum(sameRunImpossible)));
    }
    if (down.allMw[t] !== 0) milp.atMost(down.allMw[t], aboveMw[t]);
  }
}
