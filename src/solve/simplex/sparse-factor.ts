import { NO_ENTRY, SparseLists, SparseVector } from "./sparse.js";

/** A pivot may be this much smaller than its column's largest candidate, if its row is sparser. */
const PIVOT_THRESHOLD = 0.1;
const LEAST_PIVOT = 1e-8;
const MOST_UPDATES = 300;
const UNRANKED = -1;
/** At a rank whose column has left the basis. */
export const NO_COLUMN = -1;

/**
 * The inverse of a large, nearly triangular basis, as LU factors. Rows and basic columns are both numbered by their *rank*,
 * the order in which they were eliminated. A column that enters takes the next rank (Forrest and Tomlin, 1972), and the
 * rank of the one that leaves stays empty.
 */
export class SparseFactor {
  rankOfRow = new Int32Array();
  rowAt = new Int32Array();
  columnAt = new Int32Array();
  /** Multiplications so far. */
  work = 0;
  rankCount = 0;
  /** 0 at an empty rank, which wipes out the entries that it has left behind in U. */
  #inversePivots = new Float64Array();
  readonly #lower = new SparseLists();
  readonly #upper = new SparseLists();
  readonly #lowerByRow = new SparseLists();
  readonly #upperByRow = new SparseLists();
  readonly #basisByRow = new SparseLists();
  /** The column being eliminated, by row, and the ranks whose part of L it has yet to meet. */
  #column = new SparseVector(0);
  #pending = new Int32Array();

  #updateCount = 0;
  /** By update: the mix of rows that makes the new rank's row, and the rank that it empties. */
  readonly #updates = new SparseLists();
  readonly #emptied = new Int32Array(MOST_UPDATES);
  /** The work of the factors, of the updates in one solve, and of the updates in all solves since. */
  #factorWork = 0;
  #updateSize = 0;
  #updateWork = 0;

  /** Once the updates have cost as much as new factors would, those pay. */
  get isStale(): boolean {
    return this.#updateCount === MOST_UPDATES || this.#updateWork > this.#factorWork;
  }

