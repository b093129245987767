import { Ints, ints, NO_ENTRY, NONE, Reals, reaching, reals, SparseLists, SparseVector, Stack } from "./sparse";

/** A pivot may be this much smaller than its column's largest candidate, if its row is sparser. */
const PIVOT_THRESHOLD = 0.1;
const LEAST_PIVOT = 1e-8;
export const MOST_UPDATES = 300;

/**
 * The inverse of a large, nearly triangular basis, as LU factors. Rows and basic columns are both numbered by their *rank*,
 * the order in which they were eliminated. A column that enters takes the next rank (Forrest and Tomlin, 1972), and the
 * rank of the one that leaves stays empty.
 */
export class Factor {
  rankOfRow: Ints = ints(0);
  rowAt: Ints = ints(0);
  /** `NONE` at an empty rank. */
  columnAt: Ints = ints(0);
  /** Multiplications so far. */
  work: i64 = 0;
  rowCount: i32 = 0;
  rankCount: i32 = 0;
  /** 0 at an empty rank, which wipes out the entries that it has left behind in U. */
  private inversePivots: Reals = reals(0);
  private lower: SparseLists = new SparseLists();
  private upper: SparseLists = new SparseLists();
  private lowerByRow: SparseLists = new SparseLists();
  private upperByRow: SparseLists = new SparseLists();
  private basisByRow: SparseLists = new SparseLists();
  /** By basic column: its entries in the rows that have no pivot yet, or 0 once it is done with. */
  private left: Ints = ints(0);
  /** The column being eliminated, by row. */
  private column: SparseVector = new SparseVector();

  /** By update: the mix of rows that makes the new rank's row, and the rank that it empties. */
  private updates: SparseLists = new SparseLists();
  private emptied: Stack = new Stack();
  /** The work of the factors, of the updates in one solve, and of the updates in all solves since. */
  private factorWork: i64 = 0;
  private updateSize: i64 = 0;
  private updateWork: i64 = 0;

  /** Once the updates have cost as much as new factors would, those pay. */
  get isStale(): bool {
    return this.emptied.count === MOST_UPDATES || this.updateWork > this.factorWork;
  }

  /** Leaves out the columns that depend on others, and takes the logicals of the rows that are then without a pivot. */
  factorise(columns: SparseLists, basics: Stack, logicals: Stack): void {
    const work = this.work;
    this.start(logicals.count);
    this.basisByRow.transpose(columns, basics, this.rowCount);
    this.left = reaching(this.left, columns.starts.length);
    this.takeSingleColumns(columns, basics);
    const rowLengths = this.takeSingleRows(columns, basics);

    const shortestFirst: i64[] = [];
    for (let k = 0; k < basics.count; k++) {
      const length = this.left[basics.items[k]];
      if (length > 0) shortestFirst.push((i64(length) << 32) | k);
    }
    shortestFirst.sort();
    const pending = ints((this.rowCount + 31) >> 5);
    for (let k = 0; k < shortestFirst.length; k++) {
      const column = basics.items[i32(shortestFirst[k])];
      this.eliminate(columns, column, rowLengths, pending);
      for (let entry = columns.starts[column]; entry < columns.ends[column]; entry++)
        rowLengths[columns.indices[entry]]--;
    }
    for (let row = 0; row < this.rowCount; row++)
      if (this.rankOfRow[row] === NONE) this.takeTriangular(columns, logicals.items[row], row, -1);
    this.finish();
    this.factorWork = 3 * (this.work - work);
  }

  /** B⁻¹·vector, in place (FTRAN). If the vector `isEntering`, its column of U is kept for `replace`. */
  solve(vector: SparseVector, isEntering: bool): SparseVector {
    this.sweepUp(this.lower, vector, false);
    const own = vector.values;
    const indices = this.updates.indices;
    const values = this.updates.values;
    for (let k = 0; k < this.emptied.count; k++) {
      let sum = 0.0;
      for (let entry = this.updates.starts[k], end = this.updates.ends[k]; entry < end; entry++)
        sum += values[entry] * own[indices[entry]];
      own[this.emptied.items[k]] = 0;
      if (sum !== 0) vector.add(this.rowCount + k, sum);
    }
    this.updateWork += this.updateSize;
    this.work += this.updateSize;
    if (isEntering) this.upper.assign(this.rankCount, vector.gather());
    this.sweepDown(this.upper, vector, true);
    return vector.gather();
  }

