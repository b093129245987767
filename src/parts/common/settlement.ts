import { total } from "../../core/fields.js";
import type { Prices } from "../../core/schedule.js";
import type { Result } from "./result.js";
import type { Scenario } from "./scenario.js";

export interface Pricing extends Pick<NonNullable<Result["prices"]>, "method" | "approximate"> {
  prices: Prices;
  /** By unit: the most that it could earn on its own at these prices, paying the shadow price of each rule. */
  bestProfit?: number[];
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

/** A block has one price in one solve. In a rolling horizon each window has its own. */
export function meanPriceOf(prices: number[]): number {
  return prices.every((price) => price === prices[0])
    ? prices[0]
    : Number((total(prices) / prices.length).toPrecision(10));
}
