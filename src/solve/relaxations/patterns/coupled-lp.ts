import type { Coupling } from "../../lagrangian/coupling.js";
import { DualSimplex } from "../../simplex/dual-simplex.js";
import { doubled, SparseLists, SparseVector } from "../../simplex/sparse.js";

/** By how much one MW of a column changes some of the coupling's columns. */
export interface Change {
  columns: number[];
  amounts: number[];
}

interface ShortenedRow {
  coupled: number;
  row: number;
  factor: number;
  leastEntry: number;
}

interface Watcher {
  moved(tag: number): void;
}

/** An LP over the coupling's rows whose columns are *moves*: changes to the coupling's columns, away from a reference. */
export class CoupledLp extends DualSimplex {
  /** By stand-in: its value while no move is made. It must be complete before the first row is taken. */
  readonly reference: Float64Array;
  /** By move. */
  readonly #changes = new SparseLists();
  /** Both by column of the coupling: its entries in this LP's rows, and the moves that change it. */
  readonly #rowsOf = new SparseLists();
  readonly #movesOf = new SparseLists();
  /**
   * By row: a line limit's entries on the coupling's columns. A unit has many moves and enters many limits, so a pivot adds
   * the limits up first, and only then turns that sum into one over the moves.
   */
  readonly #limits = new SparseLists();
  #limitSum = new SparseVector(0);
  /** All by move. */
  readonly #watchers: (Watcher | undefined)[] = [];
  readonly #tags: number[] = [];
  #lastRead = new Float64Array();
  #values = new Float64Array();
  readonly #shortened: ShortenedRow[] = [];
  #sums = new Float64Array();
  readonly #summed: number[] = [];

  /** `costUnit` is the cost in $ that counts as 1 here. Ties are broken by about `tieBreak` of that, for each MW. */
  constructor(
    readonly coupling: Coupling,
    readonly costUnit: number,
    readonly tieBreak: number,
  ) {
    super();
    this.reference = new Float64Array(coupling.standInCount);
  }

  /** Of moves that cost the same, one with a lower `reluctance` tends to be made. */
  addMove(cost: number, lower: number, upper: number, { columns, amounts }: Change, reluctance = 1): number {
    const move = this.addColumn(cost / this.costUnit, lower, upper, reluctance * this.tieBreak);
    this.#reachAll();
    for (let k = 0; k < columns.length; k++) {
      this.#changes.push(move, columns[k], amounts[k]);
      this.#movesOf.push(columns[k], move, amounts[k]);
      this.#sum(this.#rowsOf, columns[k], amounts[k]);
    }
    this.#flush((row, value) => this.#addEntryOfMove(row, move, value));
    return move;
  }

  /** Of a move's first amount. */
  signOf(move: number): number {
    return this.#changes.values[this.#changes.starts[move]];
  }