  /** B⁻ᵀ·vector, in place (BTRAN). If it is the unit vector of a rank that `isLeaving`, its update is kept for `replace`. */
  solveTransposed(vector: SparseVector, isLeaving: bool): SparseVector {
    this.sweepUp(this.upperByRow, vector, true);
    if (isLeaving) this.updates.assign(this.emptied.count, vector.gather());
    for (let k = this.emptied.count - 1; k >= 0; k--) {
      const value = vector.values[this.rowCount + k];
      vector.values[this.rowCount + k] = 0;
      if (abs(value) > NO_ENTRY) this.work += vector.addList(this.updates, k, value);
    }
    this.sweepDown(this.lowerByRow, vector, false);
    return vector.gather();
  }

  /** Exchanges the leaving rank for the entering column. `pivot` is that rank's entry in B⁻¹·column. */
  replace(leavingRank: i32, column: i32, pivot: f64): void {
    const rank = this.rankCount++;
    const upper = this.upper;
    for (let entry = upper.starts[rank]; entry < upper.ends[rank]; entry++)
      this.upperByRow.push(upper.indices[entry], rank, upper.values[entry]);
    this.updateSize += this.updates.lengthOf(this.emptied.count) + upper.lengthOf(rank);
    this.emptied.push(leavingRank);
    this.inversePivots[leavingRank] = 0;
    this.inversePivots[rank] = 1 / pivot;
    this.columnAt[leavingRank] = NONE;
    this.columnAt[rank] = column;
  }

  private start(rowCount: i32): void {
    const mostRanks = rowCount + MOST_UPDATES;
    this.rowCount = rowCount;
    this.rankOfRow = reaching(this.rankOfRow, rowCount).fill(NONE);
    this.rowAt = reaching(this.rowAt, rowCount);
    this.columnAt = reaching(this.columnAt, mostRanks);
    this.inversePivots = reaching(this.inversePivots, mostRanks);
    this.column.clear().reach(rowCount);
    this.lower.clear();
    this.lower.reach(mostRanks);
    this.upper.clear();
    this.upper.reach(mostRanks);
    this.updates.clear();
    this.updates.reach(MOST_UPDATES + 1);
    this.rankCount = this.emptied.count = 0;
    this.updateSize = this.updateWork = 0;
  }

  private takeSingleColumns(columns: SparseLists, basics: Stack): void {
    const left = this.left;
    const byRow = this.basisByRow;
    const singles = new Stack();
    for (let k = 0; k < basics.count; k++) {
      const column = basics.items[k];
      left[column] = columns.lengthOf(column);
      if (left[column] === 1) singles.push(column);
    }
    for (let k = 0; k < singles.count; k++) {
      const column = singles.items[k];
      if (left[column] !== 1) continue;
      let entry = columns.starts[column];
      while (this.rankOfRow[columns.indices[entry]] !== NONE) entry++;
      const row = columns.indices[entry];
      if (!this.takeTriangular(columns, column, row, columns.values[entry])) continue;
      for (let other = byRow.starts[row]; other < byRow.ends[row]; other++)
        if (--left[byRow.indices[other]] === 1) singles.push(byRow.indices[other]);
    }
  }

  /** Returns how many of the columns that are then left each row has. */
  private takeSingleRows(columns: SparseLists, basics: Stack): Ints {
    const left = this.left;
    const byRow = this.basisByRow;
    const rowLengths = ints(this.rowCount);
    const singles = new Stack();
    for (let k = 0; k < basics.count; k++)
      if (left[basics.items[k]] > 0) countRows(columns, basics.items[k], 1, rowLengths, singles);
    for (let k = 0; k < singles.count; k++) {
      const row = singles.items[k];
      if (rowLengths[row] !== 1 || this.rankOfRow[row] !== NONE) continue;
      let entry = byRow.starts[row];
      while (left[byRow.indices[entry]] <= 0) entry++;
      const column = byRow.indices[entry];
      if (!this.takeTriangular(columns, column, row, byRow.values[entry])) continue;
      left[column] = 0;
      countRows(columns, column, -1, rowLengths, singles);
    }
    return rowLengths;
  }

  /** Takes a column that meets no earlier column of L, unless its pivot is too small. */
  private takeTriangular(columns: SparseLists, column: i32, row: i32, pivot: f64): bool {
    if (abs(pivot) < LEAST_PIVOT) return false;
    for (let entry = columns.starts[column]; entry < columns.ends[column]; entry++)
      if (columns.indices[entry] !== row) this.write(columns.indices[entry], columns.values[entry], pivot);
    this.rank(column, row, pivot);
    return true;
  }

