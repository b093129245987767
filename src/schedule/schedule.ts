import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { busDemandOf, ownValue } from "../scenario/system.js";
import type { Result } from "./result.js";

/** By reserve product, then period. Absent for a product that the resource does not provide. */
export type ReserveMw = (number[] | undefined)[];

export interface UnitSchedule {
  on: number[];
  mw: number[];
  reserveMw: ReserveMw;
}

export interface StoreSchedule {
  chargeMw: number[];
  dischargeMw: number[];
  levelMwh: number[];
  reserveMw: ReserveMw;
}

/** Every decision, in the scenario's order, then by period. Flows, shortfalls and costs follow from these. */
export interface Schedule {
  units: UnitSchedule[];
  renewableMw: number[][];
  storage: StoreSchedule[];
  flexibleLoadMw: number[][];
  /** By line; absent for a line with a reactance. */
  linkMw: (number[] | undefined)[];
  /** By bus. */
  unservedMw: number[][];
  surplusMw: number[][];
}

/** Marginal prices in $/MWh by bus and $/MW an hour by reserve product, then period; and by budget. */
export interface Prices {
  buses: number[][];
  reserves: number[][];
  budgets: number[];
}

/** Rounds away solver noise, and -0. */
export function tidy(value: number, decimals = 8): number {
  const scale = 10 ** (Math.abs(value) < 1e4 ? decimals : Math.min(decimals, 6));
  return Math.round(value * scale) / scale + 0;
}

/** The schedule that a result of this scenario shows. */
export function scheduleIn(result: Result, scenario: Scenario): Schedule {
  const { reserves = [], network } = scenario;
  const none = new Array<number>(periodCountOf(scenario)).fill(0);
  const byProduct = (held: Record<string, number[]>): ReserveMw => reserves.map(({ id }) => ownValue(held, id));
  const slackBuses = new Map(result.buses?.map((bus) => [bus.id, bus]));
  const slackAt = (bus: number): Pick<Result, "unservedMw" | "surplusMw"> | undefined =>
    network ? slackBuses.get(network.buses[bus].id) : result;
  return {
    units: result.units.map(({ on, mw, reserveMw }) => ({ on, mw, reserveMw: byProduct(reserveMw) })),
    renewableMw: result.renewables.map(({ mw }) => mw),
    storage: result.storage.map((store) => ({ ...store, reserveMw: byProduct(store.reserveMw) })),
    flexibleLoadMw: result.flexibleLoads.map(({ mw }) => mw),
    linkMw: result.lines.map(({ flowMw }, line) => (network?.lines?.[line]?.reactance ? undefined : flowMw)),
    unservedMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.unservedMw ?? none),
    surplusMw: busDemandOf(scenario).map((_, bus) => slackAt(bus)?.surplusMw ?? none),
  };
}
