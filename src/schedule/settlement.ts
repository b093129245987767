import { PARTS, withEachPart } from "../parts/index.js";
import { ownValue, total } from "../scenario/fields.js";
import type { Scenario } from "../scenario/schema.js";
import { busDemandOf, busFinder, periodHoursOf } from "../scenario/system.js";
import type { Result } from "./result.js";
import { type Prices, tidy, tidyMoney } from "./schedule.js";
import type { ScheduleReport } from "./to-result.js";

export interface Pricing extends Pick<NonNullable<Result["prices"]>, "method" | "approximate"> {
  prices: Prices;
  /** By unit: the most that it could earn on its own at these prices, paying the shadow price of each rule. */
  bestProfit?: number[];
  /** For a rolling horizon: how many periods each window has priced. */
  windowPeriods?: number;
}

/** Weighted by demand; in a period without any, every bus counts alike. */
export function systemPrice(scenario: Scenario, { buses }: Prices): number[] {
  const demandMw = busDemandOf(scenario);
  return buses[0].map((_, t) => {
    const weights = demandMw.map((mw) => Math.max(0, mw[t]));
    if (total(weights) === 0) weights.fill(1);
    return tidy(total(weights.map((weight, bus) => weight * buses[bus][t])) / total(weights));
  });
}

export function seriesById(items: { id: string }[] = [], series: number[][]): Record<string, number[]> {
  return Object.fromEntries(items.map(({ id }, index) => [id, series[index]]));
}

/** What each kind needs to put prices on its part of a report. */
export interface Settlement {
  scenario: Scenario;
  pricing: Pricing;
  /** What an injection at a bus, and the reserve held with it, earn. */
  revenueOf(bus: string | undefined, mw: number[], reserveMw?: Record<string, number[]>): number;
  /** By unit: what the system's other rules charge its schedule. Only with `pricing.bestProfit`. */
  unitCharges: number[];
  /** By period: what those rules charge for one more of a quantity, $. */
  chargesOn(id: string, quantity: string): number[];
}

/** Adds the prices to a report, and what each resource earns at them. */
export function settle(scenario: Scenario, report: ScheduleReport, pricing: Pricing): ScheduleReport {
  const { prices, method, approximate, bestProfit } = pricing;
  const { reserves = [] } = scenario;
  const busOf = busFinder(scenario);
  const worth = (mw: number[] | undefined, price: number[]): number =>
    mw ? total(mw.map((value, t) => value * price[t])) * periodHoursOf(scenario) : 0;
  const revenueOf = (bus: string | undefined, mw: number[], reserveMw: Record<string, number[]> = {}): number => {
    const fromReserve = reserves.map(({ id }, product) => worth(ownValue(reserveMw, id), prices.reserves[product]));
    return tidyMoney(worth(mw, prices.buses[busOf(bus)]) + total(fromReserve));
  };
  const charges = bestProfit ? PARTS.map(({ results }) => results.unitCharges?.(report, scenario, prices)) : [];
  const unitCharges = report.units.map((_, index) => total(charges.map((byUnit) => byUnit?.[index] ?? 0)));
  const chargesOn = (id: string, quantity: string): number[] => {
    const byKind = PARTS.map(({ results }) => results.quantityCharges?.(scenario, prices, id, quantity));
    return prices.buses[0].map((_, t) => total(byKind.map((byPeriod) => byPeriod?.[t] ?? 0)));
  };
  const settlement = { scenario, pricing, revenueOf, unitCharges, chargesOn };
  return {
    ...withEachPart<ScheduleReport>(report, ({ results }) => results.settle?.(report, settlement)),
    prices: {
      method,
      approximate,
      energy: systemPrice(scenario, prices),
      buses: seriesById(scenario.network?.buses, prices.buses),
      reserves: seriesById(reserves, prices.reserves),
    },
  };
}
