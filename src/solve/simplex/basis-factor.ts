import { doubled } from "./sparse.js";

/** A pivot may be this much smaller than its column's largest candidate, if its row is sparser. */
const PIVOT_THRESHOLD = 0.2;
const LEAST_PIVOT = 1e-8;
const NO_ENTRY = 1e-13;

/** Sparse vectors, one after another, each with a pivot. */
class Vectors {
  count = 0;
  entryCount = 0;
  pivotRows = new Int32Array(64);
  pivots = new Float64Array(64);
  starts = new Int32Array(65);
  rows = new Int32Array(1024);
  values = new Float64Array(1024);

  clear(): void {
    this.count = 0;
    this.entryCount = 0;
  }

  /** Makes room for one more vector of up to this many entries. */
  reserve(entryCount: number): void {
    if (this.entryCount + entryCount > this.rows.length) {
      const length = 2 * (this.entryCount + entryCount);
      this.rows = doubled(this.rows, length);
      this.values = doubled(this.values, length);
    }
    if (this.count < this.pivots.length) return;
    this.pivotRows = doubled(this.pivotRows);
    this.pivots = doubled(this.pivots);
    this.starts = doubled(this.starts);
  }

  push(row: number, value: number): void {
    this.rows[this.entryCount] = row;
    this.values[this.entryCount++] = value;
  }

  end(pivotRow: number, pivot: number): void {
    this.pivotRows[this.count] = pivotRow;
    this.pivots[this.count] = pivot;
    this.starts[++this.count] = this.entryCount;
  }

  /** One step of a solve by columns. */
  eliminate(k: number, vector: Float64Array): void {
    const pivotRow = this.pivotRows[k];
    if (vector[pivotRow] === 0) return;
    const { rows, values } = this;
    const value = vector[pivotRow] / this.pivots[k];
    vector[pivotRow] = value;
    for (let entry = this.starts[k], end = this.starts[k + 1]; entry < end; entry++) {
      vector[rows[entry]] -= value * values[entry];
    }
  }

  /** The transpose of that step. */
  gather(k: number, vector: Float64Array): void {
    const { rows, values } = this;
    let value = vector[this.pivotRows[k]];
    for (let entry = this.starts[k], end = this.starts[k + 1]; entry < end; entry++) {
      value -= vector[rows[entry]] * values[entry];
    }
    vector[this.pivotRows[k]] = value / this.pivots[k];
  }
}

/**
 * The inverse of a simplex basis: sparse LU factors, and the pivots since then in product form. A column's position in
 * the basis is the row of its pivot.
 */
export class BasisFactor {
  readonly #lower = new Vectors();
  readonly #upper = new Vectors();
  readonly #updates = new Vectors();
  /** By update: whether it is a row operation, which is applied as a transpose. */
  readonly #isRowUpdate: boolean[] = [];
  #isPivoted = new Uint8Array();

  /** Once the updates are as long to apply as the factors, new factors pay. */
  get isStale(): boolean {
    const factorCount = this.#lower.entryCount + this.#upper.entryCount + this.#upper.count;
    return this.#updates.count >= 100 || (this.#updates.count >= 20 && this.#updates.entryCount > 2 * factorCount);
  }

  /** The multiplications of one solve, at most. */
  get size(): number {
    return this.#lower.entryCount + this.#upper.entryCount + this.#upper.count + this.#updates.entryCount;
  }

  clear(rowCount: number): void {
    for (const vectors of [this.#lower, this.#upper, this.#updates]) vectors.clear();
    this.#isPivoted = new Uint8Array(rowCount);
  }

  /**
   * Takes the next column of the basis, and leaves zeros in its place. Returns its position, or -1 if it depends on the
   * columns before it. `rowCounts` tells how many of the basis's columns each row has.
   */
  append(column: Float64Array, rowCounts: Int32Array): number {
    const lower = this.#lower;
    const upper = this.#upper;
    const isPivoted = this.#isPivoted;
    for (let k = 0; k < lower.count; k++) lower.eliminate(k, column);
    let largest = 0;
    for (let row = 0; row < column.length; row++) {
      if (column[row] !== 0 && !isPivoted[row]) largest = Math.max(largest, Math.abs(column[row]));
    }
    if (largest < LEAST_PIVOT) {
      column.fill(0);
      return -1;
    }
    let pivotRow = -1;
    for (let row = 0; row < column.length; row++) {
      if (Math.abs(column[row]) < PIVOT_THRESHOLD * largest || isPivoted[row]) continue;
      if (pivotRow < 0 || rowCounts[row] < rowCounts[pivotRow]) pivotRow = row;
    }
    const pivot = column[pivotRow];
    const lowerStart = lower.entryCount;
    column[pivotRow] = 0;
    lower.reserve(column.length);
    upper.reserve(column.length);
    for (let row = 0; row < column.length; row++) {
      const value = column[row];
      if (value === 0) continue;
      column[row] = 0;
      if (Math.abs(value) <= NO_ENTRY) continue;
      if (isPivoted[row]) upper.push(row, value);
      else lower.push(row, value / pivot);
    }
    if (lower.entryCount > lowerStart) lower.end(pivotRow, 1);
    upper.end(pivotRow, pivot);
    isPivoted[pivotRow] = 1;
    return pivotRow;
  }

  /** Takes a column with a single entry, in a row that has no pivot yet. */
  appendSingleton(row: number, value: number): void {
    this.#upper.reserve(0);
    this.#upper.end(row, value);
    this.#isPivoted[row] = 1;
  }

  /** B⁻¹·vector, in place (FTRAN). */
  solve(vector: Float64Array): void {
    const lower = this.#lower;
    const upper = this.#upper;
    const updates = this.#updates;
    for (let k = 0; k < lower.count; k++) lower.eliminate(k, vector);
    for (let k = upper.count - 1; k >= 0; k--) upper.eliminate(k, vector);
    for (let k = 0; k < updates.count; k++) {
      if (this.#isRowUpdate[k]) updates.gather(k, vector);
      else updates.eliminate(k, vector);
    }
  }

  /** B⁻ᵀ·vector, in place (BTRAN). */
  solveTransposed(vector: Float64Array): void {
    const lower = this.#lower;
    const upper = this.#upper;
    const updates = this.#updates;
    for (let k = updates.count - 1; k >= 0; k--) {
      if (this.#isRowUpdate[k]) updates.eliminate(k, vector);
      else updates.gather(k, vector);
    }
    for (let k = 0; k < upper.count; k++) upper.gather(k, vector);
    for (let k = lower.count - 1; k >= 0; k--) lower.gather(k, vector);
  }

  /** Puts a column, given as B⁻¹·column, at a position. */
  replace(position: number, solved: Float64Array): void {
    const updates = this.#updates;
    updates.reserve(solved.length);
    for (let row = 0; row < solved.length; row++) {
      if (row !== position && Math.abs(solved[row]) > NO_ENTRY) updates.push(row, solved[row]);
    }
    this.#isRowUpdate[updates.count] = false;
    updates.end(position, solved[position]);
  }

  /** Takes the column at `position` off those at the `others`, and then negates it. */
  subtractAndNegate(position: number, others: number[]): void {
    const updates = this.#updates;
    updates.reserve(others.length);
    for (const other of others) updates.push(other, -1);
    this.#isRowUpdate[updates.count] = true;
    updates.end(position, -1);
  }
}
