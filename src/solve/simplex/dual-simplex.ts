import { SparseVector } from "./sparse.js";
import { NO_COLUMN, SparseFactor } from "./sparse-factor.js";
import { AT_LOWER, BASIC, SparseLp } from "./sparse-lp.js";

/** The tolerances suit values of the size of MW, and costs of the size of 1. */
const PRIMAL_TOLERANCE = 1e-7;
const DUAL_TOLERANCE = 1e-9;
const LEAST_PIVOT = 1e-7;
/** A reduced cost that is wrong by less is put right by a shift of the cost, and not by a move to the other bound. */
const MOST_SHIFT = 1e-7;
/** A bound that cannot be met, but is missed by less, is missed by rounding. It is moved. */
const MOST_FORGIVEN = 1e-5;
const PIVOTS_BETWEEN_POLLS = 32;
/** Reduced costs are updated, and so gather errors. After this many pivots they are worked out anew. */
const PIVOTS_BETWEEN_PRICINGS = 500;
/** Of the rows that may leave. Where there are more, most are far apart, and their order hardly matters. */
const MOST_COMPARED = 5000;
const NONE = -1;

type Step = "optimal" | "moved" | "failed";

/**
 * The dual simplex method, with steepest edges (Forrest and Goldfarb, 1992) and long steps (Koberstein, 2005). Every column
 * has two bounds, so any basis is a start. No answer rests on this code: the pricers work out the bounds, and schedules
 * pass the verifier.
 */
export class DualSimplex extends SparseLp {
  /** By row. */
  duals = new Float64Array();
  pivotCount = 0;
  #pricedAtPivot = 0;
  #work = 0;
  readonly #factor = new SparseFactor();
  /** By rank: a row of the basis's inverse, the entering column, and any other vector to be solved for. */
  #inverseRow = new SparseVector(0);
  #entering = new SparseVector(0);
  #other = new SparseVector(0);
  #pivotRow = new SparseVector(0);
  /** The ranks whose values may lie outside their bounds. */
  readonly #suspects: number[] = [];
  #isSuspect = new Uint8Array();
  /** The columns that a long step may pass, how fast their reduced costs fall, and how many of them it does pass. */
  #candidates = new Int32Array();
  #speeds = new Float64Array();
  #passedCount = 0;

  /** Multiplications so far: a measure of time that is the same on every machine. */
  get work(): number {
    return this.#work + this.#factor.work;
  }

  /** Tells whether it found the optimum. It does not if there is none, if rounding leads it astray, or if told to stop. */
  solve(shouldStop: () => boolean): boolean {
    let stepsLeft = 1000 + 10 * this.columnCount;
    for (let failureCount = 0; failureCount < 5; failureCount++) {
      if (!this.isFactorised) this.#refactor();
      this.#price();
      this.#computeValues();
      let step: Step;
      do {
        if (--stepsLeft < 0 || (stepsLeft % PIVOTS_BETWEEN_POLLS === 0 && shouldStop())) return false;
        if (this.#factor.isStale) this.#refactor();
        step = this.isFactorised ? this.#step() : "failed";
      } while (step === "moved");
      if (step === "optimal") {
        this.#computeDuals();
        return true;
      }
      this.isFactorised = false;
      this.pricedCount = 0;
    }
    return false;
  }

  /** Adds a multiple of a row to a sum, or leaves some of that to `complete`. Both return their work. */
  protected addRowTo(sum: SparseVector, row: number, factor: number): number {
    return sum.addList(this.rows, row, factor);
  }

  protected complete(_sum: SparseVector): number {
    return 0;
  }

  /** Leaves `isFactorised` false if it had to mend the basis, so that values and duals are worked out anew. */
  #refactor(): void {
    const { state, logicals, columnCount } = this;
    const factor = this.#factor;
    let basics = factor.columnAt.subarray(0, factor.rankCount).filter((column) => column !== NO_COLUMN);
    if (!this.isFactorised) {
      const marked: number[] = [];
      for (let column = 0; column < columnCount; column++) if (state[column] === BASIC) marked.push(column);
      basics = new Int32Array(marked);
    }
    factor.factorise(this.columns, basics, logicals);
    if (this.duals.length !== logicals.length) {
      const { duals } = this;
      this.duals = new Float64Array(logicals.length);
      this.duals.set(duals);
      [this.#inverseRow, this.#entering, this.#other] = [0, 1, 2].map(() => new SparseVector(factor.columnAt.length));
      this.#isSuspect = new Uint8Array(factor.columnAt.length);
    }
    const factorised = factor.columnAt.subarray(0, logicals.length);
    const isMended = factorised.some((column) => state[column] !== BASIC);
    if (isMended) this.pricedCount = 0;
    for (const column of basics) state[column] = AT_LOWER;
    for (const column of factorised) state[column] = BASIC;
    this.isFactorised = !(isMended && this.isFactorised);
    this.#suspectAll();
  }

  #computeDuals(): void {
    const { cost, shift, duals } = this;
    const { columnAt, rowAt, rankCount } = this.#factor;
    const costs = this.#other.clear();
    for (let rank = 0; rank < rankCount; rank++)
      if (columnAt[rank] !== NO_COLUMN) costs.add(rank, cost[columnAt[rank]] + shift[columnAt[rank]]);
    this.#factor.solveTransposed(costs);
    for (let rank = 0; rank < rowAt.length; rank++) duals[rowAt[rank]] = costs.values[rank];
  }

