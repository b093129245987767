import { type Curve, isConvex, splitAt } from "../../../core/curve.js";
import { type Linear, minus, plus, sum, times } from "../../../core/linear.js";
import type { Milp } from "../../../core/milp.js";
import type { Unit } from "../../../core/problem.js";
import { type Commitment, isSteady } from "./commitment.js";
import { capWhileOn } from "./output-limits.js";

/**
 * Output above the minimum, by period, as the sum of the curve's segments; and the fuel that they burn, if it is
 * metered. With `nearMw`, a non-convex curve is held to the convex stretch around that output.
 */
export function addProduction(
  milp: Milp,
  unit: Unit,
  commitment: Commitment,
  nearMw?: number[],
): { aboveMw: Linear[]; fuel?: Linear[] } {
  const { meteredFuel } = unit;
  const fuel = meteredFuel && commitment.on.map((): Linear => 0);
  const aboveMw = commitment.on.map((on, t) => {
    if (on === 0) return 0;
    const burn = meteredFuel?.curves[t];
    const curve = burn ? splitAt(unit.curves[t], burn.mw) : unit.curves[t];
    milp.addCost(curve.cost[0], on);
    const segments = curve.slope.map((slope, k) => milp.variable(0, curve.mw[k + 1] - curve.mw[k], slope));
    // A lone segment is all of the output, which has limits of its own.
    if (segments.length > 1 && !isSteady(commitment, t)) {
      for (const [k, mw] of segments.entries()) capWhileOn(milp, unit, commitment, t, mw, curve.mw[k], curve.mw[k + 1]);
    }
    if (burn || !isConvex(curve)) {
      const mayJumpAt = (k: number): boolean =>
        curve.slope[k] < curve.slope[k - 1] ||
        (burn !== undefined && (meteredFuel?.isRewarded || burn.slope[k] < burn.slope[k - 1]));
      const jumps = [...segments.keys()].filter((k) => k > 0 && mayJumpAt(k));
      if (jumps.length > 0) addFillingOrder(milp, curve, jumps, segments, on, nearMw?.[t]);
    }
    if (fuel && burn) fuel[t] = plus(times(burn.cost[0], on), sum(segments.map((mw, k) => times(burn.slope[k], mw))));
    return sum(segments);
  });
  return { aboveMw, fuel };
}

/**
 * A solver would jump ahead to a segment that is cheaper than the one before, or whose fuel suits a rule better. At each
 * such segment, a binary lets it and the following ones be used only once those before are full.
 */
function addFillingOrder(
  milp: Milp,
  { mw }: Curve,
  jumps: number[],
  segments: Linear[],
  on: Linear,
  nearMw?: number,
): void {
  let first = 0;
  let isEntered = on;
  for (const end of [...jumps, segments.length]) {
    const isFull = end === segments.length ? 0 : nearMw === undefined ? milp.binary() : Number(nearMw > mw[end] + 1e-7);
    for (let k = first; k < end; k++) {
      milp.atMost(times(mw[k + 1] - mw[k], isFull), segments[k]);
      milp.atMost(segments[k], times(mw[k + 1] - mw[k], isEntered));
    }
    milp.atMost(minus(isFull, isEntered), 0);
    first = end;
    isEntered = isFull;
  }
}
