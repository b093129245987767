import { periodCountOf, type Scenario } from "../scenario/schema.js";
import type { Result } from "../schedule/result.js";

export const periodHoursOf = (scenario: Scenario): number => (scenario.periodMinutes ?? 60) / 60;

/** How far the schedule reaches: 0 with none, and short of the scenario after a rolling horizon that ended early. */
export const scheduledPeriodsOf = (result: Result): number => result.periodCosts?.length ?? 0;

export { total as sum } from "../scenario/fields.js";

export function sumByPeriod(allSeries: number[][], periodCount: number): number[] {
  const totals = new Array<number>(periodCount).fill(0);
  for (const values of allSeries) for (let t = 0; t < periodCount; t++) totals[t] += values[t];
  return totals;
}

export function fixedDemandMw(scenario: Scenario): number[] {
  const atBuses = scenario.network?.buses.flatMap(({ demandMw }) => (demandMw ? [demandMw] : [])) ?? [];
  return scenario.demandMw ?? sumByPeriod(atBuses, periodCountOf(scenario));
}

/** The RFC 3339 start of a period, at the UTC offset of `startTime`. */
export function timeOf(scenario: Scenario, periodIndex: number): string | undefined {
  if (!scenario.startTime) return undefined;
  const offset = scenario.startTime.match(/[+-]\d\d:\d\d$/)?.[0] ?? "Z";
  const wallClockMs = Date.parse(`${scenario.startTime.slice(0, -offset.length)}Z`);
  const start = new Date(wallClockMs + Math.round(periodIndex * periodHoursOf(scenario) * 3_600_000));
  return start.toJSON()?.replace(/(\.000)?Z$/, offset);
}

/** A period's time to the minute, or else its number from 1. */
export function periodLabel(scenario: Scenario, periodIndex: number): string {
  return timeOf(scenario, periodIndex)?.slice(0, 16).replace("T", " ") ?? String(periodIndex + 1);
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
