import { costOn } from "../../scenario/curve.js";
import type { PricedUnit } from "./priced-unit.js";
import type { Room } from "./room.js";

/** A unit and the prices that it faces. */
export interface Market {
  unit: PricedUnit;
  energyPrice: Float64Array;
  up: Room;
  down: Room;
}

/** By period: the least cost less revenue of being on, and the output that gives it. */
export interface Optima {
  netCost: Float64Array;
  mw: Float64Array;
}

/** Writes each period's optimum if no ramp binds, and output plus up reserve stays within `limitMw`. */
export function writeOptima(market: Market, limitMw: number, optima: Optima): void {
  const { unit, energyPrice, up, down } = market;
  const { curves, minMw, maxMw, hasReserveCaps } = unit;
  for (let t = 0; t < curves.length; t++) {
    const topMw = Math.min(limitMw, maxMw[t]);
    if (topMw < minMw[t]) optima.netCost[t] = Infinity;
    else if (hasReserveCaps && !(up.isLinearAt(t) && down.isLinearAt(t))) writeCappedOptimum(market, t, topMw, optima);
    else {
      const { mw, cost, slope } = curves[t];
      const price = energyPrice[t] - up.price[t] + down.price[t];
      let k = 0;
      while (k < slope.length && slope[k] < price && mw[k + 1] <= topMw) k++;
      const bestMw = k < slope.length && slope[k] < price ? topMw : mw[k];
      const ownCost = bestMw > mw[k] ? cost[k] + slope[k] * (bestMw - mw[k]) : cost[k];
      optima.mw[t] = bestMw;
      optima.netCost[t] = ownCost - price * bestMw - up.price[t] * topMw + down.price[t] * minMw[t];
    }
  }
}

/** Response times bend the reserve revenue, so the optimum lies at one of its kinks or the curve's. */
function writeCappedOptimum({ unit, energyPrice, up, down }: Market, t: number, topMw: number, optima: Optima): void {
  const [curve, minMw] = [unit.curves[t], unit.minMw[t]];
  const kinks = [...curve.mw, ...up.kinksMw(t).map((mw) => topMw - mw), ...down.kinksMw(t).map((mw) => minMw + mw)];
  optima.netCost[t] = Infinity;
  for (const mw of kinks) {
    if (mw < minMw || mw > topMw) continue;
    const revenue = energyPrice[t] * mw + up.earnings(t, topMw - mw) + down.earnings(t, mw - minMw);
    const netCost = costOn(curve, mw) - revenue;
    if (netCost < optima.netCost[t]) [optima.netCost[t], optima.mw[t]] = [netCost, mw];
  }
}