  /**
   * Takes a row of the coupling, times a factor. Its dual starts at the guess, which is in the coupling's terms. In a large
   * grid nearly every unit has some tiny PTDF on a line. Entries below `leastEntry` count at their recent values, which
   * keeps the rows short. Bounds and dispatches are still worked out with all of them.
   */
  takeRow(coupled: number, factor: number, guess: number, leastEntry: number): number {
    const { rowStarts, entryColumns, entryValues } = this.coupling.milp;
    const row = this.logicals.length;
    const isLimit = this.coupling.lineRows.has(coupled);
    const taken = { coupled, row, factor, leastEntry };
    this.#reachAll();
    for (let entry = rowStarts[coupled]; entry < rowStarts[coupled + 1]; entry++) {
      const column = entryColumns[entry];
      if (column < this.reference.length && Math.abs(entryValues[entry]) < leastEntry) {
        if (this.#shortened.at(-1) !== taken) this.#shortened.push(taken);
        continue;
      }
      this.#rowsOf.push(column, row, factor * entryValues[entry]);
      if (isLimit) this.#limits.push(row, column, factor * entryValues[entry]);
      this.#sum(this.#movesOf, column, factor * entryValues[entry]);
    }
    this.addRow(...this.#boundsOf(taken), guess / (factor * this.costUnit));
    if (!isLimit) this.rows.reserve(row, this.#summed.length + 2);
    this.#flush((move, value) => this.#addEntryOfMove(row, move, value));
    return row;
  }

  /** Whether no entry has been left out. */
  get isExact(): boolean {
    return this.#shortened.length === 0;
  }

  /** Lets the entries that are left out count at the last solution's values. */
  recentre(): void {
    for (const taken of this.#shortened) this.setBounds(this.logicals[taken.row], ...this.#boundsOf(taken));
  }

  #boundsOf({ coupled, factor, leastEntry }: ShortenedRow): [lower: number, upper: number] {
    const { rowStarts, entryColumns, entryValues, rowLower, rowUpper } = this.coupling.milp;
    const { reference } = this;
    const recent = this.#values.length > 0 ? this.#values : reference;
    let fixed = 0;
    for (let entry = rowStarts[coupled]; entry < rowStarts[coupled + 1]; entry++) {
      const column = entryColumns[entry];
      if (column < reference.length)
        fixed += entryValues[entry] * (Math.abs(entryValues[entry]) < leastEntry ? recent : reference)[column];
    }
    return [factor * (rowLower[coupled] - fixed), factor * (rowUpper[coupled] - fixed)];
  }

  /** The solution, by column of the coupling. It tells the watcher of each move that has changed since the last call. */
  read(): Float64Array {
    this.#reachAll();
    const { starts, ends, indices, values } = this.#changes;
    const { value, columnCount } = this;
    const { columnCount: coupledCount } = this.coupling.milp;
    if (this.#values.length < coupledCount) {
      const known = this.#values.length > 0 ? this.#values : this.reference;
      this.#values = new Float64Array(coupledCount + (coupledCount >> 4));
      this.#values.set(known);
    }
    if (this.#lastRead.length < columnCount) this.#lastRead = doubled(this.#lastRead, value.length);
    const result = this.#values;
    const lastRead = this.#lastRead;
    for (let move = 0; move < columnCount; move++) {
      const change = value[move] - lastRead[move];
      if (Math.abs(change) < 1e-11) continue;
      lastRead[move] = value[move];
      for (let entry = starts[move]; entry < ends[move]; entry++) result[indices[entry]] += change * values[entry];
      this.#watchers[move]?.moved(this.#tags[move]);
    }
    return result.subarray(0, coupledCount);
  }

  watch(move: number, watcher: Watcher, tag: number): void {
    while (this.#watchers.length < move) {
      this.#watchers.push(undefined);
      this.#tags.push(0);
    }
    this.#watchers.push(watcher);
    this.#tags.push(tag);
  }

  protected override addRowTo(sum: SparseVector, row: number, factor: number): number {
    // Rows that no move has reached since they were added lie beyond the lists.
    const hasList = row < this.#limits.starts.length;
    return sum.addList(this.rows, row, factor) + (hasList ? this.#limitSum.addList(this.#limits, row, factor) : 0);
  }

  protected override complete(sum: SparseVector): number {
    if (this.coupling.lineRows.size === 0) return 0;
    const { indices, values, count } = this.#limitSum.gather();
    let work = 0;
    for (let k = 0; k < count; k++) work += 2 + sum.addList(this.#movesOf, indices[k], values[indices[k]]);
    this.#limitSum.clear();
    return work;
  }

  #addEntryOfMove(row: number, move: number, value: number): void {
    if (this.#limits.lengthOf(row) === 0) this.addEntry(row, move, value);
    else if (value !== 0) this.columns.push(move, row, value);
  }

  #reachAll(): void {
    const { columnCount } = this.coupling.milp;
    if (this.#limitSum.values.length < columnCount) this.#limitSum = new SparseVector(columnCount + (columnCount >> 4));
    this.#limits.reach(this.logicals.length + 1);
    this.#changes.reach(this.columnCount);
    this.#rowsOf.reach(columnCount);
    this.#movesOf.reach(columnCount);
    if (this.#sums.length < this.columnCount) this.#sums = new Float64Array(this.cost.length);
  }

  #sum({ starts, ends, indices, values }: SparseLists, list: number, weight: number): void {
    const sums = this.#sums;
    for (let entry = starts[list]; entry < ends[list]; entry++) {
      if (sums[indices[entry]] === 0) this.#summed.push(indices[entry]);
      sums[indices[entry]] += weight * values[entry];
    }
  }

  #flush(take: (index: number, sum: number) => void): void {
    for (const index of this.#summed) {
      take(index, this.#sums[index]);
      this.#sums[index] = 0;
    }
    this.#summed.length = 0;
  }
}