  /** Leaves out the columns that depend on others, and takes the logicals of the rows that are then without a pivot. */
  factorise(columns: SparseLists, basics: Int32Array, logicals: number[]): void {
    const rowCount = logicals.length;
    const { work } = this;
    this.#start(rowCount);
    const byRow = this.#basisByRow;
    byRow.transpose(columns, basics, rowCount);
    const { rankOfRow } = this;
    // By column: its entries in the rows that have no pivot yet, or 0 once it is done with.
    const left = new Int32Array(columns.starts.length);
    const singles: number[] = [];
    for (const column of basics) {
      left[column] = columns.lengthOf(column);
      if (left[column] === 1) singles.push(column);
    }
    for (const column of singles) {
      if (left[column] !== 1) continue;
      let entry = columns.starts[column];
      while (rankOfRow[columns.indices[entry]] !== UNRANKED) entry++;
      const row = columns.indices[entry];
      if (!this.#takeTriangular(columns, column, row, columns.values[entry])) continue;
      for (let k = byRow.starts[row]; k < byRow.ends[row]; k++)
        if (--left[byRow.indices[k]] === 1) singles.push(byRow.indices[k]);
    }

    const rest = basics.filter((column) => left[column] > 0);
    const rowLengths = new Int32Array(rowCount);
    const singleRows: number[] = [];
    const count = (column: number, step: number): void => {
      for (let k = columns.starts[column]; k < columns.ends[column]; k++) {
        rowLengths[columns.indices[k]] += step;
        if (rowLengths[columns.indices[k]] === 1) singleRows.push(columns.indices[k]);
      }
    };
    for (const column of rest) count(column, 1);
    for (const row of singleRows) {
      if (rowLengths[row] !== 1 || rankOfRow[row] !== UNRANKED) continue;
      let entry = byRow.starts[row];
      while (left[byRow.indices[entry]] <= 0) entry++;
      const column = byRow.indices[entry];
      if (!this.#takeTriangular(columns, column, row, byRow.values[entry])) continue;
      left[column] = 0;
      count(column, -1);
    }

    for (const column of rest.filter((column) => left[column] > 0).sort((a, b) => left[a] - left[b])) {
      this.#eliminate(columns, column, rowLengths);
      count(column, -1);
    }
    for (let row = 0; row < rowCount; row++)
      if (rankOfRow[row] === UNRANKED) this.#takeTriangular(columns, logicals[row], row, -1);
    this.#finish();
    this.#factorWork = 3 * (this.work - work);
  }

  /** B⁻¹·vector, in place (FTRAN). If the vector `isEntering`, its column of U is kept for `replace`. */
  solve(vector: SparseVector, isEntering = false): SparseVector {
    this.#sweepUp(this.#lower, vector);
    const { values: own, marks } = vector;
    const { starts, ends, indices, values } = this.#updates;
    const first = this.rowAt.length;
    for (let k = 0; k < this.#updateCount; k++) {
      let sum = 0;
      for (let entry = starts[k], end = ends[k]; entry < end; entry++) sum += values[entry] * own[indices[entry]];
      own[this.#emptied[k]] = 0;
      if (sum === 0) continue;
      own[first + k] = sum;
      marks[(first + k) >> 5] |= 1 << (first + k);
    }
    this.#updateWork += this.#updateSize;
    this.work += this.#updateSize;
    if (isEntering) this.#upper.assign(this.rankCount, vector.gather());
    this.#sweepDown(this.#upper, vector, this.#inversePivots);
    return vector.gather();
  }

  /** B⁻ᵀ·vector, in place (BTRAN). If it is the unit vector of a rank that `isLeaving`, its update is kept for `replace`. */
  solveTransposed(vector: SparseVector, isLeaving = false): SparseVector {
    this.#sweepUp(this.#upperByRow, vector, this.#inversePivots);
    if (isLeaving) this.#updates.assign(this.#updateCount, vector.gather());
    const { values } = vector;
    for (let k = this.#updateCount - 1, first = this.rowAt.length; k >= 0; k--) {
      const value = values[first + k];
      values[first + k] = 0;
      if (Math.abs(value) > NO_ENTRY) this.work += vector.addList(this.#updates, k, value);
    }
    this.#sweepDown(this.#lowerByRow, vector);
    return vector.gather();
  }

  /** Exchanges the leaving rank for the entering column. `pivot` is that rank's entry in B⁻¹·column. */
  replace(leavingRank: number, column: number, pivot: number): void {
    const rank = this.rankCount++;
    const { starts, ends, indices, values } = this.#upper;
    for (let entry = starts[rank]; entry < ends[rank]; entry++)
      this.#upperByRow.push(indices[entry], rank, values[entry]);
    this.#updateSize += this.#updates.lengthOf(this.#updateCount) + this.#upper.lengthOf(rank);
    this.#emptied[this.#updateCount++] = leavingRank;
    this.#inversePivots[leavingRank] = 0;
    this.#inversePivots[rank] = 1 / pivot;
    this.columnAt[leavingRank] = NO_COLUMN;
    this.columnAt[rank] = column;
  }

  #start(rowCount: number): void {
    if (rowCount !== this.rowAt.length) {
      this.rankOfRow = new Int32Array(rowCount);
      this.rowAt = new Int32Array(rowCount);
      this.columnAt = new Int32Array(rowCount + MOST_UPDATES);
      this.#inversePivots = new Float64Array(rowCount + MOST_UPDATES);
      this.#column = new SparseVector(rowCount);
      this.#pending = new Int32Array((rowCount + 31) >> 5);
    }
    this.rankOfRow.fill(UNRANKED);
    for (const lists of [this.#lower, this.#upper, this.#updates]) {
      lists.clear();
      lists.reach(rowCount + MOST_UPDATES);
    }
    this.rankCount = this.#updateCount = this.#updateSize = this.#updateWork = 0;
  }

  /** Takes a column that meets no earlier column of L, unless its pivot is too small. */
  #takeTriangular({ starts, ends, indices, values }: SparseLists, column: number, row: number, pivot: number): boolean {
    if (Math.abs(pivot) < LEAST_PIVOT) return false;
    for (let entry = starts[column]; entry < ends[column]; entry++)
      if (indices[entry] !== row) this.#write(indices[entry], values[entry], pivot);
    this.#rank(column, row, pivot);
    return true;
  }

  /** Left-looking elimination (Gilbert and Peierls, 1988). */
  #eliminate(columns: SparseLists, column: number, rowLengths: Int32Array): void {
    const { rankOfRow, rowAt } = this;
    const pending = this.#pending;
    const vector = this.#column.clear();
    const { values, indices } = vector;
    const add = (lists: SparseLists, list: number, factor: number): void => {
      this.work += 2 * vector.addList(lists, list, factor);
      for (let entry = lists.starts[list]; entry < lists.ends[list]; entry++) {
        const rank = rankOfRow[lists.indices[entry]];
        if (rank !== UNRANKED) pending[rank >> 5] |= 1 << rank;
      }
    };
    add(columns, column, 1);
    for (let word = 0; word < pending.length; word++) {
      while (pending[word] !== 0) {
        const rank = (word << 5) + 31 - Math.clz32(pending[word] & -pending[word]);
        pending[word] &= pending[word] - 1;
        if (values[rowAt[rank]] !== 0) add(this.#lower, rank, -values[rowAt[rank]]);
      }
    }
    const { count } = vector.gather();
    let largest = 0;
    for (let k = 0; k < count; k++)
      if (rankOfRow[indices[k]] === UNRANKED) largest = Math.max(largest, Math.abs(values[indices[k]]));
    if (largest < LEAST_PIVOT) return;
    let best = -1;
    for (let k = 0; k < count; k++) {
      const row = indices[k];
      if (rankOfRow[row] !== UNRANKED || Math.abs(values[row]) < PIVOT_THRESHOLD * largest) continue;
      if (best < 0 || rowLengths[row] < rowLengths[best]) best = row;
    }
    for (let k = 0; k < count; k++) if (indices[k] !== best) this.#write(indices[k], values[indices[k]], values[best]);
    this.#rank(column, best, values[best]);
  }

  /** An entry of the next column goes into U by rank, or into L by row until that row has a rank. */
  #write(row: number, value: number, pivot: number): void {
    if (this.rankOfRow[row] === UNRANKED) this.#lower.push(this.rankCount, row, value / pivot);
    else this.#upper.push(this.rankCount, this.rankOfRow[row], value);
    this.work += 12;
  }

  #rank(column: number, row: number, pivot: number): void {
    const rank = this.rankCount++;
    this.rankOfRow[row] = rank;
    this.rowAt[rank] = row;
    this.columnAt[rank] = column;
    this.#inversePivots[rank] = 1 / pivot;
    this.work += 30;
  }

  #finish(): void {
    const { starts, ends, indices } = this.#lower;
    const ranks = new Int32Array(this.rankCount);
    for (let rank = 0; rank < ranks.length; rank++) {
      ranks[rank] = rank;
      for (let entry = starts[rank]; entry < ends[rank]; entry++) indices[entry] = this.rankOfRow[indices[entry]];
    }
    this.#lowerByRow.transpose(this.#lower, ranks, ranks.length);
    this.#upperByRow.transpose(this.#upper, ranks, ranks.length + MOST_UPDATES);
  }

