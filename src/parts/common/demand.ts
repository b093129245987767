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

export const ELECTRICITY = "electricity";

/** By bus. */
export function carriersOf({ network }: Scenario): string[] {
  return network?.buses.map(({ carrier = ELECTRICITY }) => carrier) ?? [ELECTRICITY];
}

export function carrierFinder(scenario: Scenario): (busId: string | undefined) => string {
  const carriers = carriersOf(scenario);
  const busOf = busFinder(scenario);
  return (busId) => carriers[busOf(busId)];
}

/** By period: the sum over one carrier's buses. */
export function totalOfCarrier(scenario: Scenario, byBus: number[][], carrier = ELECTRICITY): number[] {
  const carriers = carriersOf(scenario);
  const own = byBus.filter((_, bus) => carriers[bus] === carrier);
  return byBus[0].map((_, t) => total(own.map((values) => values[t])));
}

export function totalDemandOf(scenario: Scenario, carrier = ELECTRICITY): number[] {
  return totalOfCarrier(scenario, busDemandOf(scenario), carrier);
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
