import { doubled } from "./sparse.js";

export const AT_LOWER = 0;
export const AT_UPPER = 1;
export const BASIC = 2;
/** Basic, and left out of the factors: its value is what the rest of its set leaves. */
export const KEY = 3;
export const NO_SET = -1;

export interface Entries {
  rows: Int32Array;
  values: Float64Array;
}

/** A column's lower bound is finite, or else it starts at its upper one. */
export interface NewColumn {
  cost: number;
  lower: number;
  upper: number;
  entries: Entries;
  state: number;
}

const FIRST_CAPACITY = 64;

/**
 * An LP's columns, with one typed array for each property, so that loading an LP allocates nothing. A *set* is
 * some columns from 0 up whose values add up to a total: a generalised upper bound, which needs no row.
 */
export class Columns {
  count = 0;
  cost = new Float64Array(FIRST_CAPACITY);
  /** What the dual steps have added to the cost for the time being. */
  costShift = new Float64Array(FIRST_CAPACITY);
  lower = new Float64Array(FIRST_CAPACITY);
  upper = new Float64Array(FIRST_CAPACITY);
  value = new Float64Array(FIRST_CAPACITY);
  reducedCost = new Float64Array(FIRST_CAPACITY);
  /** The Devex reference weight. */
  weight = new Float64Array(FIRST_CAPACITY);
  /** The entry in the pivot row. */
  alpha = new Float64Array(FIRST_CAPACITY);
  state = new Int32Array(FIRST_CAPACITY);
  /** In the basis. */
  position = new Int32Array(FIRST_CAPACITY);
  set = new Int32Array(FIRST_CAPACITY);
  starts = new Int32Array(FIRST_CAPACITY + 1);
  entryRows = new Int32Array(FIRST_CAPACITY);
  entryValues = new Float64Array(FIRST_CAPACITY);

  setCount = 0;
  /** All by set. */
  total = new Float64Array(FIRST_CAPACITY);
  key = new Int32Array(FIRST_CAPACITY);
  /** How many of its columns are in the factors, each as its difference from the key. */
  basicCount = new Int32Array(FIRST_CAPACITY);
  /** The key's product with the vector in hand, and the number of the pass that it is from. */
  keyDot = new Float64Array(FIRST_CAPACITY);
  pass = new Int32Array(FIRST_CAPACITY);

  /** Keeps the storage. */
  clear(): void {
    this.count = 0;
    this.setCount = 0;
  }

  addSet(total: number): number {
    const set = this.setCount++;
    if (set === this.total.length) {
      for (const name of ["total", "keyDot"] as const) this[name] = doubled(this[name]);
      for (const name of ["key", "basicCount", "pass"] as const) this[name] = doubled(this[name]);
    }
    this.total[set] = total;
    this.basicCount[set] = 0;
    this.pass[set] = -1;
    return set;
  }

  add({ cost, lower, upper, entries, state }: NewColumn, set = NO_SET): number {
    const column = this.count++;
    if (column === this.cost.length) this.#grow();
    this.cost[column] = cost;
    this.lower[column] = lower;
    this.upper[column] = upper;
    this.value[column] = 0;
    this.reducedCost[column] = 0;
    this.state[column] = state;
    this.set[column] = set;
    if (state === KEY) this.key[set] = column;
    const { rows, values } = entries;
    const start = this.starts[column];
    while (start + rows.length > this.entryRows.length) {
      this.entryRows = doubled(this.entryRows);
      this.entryValues = doubled(this.entryValues);
    }
    const { entryRows, entryValues } = this;
    for (let k = 0; k < rows.length; k++) {
      entryRows[start + k] = rows[k];
      entryValues[start + k] = values[k];
    }
    this.starts[column + 1] = start + rows.length;
    return column;
  }

  setCostAndUpper(column: number, cost: number, upper: number): void {
    this.cost[column] = cost;
    this.upper[column] = upper;
    if (this.state[column] === AT_UPPER && upper === Infinity) this.state[column] = AT_LOWER;
  }

  entryCountOf(column: number): number {
    return this.starts[column + 1] - this.starts[column];
  }

  /** With its shift, and less that of its set's key. */
  relativeCostOf(column: number): number {
    const { cost, costShift } = this;
    const set = this.set[column];
    const keyCost = set === NO_SET ? 0 : cost[this.key[set]] + costShift[this.key[set]];
    return cost[column] + costShift[column] - keyCost;
  }

  dot(column: number, vector: Float64Array): number {
    const { entryRows, entryValues } = this;
    const first = this.starts[column];
    // Most of a pivot's time is spent here. Two sums let the processor overlap the additions.
    let even = 0;
    let odd = 0;
    let k = this.starts[column + 1] - 1;
    for (; k > first; k -= 2) {
      even += entryValues[k] * vector[entryRows[k]];
      odd += entryValues[k - 1] * vector[entryRows[k - 1]];
    }
    return even + odd + (k === first ? entryValues[k] * vector[entryRows[k]] : 0);
  }

  addTo(vector: Float64Array, column: number, factor: number): void {
    const { entryRows, entryValues } = this;
    for (let k = this.starts[column], end = this.starts[column + 1]; k < end; k++)
      vector[entryRows[k]] += factor * entryValues[k];
  }

  #grow(): void {
    for (const name of ["cost", "costShift", "lower", "upper", "value", "reducedCost", "weight", "alpha"] as const)
      this[name] = doubled(this[name]);
    for (const name of ["state", "position", "set", "starts"] as const) this[name] = doubled(this[name]);
  }
}