  /** Solves with a triangle whose lists hold only later ranks. */
  #sweepUp(lists: SparseLists, vector: SparseVector, inversePivots?: Float64Array): void {
    const { values, marks } = vector;
    let work = 0;
    for (let word = 0; word < marks.length; word++) {
      for (let seen = 0, bits = marks[word]; bits !== 0; bits = marks[word] & ~seen) {
        seen |= bits & -bits;
        const rank = (word << 5) + 31 - Math.clz32(bits & -bits);
        if (inversePivots) values[rank] *= inversePivots[rank];
        if (Math.abs(values[rank]) > NO_ENTRY) work += 3 + vector.addList(lists, rank, -values[rank]);
      }
    }
    this.work += work + marks.length;
  }

  /** Likewise, with only earlier ranks. */
  #sweepDown(lists: SparseLists, vector: SparseVector, inversePivots?: Float64Array): void {
    const { values, marks } = vector;
    let work = 0;
    for (let word = marks.length - 1; word >= 0; word--) {
      for (let seen = 0, bits = marks[word]; bits !== 0; bits = marks[word] & ~seen) {
        const bit = 31 - Math.clz32(bits);
        seen |= 1 << bit;
        const rank = (word << 5) + bit;
        if (inversePivots) values[rank] *= inversePivots[rank];
        if (Math.abs(values[rank]) > NO_ENTRY) work += 3 + vector.addList(lists, rank, -values[rank]);
      }
    }
    this.work += work + marks.length;
  }
}
