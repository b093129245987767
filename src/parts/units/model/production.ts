import { type Linear, minus, sum, times } from "../../../model/linear.js";
import type { Milp } from "../../../model/milp.js";
import { type Curve, isConvex } from "../../../scenario/curve.js";
import type { Unit } from "../../../scenario/problem.js";
import { type Commitment, isSteady } from "./commitment.js";
import { capWhileOn } from "./output-limits.js";

/**
 * Output above the minimum, by period, as the sum of the curve's segments. With `nearMw`, a non-convex curve is held to
 * the convex stretch around that output.
 */
export function addProduction(milp: Milp, unit: Unit, commitment: Commitment, nearMw?: number[]): Linear[] {
  return commitment.on.map((on, t) => {
    if (on === 0) return 0;
    const curve = unit.curves[t];
    milp.addCost(curve.cost[0], on);
    const segments = curve.slope.map((slope, k) => milp.variable(0, curve.mw[k + 1] - curve.mw[k], slope));
    // A lone segment is all of the output, which has limits of its own.
    if (segments.length > 1 && !isSteady(commitment, t)) {
      for (const [k, mw] of segments.entries()) capWhileOn(milp, unit, commitment, t, mw, curve.mw[k], curve.mw[k + 1]);
    }
    if (!isConvex(curve)) addFillingOrder(milp, curve, segments, on, nearMw?.[t]);
    return sum(segments);
  });
}

/** Where the slope falls, a binary lets the next convex stretch be used only once the one before is full. */
function addFillingOrder(milp: Milp, { mw, slope }: Curve, segments: Linear[], on: Linear, nearMw?: number): void {
  let [first, isEntered] = [0, on];
  for (let end = 1; end <= slope.length; end++) {
    if (end < slope.length && slope[end] >= slope[end - 1]) continue;
    const isFull = end === slope.length ? 0 : nearMw === undefined ? milp.binary() : Number(nearMw > mw[end] + 1e-7);
    for (let k = first; k < end; k++) {
      milp.atMost(times(mw[k + 1] - mw[k], isFull), segments[k]);
      milp.atMost(segments[k], times(mw[k + 1] - mw[k], isEntered));
    }
    milp.atMost(minus(isFull, isEntered), 0);
    [first, isEntered] = [end, isFull];
  }
}
