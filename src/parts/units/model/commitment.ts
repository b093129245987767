import { type Linear, lastPeriods, minus, sum } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import { FREE, heldPeriodsOf, type Unit } from "../../../core/problem.js";

/** By period. `stop` marks the first period off. */
export interface Commitment {
  on: Linear[];
  start: Linear[];
  stop: Linear[];
}

/** on − onBefore = start − stop (Garver, 1962). Next to a fixed period, starts and stops need no variables. */
export function addCommitment(milp: Milp, unit: Unit, status: ArrayLike<number>): Commitment {
  const commitment: Commitment = { on: [], start: [], stop: [] };
  let before: Linear = Number(unit.isInitiallyOn);
  for (let t = 0; t < status.length; t++) {
    const on = status[t] === FREE ? milp.binary() : status[t];
    const rise = minus(on, before);
    let start: Linear = 0;
    let stop: Linear = 0;
    if (before === 0 || on === 1) start = rise;
    else if (before === 1 || on === 0) stop = minus(before, on);
    else {
      start = unit.mayStart[t] ? milp.binary() : 0;
      stop = unit.mayStop[t] ? milp.binary() : 0;
      milp.equal(rise, minus(start, stop));
    }
    if (!unit.mayStart[t]) milp.atMost(start, 0);
    if (!unit.mayStop[t]) milp.atMost(stop, 0);
    commitment.on.push(on);
    commitment.start.push(start);
    commitment.stop.push(stop);
    before = on;
  }
  return commitment;
}

/** A start in the last `minUp` periods keeps the unit on now, and likewise for stops (Rajan and Takriti, 2005). */
export function addMinUpAndDownTimes(milp: Milp, unit: Unit, { on, start, stop }: Commitment): void {
  let lastStart = -Infinity;
  let lastStop = -Infinity;
  for (let t = 0; t < on.length; t++) {
    if (start[t] !== 0) lastStart = t;
    if (stop[t] !== 0) lastStop = t;
    const heldPeriods = heldPeriodsOf(unit, t);
    if (t - lastStart < heldPeriods) milp.atMost(sum(lastPeriods(start, t, heldPeriods)), on[t]);
    if (t - lastStop < unit.minDownPeriods)
      milp.atMost(sum(lastPeriods(stop, t, unit.minDownPeriods)), minus(1, on[t]));
  }
}

/** Whether the unit is sure to be on in this period, and neither to start in it nor to stop after it. */
export function isSteady({ on, start, stop }: Commitment, t: number): boolean {
  return on[t] === 1 && start[t] === 0 && (stop[t + 1] ?? 0) === 0;
}

export function addMaxStarts(milp: Milp, unit: Unit, start: Linear[]): void {
  if (unit.maxStarts < start.length) milp.atMost(sum(start), unit.maxStarts);
}

/** By period: the stops that are no trips. Only they keep the shutdown limit, and pay the shutdown cost. */
export function plannedStops({ trips }: Unit, stop: Linear[]): Linear[] {
  return trips ? stop.map((happens, t) => (trips[t] ? 0 : happens)) : stop;
}