  /** Brings the reduced costs up to date. */
  #price(): void {
    const { cost, shift, reducedCost, duals, columnCount } = this;
    const { starts, ends, indices, values } = this.columns;
    if (this.pivotCount > this.#pricedAtPivot + PIVOTS_BETWEEN_PRICINGS) this.pricedCount = 0;
    if (this.pricedCount === 0) {
      this.#computeDuals();
      this.#pricedAtPivot = this.pivotCount;
    }
    for (let column = this.pricedCount; column < columnCount; column++) {
      let reduced = cost[column] + shift[column];
      for (let entry = starts[column], end = ends[column]; entry < end; entry++)
        reduced -= values[entry] * duals[indices[entry]];
      reducedCost[column] = reduced;
    }
    this.#work += 5 * (columnCount - this.pricedCount);
    this.pricedCount = columnCount;
    if (this.#candidates.length >= columnCount) return;
    const length = columnCount + (columnCount >> 3);
    this.#candidates = new Int32Array(length);
    this.#speeds = new Float64Array(length);
    this.#pivotRow = new SparseVector(length);
  }

  /** Moves each column outside the basis to the bound that its reduced cost calls for, and works out the others. */
  #computeValues(): void {
    const { state, value, lower, upper, reducedCost, shift, columnCount } = this;
    const rest = this.#other.clear();
    for (let column = 0; column < columnCount; column++) {
      if (state[column] === BASIC) continue;
      if (state[column] * reducedCost[column] < 0) {
        if (state[column] * reducedCost[column] < -MOST_SHIFT) state[column] = -state[column];
        else {
          shift[column] -= reducedCost[column];
          reducedCost[column] = 0;
        }
      }
      value[column] = state[column] === AT_LOWER ? lower[column] : upper[column];
      if (value[column] !== 0) this.#scatter(rest, column, -value[column]);
    }
    const { columnAt, rankCount } = this.#factor;
    this.#factor.solve(rest);
    for (let rank = 0; rank < rankCount; rank++)
      if (columnAt[rank] !== NO_COLUMN) value[columnAt[rank]] = rest.values[rank];
    this.#suspectAll();
    this.#work += 2 * columnCount;
  }

  #step(): Step {
    const { value, lower, upper, state, reducedCost } = this;
    const factor = this.#factor;
    const rank = this.#mostInfeasible();
    if (rank === NONE) return "optimal";
    const leaving = factor.columnAt[rank];
    const sign = value[leaving] > upper[leaving] ? 1 : -1;
    const bound = sign > 0 ? upper[leaving] : lower[leaving];
    const inverseRow = this.#inverseRow.clear();
    inverseRow.add(rank, 1);
    factor.solveTransposed(inverseRow, true);
    // A new row's weight is a guess, and any other is updated. If it was far too low, another row may be better.
    const guess = this.edgeWeight[leaving];
    let weight = 0;
    for (let k = 0; k < inverseRow.count; k++) weight += inverseRow.values[inverseRow.indices[k]] ** 2;
    this.edgeWeight[leaving] = weight;
    if (weight > 4 * guess) return "moved";
    const pivotRow = this.#pivotRow.clear();
    for (let k = 0; k < inverseRow.count; k++) {
      const own = inverseRow.indices[k];
      this.#work += this.addRowTo(pivotRow, factor.rowAt[own], sign * inverseRow.values[own]);
    }
    this.#work += this.complete(pivotRow) + 4 * pivotRow.gather().count;

