import type { Result } from "../result.js";
import { periodCountOf, type Scenario } from "../scenario.js";

export const periodHoursOf = (scenario: Scenario): number => (scenario.periodMinutes ?? 60) / 60;

/** How far the schedule reaches: 0 with none, and short of the scenario after a rolling horizon that ended early. */
export const scheduledPeriodsOf = (result: Result): number => result.periodCosts?.length ?? 0;

export { total as sum } from "../../../core/fields.js";

export function sumByPeriod(allSeries: number[][], periodCount: number): number[] {
  const totals = new Array<number>(periodCount).fill(0);
  for (const values of allSeries) for (let t = 0; t < periodCount; t++) totals[t] += values[t];
  return totals;
}

export function fixedDemandMw(scenario: Scenario): number[] {
  const atBuses = scenario.network?.buses.flatMap(({ demandMw }) => (demandMw ? [demandMw] : [])) ?? [];
  return scenario.demandMw ?? sumByPeriod(atBuses, periodCountOf(scenario));
}

const MINUTE_MS = 60_000;
const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** The UTC offset at an instant, such as "+02:00": that of `timeZone`, or else that of `startTime`. */
export function offsetAt({ startTime, timeZone }: Pick<Scenario, "startTime" | "timeZone">, instantMs: number): string {
  if (timeZone === undefined) return startTime?.match(/[+-]\d\d:?\d\d$/)?.[0].replace(/:?(\d\d)$/, ":$1") ?? "Z";
  const key = timeZone.toLowerCase();
  const format = offsetFormats.get(key) ?? new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  offsetFormats.set(key, format);
  return format.format(instantMs).match(/[+-]\d\d:\d\d/)?.[0] ?? "+00:00";
}

const offsetMs = (offset: string): number => -Date.parse(`1970-01-01T00:00:00${offset}`);

/** There is none without `startTime`, or near the end of what a date can hold. */
function instantOf(scenario: Scenario, periodIndex: number): number | undefined {
  const elapsedMs = Math.round(periodIndex * periodHoursOf(scenario) * 60 * MINUTE_MS);
  const instantMs = Date.parse(scenario.startTime ?? "") + elapsedMs;
  return instantMs < 8e15 ? instantMs : undefined;
}

/** The RFC 3339 start of a period, in local time. */
export function timeOf(scenario: Scenario, periodIndex: number): string | undefined {
  const instantMs = instantOf(scenario, periodIndex);
  if (instantMs === undefined) return undefined;
  const offset = offsetAt(scenario, instantMs);
  return new Date(instantMs + offsetMs(offset)).toJSON().replace(/(\.000)?Z$/, offset);
}

/** A period's local time to the minute, or else its number from 1. A time that the clock shows twice has its offset. */
export function periodLabel(scenario: Scenario, periodIndex: number): string {
  const instantMs = instantOf(scenario, periodIndex);
  const label = timeOf(scenario, periodIndex)?.slice(0, 16).replace("T", " ");
  if (instantMs === undefined || label === undefined) return String(periodIndex + 1);
  const offset = offsetAt(scenario, instantMs);
  const isShownTwice = [-1, 1].some((days) => {
    const other = offsetAt(scenario, instantMs + days * 1440 * MINUTE_MS);
    return other !== offset && offsetAt(scenario, instantMs + offsetMs(offset) - offsetMs(other)) === other;
  });
  return isShownTwice ? `${label}${offset}` : label;
}

/** What the labels' times are in, such as "Europe/Berlin" or "UTC+02:00". */
export function clockName(scenario: Scenario): string {
  return scenario.timeZone ?? `UTC${offsetAt(scenario, 0).replace("Z", "")}`;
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
