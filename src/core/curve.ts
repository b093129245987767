import { clearlyExceeds } from "./fields.js";

/** A piecewise linear cost of output. `slope[k]` holds from `mw[k]` to `mw[k + 1]`. */
export interface Curve {
  mw: number[];
  cost: number[];
  slope: number[];
  /** Present when the curve is made of tangents to a parabola. */
  parabola?: Parabola;
}

interface Parabola {
  constant: number;
  linear: number;
  square: number;
  tangentMw: number[];
}

export function costOn({ mw, cost, slope }: Curve, outputMw: number): number {
  let k = 0;
  while (k < slope.length - 1 && outputMw > mw[k + 1]) k++;
  return slope.length === 0 ? cost[0] : cost[k] + slope[k] * (outputMw - mw[k]);
}

function join(mw: number[], cost: number[], isNeedless: (before: number, after: number) => boolean): Curve {
  const curve: Curve = { mw: [mw[0]], cost: [cost[0]], slope: [] };
  for (let point = 1; point < mw.length; point++) {
    if (mw[point] <= curve.mw[curve.slope.length]) continue;
    const slopeFrom = (k: number): number => (cost[point] - curve.cost[k]) / (mw[point] - curve.mw[k]);
    let last = curve.slope.length;
    while (last > 0 && isNeedless(curve.slope[last - 1], slopeFrom(last))) last--;
    const slope = slopeFrom(last);
    curve.mw.splice(last + 1, Infinity, mw[point]);
    curve.cost.splice(last + 1, Infinity, cost[point]);
    curve.slope.splice(last, Infinity, slope);
  }
  return curve;
}

// Dropping a kink where the slope dips lowers the curve, so lower bounds stay valid.
const isLevel = (before: number, after: number): boolean => after <= before && !clearlyExceeds(before, after);

/** The lines through the points, cut or extended to the range. */
export function curveThrough(mw: number[], cost: number[], minMw: number, maxMw: number): Curve {
  const whole = join(mw, cost, () => false);
  const cutMw = [minMw, ...whole.mw.slice(1, -1).filter((x) => x > minMw + 1e-9 && x < maxMw - 1e-9), maxMw];
  const cutCost = cutMw.map((x) => costOn(whole, x));
  return join(cutMw, cutCost, isLevel);
}

/** The same curve in segments between these outputs, which include its kinks. */
export function splitAt(curve: Curve, mw: number[]): Curve {
  const slopeAt = (outputMw: number): number => curve.slope[curve.mw.findLastIndex((x) => x <= outputMw)];
  return { mw, cost: mw.map((x) => costOn(curve, x)), slope: mw.slice(1).map((x, k) => slopeAt((mw[k] + x) / 2)) };
}

export function isConvex({ slope }: Curve): boolean {
  return slope.every((value, k) => k === 0 || value >= slope[k - 1]);
}

export function convexEnvelope(curve: Curve): Curve {
  return isConvex(curve) ? curve : join(curve.mw, curve.cost, (before, after) => after <= before);
}

/** The highest of the tangents at each output. Neighbouring tangents cross halfway between their points. */
export function tangentCurve(parabola: Parabola): Curve {
  const { constant, linear, square, tangentMw } = parabola;
  const slope = tangentMw.map((x) => linear + 2 * square * x);
  const mw = [...tangentMw.map((x, k) => (k === 0 ? x : (x + tangentMw[k - 1]) / 2)), tangentMw[slope.length - 1]];
  const cost = mw.map((x, k) => {
    const touchMw = tangentMw[Math.max(0, k - 1)];
    return constant + linear * x + square * touchMw * (2 * x - touchMw);
  });
  return { mw, cost, slope, parabola };
}

/** No real unit has a wider range. A wider one stands for no limit, and says nothing of where the output will lie. */
export const WIDEST_REAL_RANGE_MW = 2000;

function spanMwAround(outputMw: number, minMw: number, maxMw: number): number {
  return Math.min(maxMw - minMw, Math.max(WIDEST_REAL_RANGE_MW, outputMw - minMw));
}

/** The same curve with closer tangents around an output, or itself if they are as close as is useful. */
export function sharpenedAt(curve: Curve, outputMw: number): Curve {
  if (!curve.parabola) return curve;
  const points = curve.parabola.tangentMw;
  const minMw = points[0];
  const maxMw = points[points.length - 1];
  // A range of rounding size cannot be split for ever.
  const finestMw = Math.max(1e-6 * spanMwAround(outputMw, minMw, maxMw), 1e-12 * maxMw);
  const added = points.slice(1).flatMap((toMw, k) => {
    const widthMw = toMw - points[k];
    const isAround = outputMw >= points[k] - finestMw && outputMw <= toMw + finestMw;
    return isAround && widthMw > 4 * finestMw ? [1, 2, 3].map((step) => points[k] + (step * widthMw) / 4) : [];
  });
  if (added.length === 0) return curve;
  return tangentCurve({ ...curve.parabola, tangentMw: [...points, ...added].sort((a, b) => a - b) });
}

/** The same curve made exact at an output, or itself if it already is. */
export function touchingAt(curve: Curve, outputMw: number): Curve {
  if (!curve.parabola) return curve;
  const points = curve.parabola.tangentMw;
  const minMw = points[0];
  const maxMw = points[points.length - 1];
  const isNew = points.every((mw) => Math.abs(mw - outputMw) > 1e-6 * spanMwAround(outputMw, minMw, maxMw));
  if (!isNew || outputMw < minMw || outputMw > maxMw) return curve;
  return tangentCurve({ ...curve.parabola, tangentMw: [...points, outputMw].sort((a, b) => a - b) });
}