    const chosen = this.#longStep(Math.abs(value[leaving] - bound));
    if (chosen === NONE) {
      if (Math.abs(value[leaving] - bound) > MOST_FORGIVEN) return "failed";
      (sign > 0 ? upper : lower)[leaving] = value[leaving];
      return "moved";
    }
    const entering = this.#candidates[chosen];
    const speed = this.#speeds[chosen];
    const dualStep = Math.max(0, state[entering] * reducedCost[entering]) / speed;
    const solved = factor.solve(this.#scatter(this.#entering.clear(), entering, 1), true);
    const pivot = solved.values[rank];
    if (Math.abs(sign * state[entering] * pivot - speed) > 1e-5 * speed + 1e-9) return "failed";

    const { indices, values, count } = pivotRow;
    for (let k = 0; dualStep > 0 && k < count; k++) reducedCost[indices[k]] -= dualStep * values[indices[k]];
    this.shift[entering] -= reducedCost[entering];
    reducedCost[entering] = 0;
    reducedCost[leaving] = -sign * dualStep;
    this.#flipPassed();
    const primalStep = (value[leaving] - bound) / pivot;
    this.#move(solved, primalStep);
    value[entering] += primalStep;
    value[leaving] = bound;
    this.#updateWeights(entering, pivot, weight);
    state[leaving] = -sign;
    state[entering] = BASIC;
    this.#isSuspect[factor.rankCount] = 1;
    this.#suspects.push(factor.rankCount);
    factor.replace(rank, entering, pivot);
    this.pivotCount++;
    return "moved";
  }