  /** Left-looking elimination (Gilbert and Peierls, 1988). `pending` has a bit for each column of L that it has yet to meet. */
  private eliminate(columns: SparseLists, column: i32, rowLengths: Ints, pending: Ints): void {
    const vector = this.column.clear();
    const values = vector.values;
    const indices = vector.indices;
    this.addToColumn(columns, column, 1, pending);
    for (let word = 0; word < pending.length; word++) {
      while (pending[word] !== 0) {
        const rank = (word << 5) + ctz(pending[word]);
        pending[word] &= pending[word] - 1;
        if (values[this.rowAt[rank]] !== 0) this.addToColumn(this.lower, rank, -values[this.rowAt[rank]], pending);
      }
    }
    const count = vector.gather().count;
    let largest = 0.0;
    for (let k = 0; k < count; k++)
      if (this.rankOfRow[indices[k]] === NONE && abs(values[indices[k]]) > largest) largest = abs(values[indices[k]]);
    if (largest < LEAST_PIVOT) return;
    let best = NONE;
    for (let k = 0; k < count; k++) {
      const row = indices[k];
      if (this.rankOfRow[row] !== NONE || abs(values[row]) < PIVOT_THRESHOLD * largest) continue;
      if (best === NONE || rowLengths[row] < rowLengths[best]) best = row;
    }
    for (let k = 0; k < count; k++) if (indices[k] !== best) this.write(indices[k], values[indices[k]], values[best]);
    this.rank(column, best, values[best]);
  }

  private addToColumn(lists: SparseLists, list: i32, factor: f64, pending: Ints): void {
    this.work += 2 * this.column.addList(lists, list, factor);
    for (let entry = lists.starts[list]; entry < lists.ends[list]; entry++) {
      const rank = this.rankOfRow[lists.indices[entry]];
      if (rank !== NONE) pending[rank >> 5] |= 1 << rank;
    }
  }

  /** An entry of the next column goes into U by rank, or into L by row until that row has a rank. */
  private write(row: i32, value: f64, pivot: f64): void {
    if (this.rankOfRow[row] === NONE) this.lower.push(this.rankCount, row, value / pivot);
    else this.upper.push(this.rankCount, this.rankOfRow[row], value);
    this.work += 12;
  }

  private rank(column: i32, row: i32, pivot: f64): void {
    const rank = this.rankCount++;
    this.rankOfRow[row] = rank;
    this.rowAt[rank] = row;
    this.columnAt[rank] = column;
    this.inversePivots[rank] = 1 / pivot;
    this.work += 30;
  }

  private finish(): void {
    const lower = this.lower;
    const ranks = new Stack();
    for (let rank = 0; rank < this.rankCount; rank++) {
      ranks.push(rank);
      for (let entry = lower.starts[rank]; entry < lower.ends[rank]; entry++)
        lower.indices[entry] = this.rankOfRow[lower.indices[entry]];
    }
    this.lowerByRow.transpose(lower, ranks, this.rankCount + MOST_UPDATES);
    this.upperByRow.transpose(this.upper, ranks, this.rankCount + MOST_UPDATES);
  }

  /** Solves with a triangle whose lists hold only later ranks. */
  @inline private sweepUp(lists: SparseLists, vector: SparseVector, hasPivots: bool): void {
    const values = vector.values;
    const marks = vector.marks;
    const wordCount = (this.rankCount + 31) >> 5;
    let work = wordCount;
    for (let word = 0; word < wordCount; word++) {
      for (let seen = 0, bits = marks[word]; bits !== 0; bits = marks[word] & ~seen) {
        seen |= bits & -bits;
        const rank = (word << 5) + ctz(bits);
        if (hasPivots) values[rank] *= this.inversePivots[rank];
        if (abs(values[rank]) > NO_ENTRY) work += 3 + vector.addList(lists, rank, -values[rank]);
      }
    }
    this.work += work;
  }

  /** Likewise, with only earlier ranks. */
  @inline private sweepDown(lists: SparseLists, vector: SparseVector, hasPivots: bool): void {
    const values = vector.values;
    const marks = vector.marks;
    let work = (this.rankCount + 31) >> 5;
    for (let word = work - 1; word >= 0; word--) {
      for (let seen = 0, bits = marks[word]; bits !== 0; bits = marks[word] & ~seen) {
        const bit = 31 - clz(bits);
        seen |= 1 << bit;
        const rank = (word << 5) + bit;
        if (hasPivots) values[rank] *= this.inversePivots[rank];
        if (abs(values[rank]) > NO_ENTRY) work += 3 + vector.addList(lists, rank, -values[rank]);
      }
    }
    this.work += work;
  }
}

/** Adds a step to the length of each of a column's rows, and notes those that come to 1. */
function countRows(columns: SparseLists, column: i32, step: i32, rowLengths: Ints, singles: Stack): void {
  for (let entry = columns.starts[column]; entry < columns.ends[column]; entry++) {
    const row = columns.indices[entry];
    rowLengths[row] += step;
    if (rowLengths[row] === 1) singles.push(row);
  }
}
