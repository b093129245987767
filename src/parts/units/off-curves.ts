import type { Schedule, UnitSchedule } from "../../core/schedule.js";
import { tidy } from "../../core/schedule.js";
import { periodCountOf, type Scenario } from "../common/scenario.js";
import { begunStartOf, isStartPrevented, isTripped, unfinishedStartsOf } from "./availability.js";
import type { ScenarioUnit } from "./schema.js";

/** By period: what a unit gives on its start-up and shutdown curves. None for a unit that has neither. */
export function offCurveMwOf(unit: ScenarioUnit, on: number[], periodHours: number): number[] | undefined {
  const { startupCurveMw = [], shutdownCurveMw = [], initialStatusHours = -Infinity } = unit;
  if (startupCurveMw.length + shutdownCurveMw.length === 0) return undefined;
  const mw = on.map(() => 0);
  const startAt = (start: number): void => {
    const first = start - startupCurveMw.length;
    for (let t = first; t < Math.min(mw.length, start) && !isTripped(unit, t); t++)
      if (t >= 0) mw[t] += startupCurveMw[t - first];
  };
  const stopAt = (stop: number): void => {
    for (let t = stop; t < Math.min(mw.length, stop + shutdownCurveMw.length) && !isTripped(unit, t); t++)
      if (t >= 0) mw[t] += shutdownCurveMw[t - stop];
  };
  if (initialStatusHours < 0 && initialStatusHours > -Infinity) stopAt(Math.round(initialStatusHours / periodHours));
  const starts = new Set(unfinishedStartsOf(unit));
  for (const [t, status] of on.entries()) {
    const before = t > 0 ? on[t - 1] : Number(initialStatusHours > 0);
    if (status > before) starts.add(t);
    if (status < before) stopAt(t);
  }
  const begun = begunStartOf(unit);
  if (begun !== undefined && (begun >= on.length || isStartPrevented(unit, begun))) starts.add(begun);
  for (const start of starts) startAt(start);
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

/** The scenario with more `unfinishedStarts`, by the index of a unit that has a start-up curve. */
export function withUnfinishedStarts(scenario: Scenario, startsOf: (index: number) => number[]): Scenario {
  if (!scenario.units.some(({ startupCurveMw }) => startupCurveMw)) return scenario;
  const units = scenario.units.map((unit, index) => {
    const starts = unit.startupCurveMw ? startsOf(index) : [];
    if (starts.length === 0) return unit;
    const all = new Set([...unfinishedStartsOf(unit), ...starts]);
    return { ...unit, unfinishedStarts: [...all].map((periodIndex) => ({ periodIndex })) };
  });
  return { ...scenario, units };
}

/** For the audit of a schedule's first periods, which may hold the curve of a start that comes in the `later` ones. */
export function withLaterStarts(first: Scenario, { units }: Schedule, later: Schedule): Scenario {
  return withUnfinishedStarts(first, (index) => {
    const { on } = units[index];
    const start = on.at(-1) ? -1 : later.units[index].on.indexOf(1);
    return start < 0 ? [] : [on.length + start];
  });
}

/** A whole scenario with the curves that a result of it began in vain, since it did not see a trip or its own end coming. */
export function withStartsShownIn(
  scenario: Scenario,
  { units }: { units: Pick<ScenarioUnit, "id" | "unfinishedStarts">[] },
): Scenario {
  return withUnfinishedStarts(scenario, (index) => {
    const shown = units.find(({ id }) => id === scenario.units[index].id);
    return unfinishedStartsOf(shown ?? {}).filter((t) => t < periodCountOf(scenario));
  });
}
