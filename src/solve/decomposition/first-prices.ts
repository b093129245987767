import { total } from "../../scenario/fields.js";
import type { Problem } from "../../scenario/problem.js";
import type { WarmStart } from "../warm-start.js";
import type { Coupling } from "./coupling.js";

export interface FirstPrices {
  /** By row of the coupling. */
  duals: Float64Array;
  /** The size of a typical price, in $ for one MW in one period. */
  scale: number;
  isWarm: boolean;
}

/** A similar solve's prices if there are any, or else the merit order's. */
export function firstPrices({ problem, system, milp }: Coupling, warmStart?: Omit<WarmStart, "units">): FirstPrices {
  const merit = meritOrderPrices(problem);
  const duals = new Float64Array(milp.rowCount);
  for (const [t, rows] of system.balance.rows.entries()) {
    for (const row of rows) duals[row] = warmStart ? warmStart.energyPrice[t] * problem.periodHours : merit[t];
  }
  for (const [product, { rows }] of system.reserves.entries()) {
    for (const [t, row] of rows.entries()) {
      if (row !== undefined) duals[row] = Math.max(0, warmStart?.reservePrice[product]?.[t] ?? 0) * problem.periodHours;
    }
  }
  const scale = total(merit.map(Math.abs)) / merit.length;
  return { duals, scale: scale > 1e-6 ? scale : 1, isWarm: warmStart !== undefined };
}

/** By period: the average cost at full output of the last unit that demand calls for. */
function meritOrderPrices({ units, renewables, demandMw, periodCount }: Problem): number[] {
  const order = units
    .flatMap(({ maxMw, curves, status }) => {
      const { mw, cost } = curves[maxMw.indexOf(Math.max(...maxMw))];
      const price = cost[cost.length - 1] / mw[mw.length - 1];
      return Number.isFinite(price) ? [{ maxMw, status, price }] : [];
    })
    .sort((a, b) => a.price - b.price);
  return Array.from({ length: periodCount }, (_, t) => {
    let leftMw = total(demandMw.map((mw) => mw[t])) - total(renewables.map(({ maxMw }) => maxMw[t]));
    for (const { maxMw, status, price } of order) {
      if (status[t] !== 0) leftMw -= maxMw[t];
      if (leftMw <= 0) return price;
    }
    return order[order.length - 1]?.price ?? 0;
  });
}
