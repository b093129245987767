import { DateTime } from "luxon";
import { periodHoursOf } from "../demand.js";
import type { Result } from "../result.js";
import type { Scenario } from "../scenario.js";

/** How far the schedule reaches: 0 with none, and short of the scenario after a rolling horizon that ended early. */
export const scheduledPeriodsOf = (result: Result): number => result.periodCosts?.length ?? 0;

export { total as sum } from "../../../core/fields.js";

export function sumByPeriod(allSeries: number[][], periodCount: number): number[] {
  const totals = new Array<number>(periodCount).fill(0);
  for (const values of allSeries) for (let t = 0; t < periodCount; t++) totals[t] += values[t];
  return totals;
}

/** What the labels' times are in, such as "Europe/Berlin", or the offset of `startTime` as "UTC+02:00". */
export function clockName({ startTime, timeZone }: Scenario): string {
  return (
    timeZone ??
    `UTC${
      startTime
        ?.match(/([+-]\d\d):?(\d\d)$/)
        ?.slice(1)
        .join(":") ?? ""
    }`
  );
}

/** There is none without `startTime`, or past the end of what a date can hold. */
function localStartOf(scenario: Scenario, periodIndex: number): DateTime<true> | undefined {
  const instantMs =
    Date.parse(scenario.startTime ?? "") + Math.round(periodIndex * periodHoursOf(scenario) * 3_600_000);
  const start = instantMs < 8e15 ? DateTime.fromMillis(instantMs, { zone: clockName(scenario) }) : undefined;
  return start?.isValid ? start : undefined;
}

/** The RFC 3339 start of a period, in local time. */
export function timeOf(scenario: Scenario, periodIndex: number): string | undefined {
  return localStartOf(scenario, periodIndex)?.toISO({ suppressMilliseconds: true });
}

/** A period's local time to the minute, or else its number from 1. A time that the clock shows twice has its offset. */
export function periodLabel(scenario: Scenario, periodIndex: number): string {
  const start = localStartOf(scenario, periodIndex);
  if (!start) return String(periodIndex + 1);
  const includeOffset = start.getPossibleOffsets().length > 1;
  return start.toISO({ precision: "minute", includeOffset }).replace("T", " ");
}

/** Runs of neighbouring period indexes, as the first and the last of each. */
export function runsOf(periodIndexes: number[]): [first: number, last: number][] {
  const runs: [number, number][] = [];
  for (const t of periodIndexes) {
    const run = runs.at(-1);
    if (run?.[1] === t - 1) run[1] = t;
    else runs.push([t, t]);
  }
  return runs;
}

/** The periods from `from` up to `to` start in this local month. */
export interface Month {
  month: string;
  from: number;
  to: number;
}

/** None without `startTime`. */
export function monthsOf(scenario: Scenario, periodCount: number): Month[] {
  const months: Month[] = [];
  for (let from = 0; from < periodCount; ) {
    const start = localStartOf(scenario, from);
    if (!start) break;
    const hoursLeft = start.startOf("month").plus({ months: 1 }).diff(start).as("hours");
    const to = Math.min(periodCount, from + Math.max(1, Math.ceil(hoursLeft / periodHoursOf(scenario) - 1e-9)));
    months.push({ month: start.toISODate().slice(0, -3), from, to });
    from = to;
  }
  return months;
}

/** The local date on which a period starts or, without `startTime`, the number of its day. */
export function dayOf(scenario: Scenario, periodIndex: number): string {
  return (
    localStartOf(scenario, periodIndex)?.toISODate() ??
    String(1 + Math.floor((periodIndex * periodHoursOf(scenario)) / 24 + 1e-9))
  );
}
