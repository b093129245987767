import type { Calendar } from "../../core/blocks.js";
import type { Checker } from "../../core/checker.js";
import { total } from "../../core/fields.js";
import { periodCountOf, type Scenario } from "./scenario.js";

export function periodHoursOf(scenario: Scenario): number {
  return (scenario.periodMinutes ?? 60) / 60;
}

/** Fixed demand by bus, then period. A scenario without a network has one bus. */
export function busDemandOf(scenario: Scenario): number[][] {
  const none = new Array<number>(periodCountOf(scenario)).fill(0);
  return (scenario.network?.buses ?? [scenario]).map(({ demandMw }) => demandMw ?? none);
}

export function totalDemandOf(scenario: Scenario): number[] {
  const buses = busDemandOf(scenario);
  return buses[0].map((_, t) => total(buses.map((demandMw) => demandMw[t])));
}

export function busFinder(scenario: Scenario): (busId: string | undefined) => number {
  const indexes = new Map<string | undefined, number>(scenario.network?.buses.map(({ id }, index) => [id, index]));
  return (busId) => indexes.get(busId) ?? 0;
}

export function calendarOf(scenario: Scenario): Calendar {
  const { startTime, timeZone } = scenario;
  return { periodCount: periodCountOf(scenario), periodHours: periodHoursOf(scenario), startTime, timeZone };
}

/** None while a field that it rests on is wrong. */
export function soundCalendarOf(check: Checker<Scenario>): Calendar | undefined {
  if (check.periodCount === 0 || !check.isSound("periodMinutes", "startTime", "timeZone")) return undefined;
  const { startTime, timeZone } = check.value;
  return { periodCount: check.periodCount, periodHours: periodHoursOf(check.value), startTime, timeZone };
}
