import { type Curve, convexEnvelope, costOn, splitAt } from "../../core/curve.js";

/** By period: the convex envelope of a unit's cost, less what the system's rows pay for the fuel that it burns. */
export function netCurvesOf(curves: Curve[], fuelCurves: Curve[], fuelPrice: Float64Array): Curve[] {
  const net: Curve[] = [];
  for (const [t, fuel] of fuelCurves.entries()) {
    const price = fuelPrice[t];
    if (curves[t] === curves[t - 1] && fuel === fuelCurves[t - 1] && price === fuelPrice[t - 1]) net.push(net[t - 1]);
    else {
      const own = splitAt(curves[t], fuel.mw);
      const cost = own.cost.map((value, k) => value - price * fuel.cost[k]);
      net.push(convexEnvelope({ mw: own.mw, cost, slope: own.slope.map((value, k) => value - price * fuel.slope[k]) }));
    }
  }
  return net;
}

/** Between two of an envelope's points a plan stands for a mix of them, so it burns the same mix of their fuel. */
export function fuelAlong({ mw, slope }: Curve, fuel: Curve, outputMw: number): number {
  if (slope.length === 0) return fuel.cost[0];
  let k = 0;
  while (k < slope.length - 1 && outputMw > mw[k + 1]) k++;
  const share = (outputMw - mw[k]) / (mw[k + 1] - mw[k]);
  return (1 - share) * costOn(fuel, mw[k]) + share * costOn(fuel, mw[k + 1]);
}
