import { type Problem, unitPeriodsOf } from "../core/problem.js";
import type { Pricing } from "../parts/common/settlement.js";
import type { Options } from "../scenario/options.js";
import type { Clock } from "./clock.js";
import type { Decomposition } from "./decomposition.js";
import { dispatch } from "./highs/dispatch.js";
import { convexHullPricing } from "./master/convex-hull.js";
import type { Search } from "./search.js";

/** The time limit covers pricing too, so the search has to end a little before it. */
export function secondsKeptForPricing(problem: Problem, { pricing }: Options, clock: Clock): number {
  const share = pricing === "none" ? 0.05 : pricing === "convexHull" ? 0.3 : 0.15;
  const seconds = (pricing === "convexHull" ? 20 : 1) * (0.5 + unitPeriodsOf(problem) / 10_000);
  return Math.min(share * clock.secondsLeft, seconds) + secondsKeptForReport(problem, clock);
}

/** On a large grid, it takes seconds to verify a schedule once more and to write out its flows. */
export function secondsKeptForReport({ demandMw, periodCount }: Problem, clock: Clock): number {
  return Math.min(0.1 * clock.limitSeconds, (demandMw.length * periodCount) / 150_000);
}

/** The prices of the search's best schedule. There are none if it has no schedule or time runs out. */
export function price(
  search: Search,
  method: NonNullable<Options["pricing"]>,
  decomposition?: Decomposition,
): Pricing | undefined {
  if (!search.best || method === "none") return undefined;
  search.enter("pricing");
  const prices = search.best.prices ?? dispatch(search, search.best.schedule)?.prices;
  const hull = method === "convexHull" ? convexHullPricing(search, decomposition?.prices ?? prices) : undefined;
  return hull ?? (prices && { prices, method: "fixedCommitment", approximate: false });
}

export function pricingWarnings({ pricing: asked = "fixedCommitment" }: Options, pricing?: Pricing): string[] {
  if (asked === "none") return [];
  if (!pricing) return ["There are no prices: the solve ended before they were found."];
  if (pricing.method !== asked)
    return ["The solve ended before convex-hull prices were found, so these are fixedCommitment prices."];
  if (!pricing.approximate) return [];
  return [
    "The convex-hull prices are approximate: the solve ended before they converged, or the scenario has storage or a quadratic or non-convex cost, whose hull is approximated.",
  ];
}
