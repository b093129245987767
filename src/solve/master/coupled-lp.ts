import type { Coupling } from "../lagrangian/coupling.js";
import { SparseLp } from "../simplex/sparse-lp.js";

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
export class CoupledLp extends SparseLp {
  /** By stand-in: its value while no move is made. It must be complete before the first row is taken. */
  readonly reference: Float64Array;
  /** The changes of all moves, one after another. Those of a move end where the next one's start. */
  readonly #changes: Change = { columns: [], amounts: [] };
  readonly #starts = [0];
  /** By column of the coupling. */
  readonly #terms: number[] = [];
  #termCount = 0;
  /** All by move. */
  readonly #watchers: (Watcher | undefined)[] = [];
  readonly #tags: number[] = [];
  readonly #lastRead: number[] = [];
  #values = new Float64Array();
  readonly #shortened: ShortenedRow[] = [];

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
    const changes = this.#changes;
    while (this.#starts.length <= this.columnCount) this.#starts.push(changes.columns.length);
    for (let k = 0; k < columns.length; k++) {
      this.stageTerm(this.#termOf(columns[k]), amounts[k]);
      changes.columns.push(columns[k]);
      changes.amounts.push(amounts[k]);
    }
    this.#starts.push(changes.columns.length);
    return this.addColumn(cost / this.costUnit, lower, upper, reluctance * this.tieBreak);
  }

  /** Of a move's first amount. */
  signOf(move: number): number {
    return this.#changes.amounts[this.#starts[move]];
  }

  /**
   * Takes a row of the coupling, times a factor. In a large grid nearly every unit has some tiny PTDF on a line. Entries
   * below `leastEntry` count at their recent values, which keeps the rows short. Bounds and dispatches use all of them.
   */
  takeRow(coupled: number, factor: number, leastEntry: number): number {
    const { rowStarts, entryColumns, entryValues } = this.coupling.milp;
    const row = this.logicals.length;
    const taken = { coupled, row, factor, leastEntry };
    for (let entry = rowStarts[coupled]; entry < rowStarts[coupled + 1]; entry++) {
      const column = entryColumns[entry];
      if (column < this.reference.length && Math.abs(entryValues[entry]) < leastEntry) {
        if (this.#shortened.at(-1) !== taken) this.#shortened.push(taken);
        continue;
      }
      this.stageTerm(this.#termOf(column), factor * entryValues[entry]);
    }
    return this.addRow(...this.#boundsOf(taken), this.coupling.lineRows.has(coupled));
  }

  /** Whether no entry has been left out. */
  get isExact(): boolean {
    return this.#shortened.length === 0;
  }

  /** Lets the entries that are left out count at the last solution's values. */
  recentre(): void {
    for (const taken of this.#shortened) this.setBounds(this.logicals[taken.row], ...this.#boundsOf(taken));
  }

  /** Terms are numbered as they come, which is period by period, so that a row's lie together in memory. */
  #termOf(column: number): number {
    while (this.#terms.length <= column) this.#terms.push(-1);
    if (this.#terms[column] < 0) this.#terms[column] = this.#termCount++;
    return this.#terms[column];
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
    const { columns, amounts } = this.#changes;
    const { value } = this;
    const starts = this.#starts;
    const moveCount = starts.length - 1;
    const { columnCount: coupledCount } = this.coupling.milp;
    if (this.#values.length < coupledCount) {
      const known = this.#values.length > 0 ? this.#values : this.reference;
      this.#values = new Float64Array(coupledCount + (coupledCount >> 4));
      this.#values.set(known);
    }
    while (this.#lastRead.length < moveCount) this.#lastRead.push(0);
    const result = this.#values;
    const lastRead = this.#lastRead;
    for (let move = 0; move < moveCount; move++) {
      const change = value[move] - lastRead[move];
      if (Math.abs(change) < 1e-11) continue;
      lastRead[move] = value[move];
      for (let entry = starts[move]; entry < starts[move + 1]; entry++)
        result[columns[entry]] += change * amounts[entry];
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
}