  #mostInfeasible(): number {
    const { value, lower, upper, edgeWeight } = this;
    const { columnAt } = this.#factor;
    const suspects = this.#suspects;
    let worst = NONE;
    let worstScore = 0;
    for (let k = suspects.length - 1, left = MOST_COMPARED; k >= 0 && left > 0; k--) {
      const rank = suspects[k];
      const column = columnAt[rank];
      const excess = column === NO_COLUMN ? 0 : Math.max(lower[column] - value[column], value[column] - upper[column]);
      if (excess <= PRIMAL_TOLERANCE) {
        this.#isSuspect[rank] = 0;
        suspects[k] = suspects[suspects.length - 1];
        suspects.pop();
        continue;
      }
      left--;
      this.#work += 4;
      if (excess * excess > worstScore * edgeWeight[column]) {
        worst = rank;
        worstScore = (excess * excess) / edgeWeight[column];
      }
    }
    return worst;
  }

  /**
   * Passes the columns whose reduced costs change sign first, as long as moving them to their other bounds leaves some of
   * the excess. Of the next, which tie within the tolerance, the fastest enters. Returns its place among the candidates.
   */
  #longStep(excess: number): number {
    const { state, reducedCost, lower, upper } = this;
    const { indices, values, count } = this.#pivotRow;
    const candidates = this.#candidates;
    const speeds = this.#speeds;
    let end = 0;
    // No step goes past a column that could take all of the excess alone.
    let mostStep = Infinity;
    for (let k = 0; k < count; k++) {
      const column = indices[k];
      const speed = state[column] * values[indices[k]];
      if (speed <= LEAST_PIVOT || lower[column] === upper[column]) continue;
      const slack = state[column] * reducedCost[column];
      if (slack > mostStep * speed) continue;
      if (speed * (upper[column] - lower[column]) >= excess)
        mostStep = Math.min(mostStep, (Math.max(0, slack) + DUAL_TOLERANCE) / speed);
      candidates[end] = column;
      speeds[end++] = speed;
    }
    /** Moves the candidates that a step reaches to the front of a range. Returns where they end, and sets `taken`. */
    let taken = 0;
    const reachedBy = (step: number, from: number, to: number): number => {
      let next = from;
      taken = 0;
      for (let k = from; k < to; k++) {
        const column = candidates[k];
        const speed = speeds[k];
        if (state[column] * reducedCost[column] > step * speed) continue;
        taken += speed * (upper[column] - lower[column]);
        candidates[k] = candidates[next];
        speeds[k] = speeds[next];
        candidates[next] = column;
        speeds[next++] = speed;
      }
      return next;
    };
    end = reachedBy(mostStep, 0, end);
    const lastEnd = end;
    for (let from = 0, left = excess; from < end; ) {
      let least = Infinity;
      for (let k = from; k < end; k++) {
        const slack = Math.max(0, state[candidates[k]] * reducedCost[candidates[k]]);
        least = Math.min(least, (slack + DUAL_TOLERANCE) / speeds[k]);
      }
      // Among many, a step to the middle one halves the search.
      const middle = (from + end) >> 1;
      const far = (state[candidates[middle]] * reducedCost[candidates[middle]]) / speeds[middle];
      let next = end - from > 8 && far > least ? reachedBy(far, from, end) : end;
      if (next < end && taken >= left) end = next;
      if (next === end) next = reachedBy(least, from, end);
      // A range that was cut short holds enough, however the sums round.
      const tolerance = next < end ? PRIMAL_TOLERANCE : end < lastEnd ? Infinity : MOST_FORGIVEN;
      if (taken < left - tolerance) {
        left -= taken;
        from = next;
        continue;
      }
      let fastest = from;
      for (let k = from; k < next; k++) if (speeds[k] > speeds[fastest]) fastest = k;
      this.#passedCount = from;
      return fastest;
    }
    return NONE;
  }

  #flipPassed(): void {
    if (this.#passedCount === 0) return;
    const { state, value, lower, upper } = this;
    const change = this.#other.clear();
    for (let k = 0; k < this.#passedCount; k++) {
      const column = this.#candidates[k];
      this.#scatter(change, column, state[column] * (upper[column] - lower[column]));
      state[column] = -state[column];
      value[column] = state[column] === AT_LOWER ? lower[column] : upper[column];
    }
    this.#move(this.#factor.solve(change), 1);
  }

  /** Moves the basic columns against a solved column. */
  #move({ indices, values, count }: SparseVector, step: number): void {
    const { value } = this;
    const { columnAt } = this.#factor;
    for (let k = 0; k < count; k++) {
      const rank = indices[k];
      value[columnAt[rank]] -= step * values[rank];
      if (this.#isSuspect[rank]) continue;
      this.#isSuspect[rank] = 1;
      this.#suspects.push(rank);
    }
  }

  #updateWeights(entering: number, pivot: number, weight: number): void {
    const { edgeWeight } = this;
    const { columnAt } = this.#factor;
    const row = this.#inverseRow;
    const products = this.#other.clear();
    for (let k = 0; k < row.count; k++) products.add(row.indices[k], row.values[row.indices[k]]);
    this.#factor.solve(products);
    const { indices, values, count } = this.#entering;
    for (let k = 0; k < count; k++) {
      const ratio = values[indices[k]] / pivot;
      const column = columnAt[indices[k]];
      const updated = edgeWeight[column] + ratio * (ratio * weight - 2 * products.values[indices[k]]);
      edgeWeight[column] = Math.max(updated, ratio * ratio, 0.01);
    }
    edgeWeight[entering] = Math.max(weight / pivot ** 2, 0.01);
    this.#work += 12 * count;
  }

  #suspectAll(): void {
    this.#suspects.length = 0;
    for (let rank = 0; rank < this.#factor.rankCount; rank++) this.#suspects.push(rank);
    this.#isSuspect.fill(1);
  }

  #scatter(vector: SparseVector, column: number, factor: number): SparseVector {
    const { starts, ends, indices, values } = this.columns;
    const { rankOfRow } = this.#factor;
    for (let entry = starts[column], end = ends[column]; entry < end; entry++)
      vector.add(rankOfRow[indices[entry]], factor * values[entry]);
    return vector;
  }
}
