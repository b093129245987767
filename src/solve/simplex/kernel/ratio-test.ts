import { Ints, ints, NONE, Reals, reaching, reals, SparseVector } from "./sparse";

/** The tolerances suit values of the size of MW, and costs of the size of 1. */
export const PRIMAL_TOLERANCE = 1e-7;
const DUAL_TOLERANCE = 1e-9;
const LEAST_PIVOT = 1e-7;
/** A bound that cannot be met, but is missed by less, is missed by rounding. It is moved. */
export const MOST_FORGIVEN = 1e-5;

/**
 * The dual ratio test with long steps (Koberstein, 2005). It passes the columns whose reduced costs change sign first, as
 * long as moving them to their other bounds leaves some of the excess. Of the next, which tie, the fastest enters.
 */
export class RatioTest {
  /** All by candidate, with those that are passed first. `speeds` tell how fast their reduced costs fall. */
  columns: Ints = ints(0);
  speeds: Reals = reals(0);
  passedCount: i32 = 0;
  /** The step at which its reduced cost is 0, and how much of the excess its whole range takes. */
  private steps: Reals = reals(0);
  private takings: Reals = reals(0);
  private taken: f64 = 0;

  reach(count: i32): void {
    this.columns = reaching(this.columns, count);
    this.speeds = reaching(this.speeds, count);
    this.steps = reaching(this.steps, count);
    this.takings = reaching(this.takings, count);
  }

  /** Returns the candidate that enters. */
  choose(row: SparseVector, excess: f64, state: StaticArray<i8>, reducedCost: Reals, lower: Reals, upper: Reals): i32 {
    const indices = row.indices;
    const values = row.values;
    let end = 0;
    // No step goes past a column that could take all of the excess alone.
    let mostStep = Infinity;
    for (let k = 0, count = row.count; k < count; k++) {
      const column = indices[k];
      const speed = state[column] * values[column];
      const slack = state[column] * reducedCost[column];
      // One test, which nearly always fails, so that the processor guesses it right.
      if (!(i32(speed > LEAST_PIVOT) & i32(slack <= mostStep * speed))) continue;
      const taking = speed * (upper[column] - lower[column]);
      if (taking === 0) continue;
      if (taking >= excess) mostStep = min(mostStep, (max(0, slack) + DUAL_TOLERANCE) / speed);
      this.columns[end] = column;
      this.speeds[end] = speed;
      this.steps[end] = slack > 0 ? slack / speed : 0;
      this.takings[end++] = taking;
    }
    return this.pass(this.reachedBy(mostStep, 0, end), excess);
  }

  private pass(count: i32, excess: f64): i32 {
    for (let from = 0, end = count, left = excess; from < end; ) {
      let least = Infinity;
      for (let k = from; k < end; k++)
        if (this.steps[k] < least) least = min(least, this.steps[k] + DUAL_TOLERANCE / this.speeds[k]);
      // Among many, a step to the middle one halves the search.
      const far = this.steps[(from + end) >> 1];
      let next = end - from > 8 && far > least ? this.reachedBy(far, from, end) : end;
      if (next < end && this.taken >= left) end = next;
      if (next === end) next = this.reachedBy(least, from, end);
      // A range that was cut short holds enough, however the sums round.
      const tolerance = next < end ? PRIMAL_TOLERANCE : end < count ? Infinity : MOST_FORGIVEN;
      if (next > from && this.taken < left - tolerance) {
        left -= this.taken;
        from = next;
        continue;
      }
      let fastest = from;
      for (let k = from; k < next; k++) if (this.speeds[k] > this.speeds[fastest]) fastest = k;
      this.passedCount = from;
      return fastest;
    }
    return NONE;
  }

  /** Moves the candidates that a step reaches to the front of a range. Returns where they end, and sets `taken`. */
  private reachedBy(step: f64, from: i32, to: i32): i32 {
    let next = from;
    this.taken = 0;
    for (let k = from; k < to; k++) {
      if (this.steps[k] > step) continue;
      this.taken += this.takings[k];
      swap(this.columns, k, next);
      swap(this.speeds, k, next);
      swap(this.steps, k, next);
      swap(this.takings, k, next++);
    }
    return next;
  }
}

function swap<Item>(items: StaticArray<Item>, a: i32, b: i32): void {
  const item = items[a];
  items[a] = items[b];
  items[b] = item;
}
