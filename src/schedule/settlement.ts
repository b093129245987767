import { total } from "../scenario/fields.js";
import type { Scenario } from "../scenario/schema.js";
import { busDemandOf, busFinder, ownValue, periodHoursOf } from "../scenario/system.js";
import type { Result } from "./result.js";
import { type Prices, tidy } from "./schedule.js";
import { type ScheduleReport, tidyMoney } from "./to-result.js";

export interface Pricing extends Pick<NonNullable<Result["prices"]>, "method" | "approximate"> {
  prices: Prices;
  /** By unit: the most that it could earn on its own at these prices, paying for what it uses of each budget. */
  bestProfit?: number[];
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

/** Adds the prices to a report, and what each resource earns at them. */
export function settle(scenario: Scenario, report: ScheduleReport, pricing: Pricing): ScheduleReport {
  const { prices, method, approximate, bestProfit } = pricing;
  const { reserves = [], renewables = [], storage = [], budgets = [] } = scenario;
  const busOf = busFinder(scenario);
  const worth = (mw: number[] | undefined, price: number[]): number =>
    mw ? total(mw.map((value, t) => value * price[t])) * periodHoursOf(scenario) : 0;
  const revenueOf = (bus: string | undefined, mw: number[], reserveMw: Record<string, number[]> = {}): number => {
    const fromReserve = reserves.map(({ id }, product) => worth(ownValue(reserveMw, id), prices.reserves[product]));
    return tidyMoney(worth(mw, prices.buses[busOf(bus)]) + total(fromReserve));
  };
  const budgetChargeOf = (id: string, mw: number[]): number => {
    const perMwh = budgets.map(({ ratesPerMwh }, budget) => (ownValue(ratesPerMwh, id) ?? 0) * prices.budgets[budget]);
    return total(perMwh) * total(mw) * periodHoursOf(scenario);
  };

  return {
    ...report,
    units: report.units.map((unit, index) => {
      const revenue = revenueOf(scenario.units[index].bus, unit.mw, unit.reserveMw);
      const profit = revenue - unit.cost;
      const lost = bestProfit && {
        lostOpportunityCost: tidy(Math.max(0, bestProfit[index] - profit + budgetChargeOf(unit.id, unit.mw)), 4),
      };
      return { ...unit, revenue, makeWhole: tidyMoney(Math.max(0, -profit)), ...lost };
    }),
    renewables: report.renewables.map((source, index) => {
      return { ...source, revenue: revenueOf(renewables[index].bus, source.mw) };
    }),
    storage: report.storage.map((store, index) => {
      const netMw = store.dischargeMw.map((mw, t) => mw - store.chargeMw[t]);
      return { ...store, revenue: revenueOf(storage[index].bus, netMw, store.reserveMw) };
    }),
    budgets: report.budgets.map((budget, index) => ({ ...budget, price: prices.budgets[index] ?? null })),
    prices: {
      method,
      approximate,
      energy: systemPrice(scenario, prices),
      buses: seriesById(scenario.network?.buses, prices.buses),
      reserves: seriesById(reserves, prices.reserves),
    },
  };
}
