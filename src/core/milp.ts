import { Combination, type Linear, Variable } from "./linear.js";

const NEGLIGIBLE = 1e-9;
/** A rule among constants that is missed by less than this is missed by rounding. */
export const ROUNDING = 2e-6;

/** A sparse minimisation problem, built row by row. Every variable of a `Model` has finite bounds. */
export class Milp {
  readonly cost: number[] = [];
  readonly lower: number[] = [];
  readonly upper: number[] = [];
  readonly integerColumns: number[] = [];
  /** By column that is either 0 or between two limits above 0: those limits, and the binary that switches it. */
  readonly switched = new Map<number, { on: Variable; least: number; most: number }>();
  constantCost = 0;

  /** The rows added by `row`, whose duals are prices. The others are a single resource's own rules. */
  readonly systemRows: number[] = [];
  readonly rowLower: number[] = [];
  readonly rowUpper: number[] = [];
  readonly rowStarts: number[] = [0];
  readonly entryColumns: number[] = [];
  readonly entryValues: number[] = [];

  // The expression being flattened.
  readonly #coefficients: number[] = [];
  readonly #columns: number[] = [];
  #termCount = 0;
  #constant = 0;

  get columnCount(): number {
    return this.cost.length;
  }

  get rowCount(): number {
    return this.rowLower.length;
  }

  column(lower: number, upper: number, cost = 0): Variable {
    this.lower.push(lower);
    this.upper.push(upper);
    this.#coefficients.push(0);
    return new Variable(this.cost.push(cost) - 1);
  }

  /** A variable, or a constant if its bounds leave no choice. */
  variable(lower: number, upper: number, cost = 0): Linear {
    if (upper > lower) return this.column(lower, upper, cost);
    this.constantCost += cost * lower;
    return lower;
  }

  binary(): Variable {
    return this.integer(1);
  }

  integer(upper: number): Variable {
    this.integerColumns.push(this.columnCount);
    return this.column(0, upper);
  }

  /** Makes what `build` adds the average of a number of copies: it costs that many times as much, and is not whole. */
  averageOf<Terms>(count: number, build: () => Terms): Terms {
    const firstColumn = this.columnCount;
    const integerCount = this.integerColumns.length;
    const constantCost = this.constantCost;
    const terms = build();
    for (let column = firstColumn; column < this.columnCount; column++) this.cost[column] *= count;
    this.constantCost += (count - 1) * (this.constantCost - constantCost);
    this.integerColumns.length = integerCount;
    return terms;
  }

  addCost(factor: number, expression: Linear): void {
    if (typeof expression === "number") this.constantCost += factor * expression;
    else if (expression instanceof Variable) this.cost[expression.column] += factor;
    else
      for (const [k, part] of expression.parts.entries()) this.addCost(factor * (expression.weights?.[k] ?? 1), part);
  }

  /** `left ≤ right`. It becomes a bound if it holds one variable, and is left out if it cannot bind. */
  atMost(left: Linear, right: Linear): void {
    if (typeof left === "number" && typeof right === "number" && left <= right) return;
    const start = this.#flatten(left, right);
    const limit = -this.#constant;
    const { entryColumns, entryValues, lower, upper } = this;
    let highest = 0;
    for (let entry = start; entry < entryColumns.length; entry++) {
      highest += entryValues[entry] * (entryValues[entry] > 0 ? upper : lower)[entryColumns[entry]];
    }
    const canBind = highest > limit + NEGLIGIBLE;
    const isBound = entryColumns.length === start + 1;
    if (canBind && !(isBound && this.#tighten(entryColumns[start], entryValues[start], limit))) {
      this.#endRow(-Infinity, limit);
      return;
    }
    // Setting `length` is slower in this hot path.
    while (entryColumns.length > start) {
      entryColumns.pop();
      entryValues.pop();
    }
  }

  equal(left: Linear, right: Linear): void {
    const start = this.#flatten(left, right);
    if (this.entryColumns.length > start || this.#constant !== 0) this.#endRow(-this.#constant, -this.#constant);
  }

  /** A row that is always kept, so that it has a dual. Returns its index. */
  row(lower: number, expression: Linear, upper: number): number {
    this.#flatten(expression, 0);
    this.systemRows.push(this.rowCount);
    return this.#endRow(lower - this.#constant, upper - this.#constant);
  }

  activityOf(row: number, values: ArrayLike<number>): number {
    const { rowStarts, entryColumns, entryValues } = this;
    let activity = 0;
    for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++) activity += entryValues[k] * values[entryColumns[k]];
    return activity;
  }

  /** Returns false if no value would be left, so that a row carries the conflict to the solver. */
  #tighten(column: number, coefficient: number, limit: number): boolean {
    const bound = limit / coefficient;
    const { lower, upper } = this;
    if (coefficient > 0 ? bound < lower[column] - ROUNDING : bound > upper[column] + ROUNDING) return false;
    if (coefficient > 0) upper[column] = Math.max(bound, lower[column]);
    else lower[column] = Math.min(bound, upper[column]);
    return true;
  }

  #endRow(lower: number, upper: number): number {
    const isEmpty = this.entryColumns.length === this.rowStarts[this.rowCount];
    const isMet = isEmpty && lower <= ROUNDING && upper >= -ROUNDING;
    this.rowStarts.push(this.entryColumns.length);
    this.rowUpper.push(isMet ? Math.max(0, upper) : upper);
    return this.rowLower.push(isMet ? Math.min(0, lower) : lower) - 1;
  }

  /** Appends the entries of `left − right` and returns where they start. */
  #flatten(left: Linear, right: Linear): number {
    const start = this.entryColumns.length;
    this.#constant = 0;
    this.#gather(left, 1);
    this.#gather(right, -1);
    for (let k = 0; k < this.#termCount; k++) {
      const column = this.#columns[k];
      if (Math.abs(this.#coefficients[column]) > NEGLIGIBLE) {
        this.entryColumns.push(column);
        this.entryValues.push(this.#coefficients[column]);
      }
      this.#coefficients[column] = 0;
    }
    this.#termCount = 0;
    return start;
  }

  #gather(expression: Linear, factor: number): void {
    if (typeof expression === "number") this.#constant += factor * expression;
    else if (expression instanceof Combination) {
      const { parts, weights } = expression;
      for (let k = 0; k < parts.length; k++) this.#gather(parts[k], weights ? factor * weights[k] : factor);
    } else {
      if (this.#coefficients[expression.column] === 0) this.#columns[this.#termCount++] = expression.column;
      this.#coefficients[expression.column] += factor;
    }
  }
}
