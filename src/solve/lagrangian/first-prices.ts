import { total } from "../../core/fields.js";
import type { Problem } from "../../core/problem.js";
import { meritOrderOf } from "../../scenario/ports.js";
import type { WarmStart } from "../warm-start.js";
import type { Coupling } from "./coupling.js";

export interface FirstPrices {
  /** By row of the coupling. */
  duals: Float64Array;
  /** The size of a typical price, in $ for one MW in one period. */
  scale: number;
  isWarm: boolean;
  /** Whether anything beside the units trades at a price of its own, as a market does. */
  hasMarket: boolean;
}

/** A similar solve's prices if there are any, or else the merit order's. */
export function firstPrices({ futures, systems, milp }: Coupling, warmStart?: Omit<WarmStart, "units">): FirstPrices {
  const duals = new Float64Array(milp.rowCount);
  let hasMarket = false;
  let scale = 0;
  for (const [future, { problem, weight }] of futures.entries()) {
    const others = meritOrderOf(problem);
    hasMarket ||= others.some(({ minMw, maxMw }) => maxMw.some((mw, t) => mw > minMw[t]));
    const merit = meritOrderPrices(problem, others);
    const hours = weight * problem.periodHours;
    for (const [t, rows] of systems[future].balance.rows.entries())
      for (const row of rows) duals[row] = warmStart ? warmStart.energyPrice[t] * hours : weight * merit[t];
    for (const [product, { rows }] of systems[future].reserves.entries()) {
      for (const [t, row] of rows.entries())
        if (row !== undefined) duals[row] = Math.max(0, warmStart?.reservePrice[product]?.[t] ?? 0) * hours;
    }
    scale += (weight * total(merit.map(Math.abs))) / merit.length;
  }
  return { duals, scale: scale > 1e-6 ? scale : 1, isWarm: warmStart !== undefined, hasMarket };
}

/** By period: the price of the last offer that demand calls for. A unit offers at its average cost at full output. */
function meritOrderPrices(
  { units, demandMw, periodCount }: Problem,
  others: ReturnType<typeof meritOrderOf>,
): number[] {
  const order = units
    .flatMap(({ maxMw, curves, status }) => {
      const { mw, cost } = curves[maxMw.indexOf(Math.max(...maxMw))];
      const price = cost[cost.length - 1] / mw[mw.length - 1];
      return Number.isFinite(price) ? [{ maxMw, status, price }] : [];
    })
    .sort((a, b) => a.price - b.price);
  return Array.from({ length: periodCount }, (_, t) => {
    let leftMw = total(demandMw.map((mw) => mw[t])) - total(others.map(({ minMw }) => minMw[t]));
    const offers = order.map(({ maxMw, status, price }) => ({ mw: status[t] === 0 ? 0 : maxMw[t], price }));
    for (const { minMw, maxMw, costPerMw } of others) {
      if (maxMw[t] > minMw[t]) offers.push({ mw: maxMw[t] - minMw[t], price: costPerMw[t] });
    }
    for (const { mw, price } of offers.sort((a, b) => a.price - b.price)) {
      leftMw -= mw;
      if (leftMw <= 0) return price;
    }
    return offers.at(-1)?.price ?? 0;
  });
}
