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

/** Cost less revenue of one period on, if no ramp binds. */
export function netCostAt({ unit, energyPrice, up, down }: Market, t: number, topMw: number, mw: number): number {
  const reserveRevenue = up.earnings(t, topMw - mw) + down.earnings(t, mw - unit.minMw[t]);
  return costOn(unit.curves[t], mw) - energyPrice[t] * mw - reserveRevenue;
}

/** The output with the least net cost, if no ramp binds. */
export function bestOutputMw(market: Market, t: number, topMw: number): number {
  const { unit, energyPrice, up, down } = market;
  const { mw, slope } = unit.curves[t];
  if (up.isLinearAt(t) && down.isLinearAt(t)) {
    const price = energyPrice[t] - up.price[t] + down.price[t];
    let k = 0;
    while (k < slope.length && slope[k] < price) k++;
    return Math.min(mw[k], topMw);
  }
  const kinks = [...mw, ...up.kinksMw(t).map((room) => topMw - room), ...down.kinksMw(t).map((room) => mw[0] + room)];
  let [bestMw, bestCost] = [mw[0], Infinity];
  for (const candidateMw of kinks) {
    const cost = candidateMw >= mw[0] && candidateMw <= topMw ? netCostAt(market, t, topMw, candidateMw) : Infinity;
    if (cost < bestCost) [bestMw, bestCost] = [candidateMw, cost];
  }
  return bestMw;
}
