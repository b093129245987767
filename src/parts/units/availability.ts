import { clearlyExceeds, lowest, valueAt } from "../../core/fields.js";
import type { ScenarioUnit } from "./schema.js";

type ForcedOutage = NonNullable<ScenarioUnit["forcedOutages"]>[number];

/** The most output that the forced outages leave in a period, which may lie before the horizon. */
function forcedCapMw({ forcedOutages }: ScenarioUnit, t: number): number {
  let capMw = Infinity;
  for (const { periodIndex, periodCount = Infinity, maxMw = 0 } of forcedOutages ?? []) {
    if (t >= periodIndex && t < periodIndex + periodCount) capMw = Math.min(capMw, maxMw);
  }
  return capMw;
}

/** A derate to less than the minimum is a trip too. */
export function isTripped(unit: ScenarioUnit, t: number): boolean {
  if (!unit.forcedOutages) return false;
  const capMw = forcedCapMw(unit, t);
  return capMw === 0 || (capMw < Infinity && clearlyExceeds(valueAt(unit.minMw ?? 0, Math.max(0, t)), capMw));
}

/** Whether a derate begins or deepens in this period, so that output may fall at once. */
export function isDerating(unit: ScenarioUnit, t: number): boolean {
  return unit.forcedOutages !== undefined && forcedCapMw(unit, t) < forcedCapMw(unit, t - 1);
}

/** A unit that cannot reach its minimum is off, as at a `maxMw` of 0. */
export function mostMwOf(unit: ScenarioUnit, t: number): number {
  const mostMw = unit.forcedOutages ? Math.min(valueAt(unit.maxMw, t), forcedCapMw(unit, t)) : valueAt(unit.maxMw, t);
  const minMw = valueAt(unit.minMw ?? 0, t);
  return minMw > mostMw && clearlyExceeds(minMw, mostMw) ? 0 : mostMw;
}

export function isOut(unit: ScenarioUnit, t: number): boolean {
  return mostMwOf(unit, t) === 0;
}

/** Infinity if there is none. */
export function firstTripOf(unit: ScenarioUnit, periodCount: number): number {
  const tripOf = ({ periodIndex, periodCount: length = Infinity }: ForcedOutage): number => {
    // Before the horizon the minimum is the first period's, so the outage's first period speaks for all of those.
    for (let t = periodIndex; t < Math.min(periodCount, periodIndex + length); t = Math.max(0, t + 1))
      if (isTripped(unit, t)) return t;
    return Infinity;
  };
  return lowest((unit.forcedOutages ?? []).map(tripOf));
}

/** The `commitment` that holds: it is free from a trip on. */
export function fixedStatusesOf(unit: ScenarioUnit): (number | null)[] | undefined {
  const { commitment, forcedOutages, firmCommitment } = unit;
  if (!commitment || !forcedOutages) return commitment;
  const freeFrom = firmCommitment ? Infinity : firstTripOf(unit, commitment.length);
  return commitment.map((status, t) => (t >= freeFrom || isTripped(unit, t) ? null : status));
}

/** Whether a unit that begins off was stopped by a trip, or has had one since. */
export function beginsAfterTrip(unit: ScenarioUnit, periodHours: number): boolean {
  const { initialStatusHours = -Infinity, forcedOutages = [] } = unit;
  const stoppedAt = Math.round(initialStatusHours / periodHours);
  return (
    initialStatusHours < 0 &&
    forcedOutages.some(
      ({ periodIndex, periodCount = Infinity }) =>
        periodIndex < 0 && periodIndex + periodCount > stoppedAt && isTripped(unit, periodIndex),
    )
  );
}

/** Whether the start-up curve of a start in this period fits: within the horizon, unless it is under way, and clear of trips. */
export function hasTimeToStart(unit: ScenarioUnit, t: number): boolean {
  const { startupCurveMw = [], initialCurvePeriods = 0 } = unit;
  const first = t - startupCurveMw.length;
  return (first >= 0 || first === -initialCurvePeriods) && startupCurveMw.every((_, k) => !isTripped(unit, first + k));
}

/** Whether a trip comes in the way of a start in this period, or of its curve. */
export function isStartPrevented(unit: ScenarioUnit, t: number): boolean {
  return isTripped(unit, t) || (unit.startupCurveMw ?? []).some((_, k) => isTripped(unit, t - 1 - k));
}

/** The period of a start that is under way as the horizon begins. */
export function begunStartOf({ startupCurveMw = [], initialCurvePeriods }: ScenarioUnit): number | undefined {
  return initialCurvePeriods ? startupCurveMw.length - initialCurvePeriods : undefined;
}

/** The same, unless a trip ends it. */
export function pendingStartOf(unit: ScenarioUnit): number | undefined {
  const t = begunStartOf(unit);
  return t === undefined || isStartPrevented(unit, t) ? undefined : t;
}

export function unfinishedStartsOf({ unfinishedStarts = [] }: Pick<ScenarioUnit, "unfinishedStarts">): number[] {
  return unfinishedStarts.map(({ periodIndex }) => periodIndex);
}

/** Whether one of `unfinishedStarts` needs the unit off in a period, for its curve or its minimum down time. */
export function awaitsStart(unit: ScenarioUnit, t: number, periodHours: number): boolean {
  const { unfinishedStarts, minDownHours = 0 } = unit;
  if (!unfinishedStarts) return false;
  return unfinishedStarts.some(
    ({ periodIndex: start }) =>
      t === start - 1 || (t < start && clearlyExceeds(minDownHours, (start - t - 1) * periodHours)),
  );
}
