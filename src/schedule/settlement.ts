import { ownValue, total } from "../core/fields.js";
import { type Prices, tidy, tidyMoney } from "../core/schedule.js";
import { busDemandOf, busFinder, carriersOf, ELECTRICITY, periodHoursOf } from "../parts/common/demand.js";
import type { ScheduleReport } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Pricing } from "../parts/common/settlement.js";
import { withEachPart } from "../parts/index.js";
import { quantityCharger, unitChargesOf } from "./rule-charges.js";

/** Of electricity, weighted by demand; in a period without any, every bus counts alike. */
export function systemPrice(scenario: Scenario, { buses }: Prices): number[] {
  const demandMw = busDemandOf(scenario);
  const carriers = carriersOf(scenario);
  const isCounted = carriers.map((carrier) => Number(carrier === ELECTRICITY));
  if (!isCounted.includes(1)) isCounted.fill(1);
  return buses[0].map((_, t) => {
    const demands = demandMw.map((mw, bus) => isCounted[bus] * Math.max(0, mw[t]));
    const weights = total(demands) === 0 ? isCounted : demands;
    return tidy(total(weights.map((weight, bus) => weight * buses[bus][t])) / total(weights));
  });
}

export function seriesById(items: { id: string }[] = [], series: number[][]): Record<string, number[]> {
  return Object.fromEntries(items.map(({ id }, index) => [id, series[index]]));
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
  const unitCharges = bestProfit ? unitChargesOf(scenario, report.units, prices) : report.units.map(() => 0);
  const settlement = { scenario, pricing, revenueOf, unitCharges, chargesOn: quantityCharger(scenario, prices) };
  return {
    ...withEachPart<ScheduleReport>(report, ({ results }) => results.settle(report, settlement)),
    prices: {
      method,
      approximate,
      energy: systemPrice(scenario, prices),
      buses: seriesById(scenario.network?.buses, prices.buses),
      reserves: seriesById(reserves, prices.reserves),
    },
  };
}
