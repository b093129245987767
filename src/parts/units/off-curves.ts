import type { Schedule, UnitSchedule } from "../../core/schedule.js";
import { tidy } from "../../core/schedule.js";
import type { Scenario } from "../common/scenario.js";
import { isTripped, pendingStartOf } from "./availability.js";
import type { ScenarioUnit } from "./schema.js";

/** By period: what a unit gives on its start-up and shutdown curves. None for a unit that has neither. */
export function offCurveMwOf(
  unit: ScenarioUnit & { laterStart?: number },
  on: number[],
  periodHours: number,
): number[] | undefined {
  const { startupCurveMw = [], shutdownCurveMw = [], initialStatusHours = -Infinity } = unit;
  if (startupCurveMw.length + shutdownCurveMw.length === 0) return undefined;
  const mw = on.map(() => 0);
  const startAt = (start: number): void => {
    for (const [k, givenMw] of startupCurveMw.entries()) {
      const t = start - startupCurveMw.length + k;
      if (t >= 0 && t < mw.length) mw[t] += givenMw;
    }
  };
  const stopAt = (stop: number): void => {
    for (let t = stop; t < Math.min(mw.length, stop + shutdownCurveMw.length) && !isTripped(unit, t); t++)
      if (t >= 0) mw[t] += shutdownCurveMw[t - stop];
  };
  if (initialStatusHours < 0 && initialStatusHours > -Infinity) stopAt(Math.round(initialStatusHours / periodHours));
  for (const [t, status] of on.entries()) {
    const before = t > 0 ? on[t - 1] : Number(initialStatusHours > 0);
    if (status > before) startAt(t);
    if (status < before) stopAt(t);
  }
  const pending = unit.laterStart ?? pendingStartOf(unit);
  if (pending !== undefined && pending >= on.length) startAt(pending);
  return mw;
}

/** A schedule holds what a unit gives while on. A result, and the balance, have its curves too. */
export function wholeMwOf(
  unit: ScenarioUnit,
  { on, mw }: Pick<UnitSchedule, "on" | "mw">,
  periodHours: number,
  sign = 1,
): number[] {
  return offCurveMwOf(unit, on, periodHours)?.map((curveMw, t) => tidy(mw[t] + sign * curveMw)) ?? mw;
}

/** For the audit of a schedule's first periods, which may hold the curve of a start that comes in the `later` ones. */
export function withLaterStarts(first: Scenario, { units }: Schedule, later: Schedule): Scenario {
  return {
    ...first,
    units: first.units.map((unit, index) => {
      const { on } = units[index];
      const start = unit.startupCurveMw && !on.at(-1) ? later.units[index].on.indexOf(1) : -1;
      return start < 0 ? unit : { ...unit, laterStart: on.length + start };
    }),
  };
}
