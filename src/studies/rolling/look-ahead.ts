import { overPeriods } from "../../core/fields.js";
import type { Term } from "../../core/linear-rule.js";
import { FREE, type Problem, type QuantityRange, type Unit } from "../../core/problem.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { withSegmentsAsCurve } from "../../parts/units/segments.js";

/** What each unit's outages, deratings and fixed status after a window ask of it within the window. */
export class LookAhead {
  /** By unit, then period. Absent for a unit that nothing holds below its maximum. */
  readonly #mostMw: (Float64Array | undefined)[];

  constructor(private readonly whole: Problem) {
    this.#mostMw = whole.units.map(mostMwToGoOn);
  }

  /** The window with each unit's last output low enough for what follows. It is the same window if all are. */
  capOutputs(window: Scenario, from: number, to: number): Scenario {
    const units = window.units.map((unit, index) => {
      const { minMw, maxMw } = this.whole.units[index];
      const mostMw = this.#mostMw[index]?.[to - 1] ?? Infinity;
      if (mostMw >= maxMw[to - 1] || mostMw < minMw[to - 1] || mostMw <= 0) return unit;
      return { ...withSegmentsAsCurve(unit), maxMw: overPeriods(unit.maxMw, to - from).with(-1, mostMw) };
    });
    return units.some((unit, index) => unit !== window.units[index]) ? { ...window, units } : window;
  }

  /** A term's range, where units that are held on from period `to` give their minimum, so that a cap keeps room for that. */
  withLeastOutputs(
    range: QuantityRange,
    { list, index, quantity }: Term,
    to: number,
    plannedOn?: (unit: number) => number[],
  ): QuantityRange {
    if (list !== "units" || (quantity !== "mw" && quantity !== "on")) return range;
    const { status, minMw } = this.whole.units[index];
    const planned = plannedOn?.(index) ?? [];
    if (!planned.includes(1) && !status.includes(1, to)) return range;
    const isOn = (t: number): boolean => t >= to && (status[t] === FREE ? planned[t - to] : status[t]) === 1;
    return { ...range, least: minMw.map((mw, t) => (isOn(t) ? (quantity === "mw" ? mw : 1) : 0)) };
  }

  /** Forbids the starts and stops whose minimum time would run into a later fixed status. Tells whether there were any. */
  barSwitches(window: Problem, from: number): boolean {
    const end = from + window.periodCount;
    let isBarred = false;
    for (const [index, { mayStart, mayStop }] of window.units.entries()) {
      const { status, minUpPeriods, minDownPeriods } = this.whole.units[index];
      const bar = (isAllowed: boolean[], laterStatus: number, leastPeriods: number): void => {
        const offset = status.subarray(end, end + leastPeriods).indexOf(laterStatus);
        if (offset < 0) return;
        for (let t = Math.max(0, end + offset - leastPeriods - from + 1); t < isAllowed.length; t++) {
          isBarred ||= isAllowed[t];
          isAllowed[t] = false;
        }
      };
      bar(mayStart, 0, minUpPeriods);
      bar(mayStop, 1, minDownPeriods);
    }
    return isBarred;
  }
}

/** By period: the most output from which a unit can still stop, or ramp down, in time for every later period. */
function mostMwToGoOn({
  minMw,
  maxMw,
  status,
  mayStop,
  trips,
  rampDownMw,
  shutdownLimitMw,
}: Unit): Float64Array | undefined {
  const mostMw = Float64Array.from(maxMw);
  for (let t = maxMw.length - 1; t > 0; t--) {
    const toStayMw = status[t] !== 0 && mostMw[t] >= minMw[t] ? mostMw[t] + rampDownMw[t] : -Infinity;
    const toStopMw = trips?.[t] ? Infinity : status[t] !== 1 && mayStop[t] ? shutdownLimitMw : -Infinity;
    mostMw[t - 1] = Math.min(maxMw[t - 1], Math.max(toStayMw, toStopMw));
  }
  return mostMw.some((mw, t) => mw < maxMw[t]) ? mostMw : undefined;
}
