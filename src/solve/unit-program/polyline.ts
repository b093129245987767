import type { Curve } from "../../core/curve.js";
import { ROUNDING } from "../../core/milp.js";

/** Outputs closer than this are one. */
export const SAME_MW = 1e-9;
/** A ramp missed by less than this is missed by rounding. Bounds hold only if it forgives as much as the MILP does. */
export const ROUNDING_MW = ROUNDING;

/** A convex piecewise linear function of output, as points in storage that is reused. No points: no output is possible. */
export class Polyline {
  x = new Float64Array(32);
  y = new Float64Array(32);
  count = 0;

  push(x: number, y: number): void {
    if (this.count === this.x.length) this.#grow();
    this.x[this.count] = x;
    this.y[this.count++] = y;
  }

  #grow(): void {
    this.x = Float64Array.from([...this.x, ...this.x]);
    this.y = Float64Array.from([...this.y, ...this.y]);
  }

  setLevel(fromX: number, toX: number): void {
    this.count = 0;
    this.push(fromX, 0);
    if (toX > fromX) this.push(toX, 0);
  }

  /** Becomes a copy of `source` with points at two more places, given in rising order. */
  setWithKinks(source: Polyline, firstX: number, secondX: number): this {
    const { x, y, count } = source;
    this.count = 0;
    for (let i = 0; i < count; i++) {
      if (i > 0 && firstX > x[i - 1] + SAME_MW && firstX < x[i] - SAME_MW)
        this.push(firstX, source.#between(i, firstX));
      if (i > 0 && secondX > this.x[this.count - 1] + SAME_MW && secondX < x[i] - SAME_MW) {
        this.push(secondX, source.#between(i, secondX));
      }
      this.push(x[i], y[i]);
    }
    return this;
  }

  /** Adds a point that leaves the function as it is, unless it lies outside or is there already. */
  addKink(atX: number): void {
    const { x, count } = this;
    if (atX > x[0] && atX < x[count - 1]) this.lower(atX, this.at(atX));
  }

  /** Adds a point in its place, or lowers the one that is there. The points need not stay convex. */
  lower(atX: number, toY: number): void {
    if (toY === Infinity) return;
    let place = this.count;
    while (place > 0 && this.x[place - 1] > atX + SAME_MW) place--;
    if (place > 0 && this.x[place - 1] >= atX - SAME_MW) {
      if (toY < this.y[place - 1]) this.y[place - 1] = toY;
      return;
    }
    this.push(0, 0);
    const { x, y } = this;
    for (let i = this.count - 1; i > place; i--) {
      x[i] = x[i - 1];
      y[i] = y[i - 1];
    }
    x[place] = atX;
    y[place] = toY;
  }

  keepLowerHull(): void {
    const { x, y, count } = this;
    let last = -1;
    for (let i = 0; i < count; i++) {
      for (; last > 0; last--) {
        const share = (x[last] - x[last - 1]) / (x[i] - x[last - 1]);
        if (y[last] < y[last - 1] + share * (y[i] - y[last - 1]) - 1e-10) break;
      }
      x[++last] = x[i];
      y[last] = y[i];
    }
    this.count = last + 1;
  }

  /** How far above another it lies, if they have the same shape. */
  offsetFrom(other: Polyline): number | undefined {
    const { x, y, count } = this;
    if (count !== other.count) return undefined;
    const offset = y[0] - other.y[0];
    const tolerance = 1e-13 * (Math.abs(y[0]) + Math.abs(other.y[0]));
    for (let i = 0; i < count; i++)
      if (Math.abs(x[i] - other.x[i]) > 1e-11 || Math.abs(y[i] - other.y[i] - offset) > tolerance) return undefined;
    return offset;
  }

  lowestIndex(): number {
    let lowest = 0;
    for (let i = 1; i < this.count; i++) if (this.y[i] < this.y[lowest]) lowest = i;
    return lowest;
  }

  leastUpTo(topX: number): number {
    if (this.x[0] > topX + ROUNDING_MW) return Infinity;
    const lowest = this.lowestIndex();
    return this.x[lowest] <= topX ? this.y[lowest] : this.at(Math.max(topX, this.x[0]));
  }

  at(x: number): number {
    let i = 1;
    while (i < this.count - 1 && this.x[i] < x) i++;
    return this.count === 1 ? this.y[0] : this.#between(i, x);
  }

  /** Becomes the least value from which each output can be reached: the two flanks move apart by the ramps. */
  spread(lowest: number, downX: number, upX: number): void {
    this.push(0, 0);
    const { x, y } = this;
    for (let i = this.count - 1; i > lowest; i--) {
      x[i] = x[i - 1] + upX;
      y[i] = y[i - 1];
    }
    for (let i = 0; i <= lowest; i++) x[i] -= downX;
  }

  /** Becomes `source(x) + curve(x) − price·x`, from the curve's start up to `topX`. */
  setSum(source: Polyline, { mw, cost, slope }: Curve, topX: number, price: number): void {
    const { x, count } = source;
    this.count = 0;
    if (count === 0 || x[0] > topX + ROUNDING_MW || x[count - 1] < mw[0] - ROUNDING_MW || topX < mw[0]) return;
    const endX = Math.max(mw[0], Math.min(topX, x[count - 1]));
    for (let at = Math.min(endX, Math.max(mw[0], x[0])), i = 1, k = 0; ; ) {
      while (i < count - 1 && x[i] <= at + SAME_MW) i++;
      while (k < slope.length - 1 && mw[k + 1] <= at + SAME_MW) k++;
      const own = slope.length === 0 ? cost[0] : cost[k] + slope[k] * (at - mw[k]);
      this.push(at, (count === 1 ? source.y[0] : source.#between(i, at)) + own - price * at);
      if (at >= endX - SAME_MW) return;
      at = Math.min(endX, x[i], mw[k + 1]);
    }
  }

  #between(i: number, at: number): number {
    const { x, y } = this;
    const width = x[i] - x[i - 1];
    return width < SAME_MW ? y[i] : y[i - 1] + ((y[i] - y[i - 1]) * (at - x[i - 1])) / width;
  }
}
