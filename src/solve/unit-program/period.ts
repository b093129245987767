import { type Curve, costOn } from "../../core/curve.js";
import { topBeforeStopMwOf } from "../../core/problem.js";
import type { PricedUnit } from "./priced-unit.js";
import type { Room } from "./room.js";

/** A unit and the prices that it faces. */
export interface UnitAtPrices {
  unit: PricedUnit;
  /** The unit's convex curves, net of any price on its fuel. */
  curves: Curve[];
  energyPrice: Float64Array;
  up: Room;
  down: Room;
}

/** By period: the least cost less revenue of being on, and the output that gives it. */
export interface Optima {
  netCost: Float64Array;
  mw: Float64Array;
}

/** Writes each period's optimum if no ramp binds, at this place in a run. */
export function writeOptima(priced: UnitAtPrices, place: "first" | "middle" | "last", optima: Optima): void {
  const { unit, curves, energyPrice, up, down } = priced;
  const { minMw, maxMw, hasReserveCaps } = unit;
  const isFirst = place === "first";
  const isLast = place === "last";
  for (let t = 0; t < curves.length; t++) {
    const topMw = Math.min(maxMw[t], isFirst ? unit.startupLimitMw[t] : isLast ? topBeforeStopMwOf(unit, t) : Infinity);
    const mostMw = isLast ? Math.min(topMw, unit.shutdownLimitMw) : topMw;
    if (mostMw < minMw[t]) optima.netCost[t] = Infinity;
    else if (hasReserveCaps && !(up.isLinearAt(t) && down.isLinearAt(t)))
      writeCappedOptimum(priced, t, topMw, mostMw, optima);
    else {
      const { mw, cost, slope } = curves[t];
      const price = energyPrice[t] - up.price[t] + down.price[t];
      let k = 0;
      while (k < slope.length && slope[k] < price && mw[k + 1] <= mostMw) k++;
      const bestMw = k < slope.length && slope[k] < price ? mostMw : mw[k];
      const ownCost = bestMw > mw[k] ? cost[k] + slope[k] * (bestMw - mw[k]) : cost[k];
      optima.mw[t] = bestMw;
      optima.netCost[t] = ownCost - price * bestMw - up.price[t] * topMw + down.price[t] * minMw[t];
    }
  }
}

/** Caps bend the reserve revenue, so the optimum lies at one of its kinks or the curve's. */
function writeCappedOptimum(priced: UnitAtPrices, t: number, topMw: number, mostMw: number, optima: Optima): void {
  optima.netCost[t] = Infinity;
  for (const mw of priced.curves[t].mw) tryOutput(priced, t, topMw, mw, optima);
  for (const mw of priced.up.kinksMw(t).capacity) tryOutput(priced, t, topMw, topMw - mw, optima);
  for (const mw of priced.down.kinksMw(t).capacity) tryOutput(priced, t, topMw, priced.unit.minMw[t] + mw, optima);
  if (optima.mw[t] <= mostMw) return;
  // The net cost is convex, so the best output below a further cap is at that cap.
  optima.netCost[t] = Infinity;
  tryOutput(priced, t, topMw, mostMw, optima);
}

function tryOutput(priced: UnitAtPrices, t: number, topMw: number, mw: number, optima: Optima): void {
  const { unit, curves, energyPrice, up, down } = priced;
  if (mw < unit.minMw[t] || mw > topMw) return;
  const revenue = energyPrice[t] * mw + up.earnings(t, topMw - mw) + down.earnings(t, mw - unit.minMw[t]);
  const netCost = costOn(curves[t], mw) - revenue;
  if (netCost >= optima.netCost[t]) return;
  optima.netCost[t] = netCost;
  optima.mw[t] = mw;
}
