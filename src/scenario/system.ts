import { total, valueAt } from "./fields.js";
import { periodCountOf, type Scenario, type ScenarioReserve } from "./schema.js";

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

/** What a reserve product requires whatever the schedule is. */
export function fixedRequirementMw({ mw = 0, percentOfDemand = 0 }: ScenarioReserve, demandMw: number[]): number[] {
  return demandMw.map((demand, t) => Math.max(valueAt(mw, t), (valueAt(percentOfDemand, t) * demand) / 100));
}

/** The ids of each reserve product's providers. */
export function providersOf({ reserves = [], units }: Scenario): Set<string>[] {
  return reserves.map(({ providers }) => new Set(providers ?? units.map(({ id }) => id)));
}

/** Ids are users' text, so one such as "constructor" must not find an inherited property. */
export function ownValue<Value>(record: Record<string, Value>, id: string): Value | undefined {
  return Object.hasOwn(record, id) ? record[id] : undefined;
}
