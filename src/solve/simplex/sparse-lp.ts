import { newKernel } from "../simplex-kernel.js";

const STEPS_BETWEEN_POLLS = 32;
/** While a large LP is built, the storage that it outgrows would add up to twice its size. */
const COLUMNS_BETWEEN_COLLECTIONS = 4096;
const MOST_FAILURES = 5;
const [OPTIMAL, MOVED] = [0, 1];

/**
 * An LP that gains rows and columns in any order, keeps its basis, and is solved by the dual simplex method. Each row says
 * that its entries add up to its *logical*, a column that has the row's bounds. No answer rests on this code: the pricers
 * work out the bounds, and schedules pass the verifier.
 *
 * Entries may also be given through *terms*. A column changes some terms, and a row counts some.
 */
export class SparseLp {
  columnCount = 0;
  /** By row. */
  readonly logicals: number[] = [];
  /** By column, and by row. They look into the kernel's memory, and hold until the next solve begins. */
  value: Float64Array = new Float64Array();
  duals: Float64Array = new Float64Array();
  readonly #kernel = newKernel();

  get objective(): number {
    return this.#kernel.objective();
  }

  /** Multiplications so far: a measure of time that is the same on every machine. */
  get work(): number {
    return this.#kernel.work();
  }

  /** Gives the next column or row a term. */
  stageTerm(term: number, factor: number): void {
    this.#kernel.stageTerm(term, factor);
  }

  /** A small `shift` of the cost tells like columns apart, which saves pivots. It is no part of `objective`. */
  addColumn(cost: number, lower: number, upper: number, shift = 0): number {
    if (this.columnCount % COLUMNS_BETWEEN_COLLECTIONS === 0) this.#kernel.__collect();
    this.#kernel.addColumn(cost, lower, upper, shift);
    return this.columnCount++;
  }

  /**
   * Where many *long* rows share their terms, a pivot adds those rows up first, and only then turns that sum into one over
   * the columns.
   */
  addRow(lower: number, upper: number, isLong = false): number {
    this.logicals.push(this.columnCount++);
    return this.#kernel.addRow(lower, upper, isLong);
  }

  /** The row or the column must be new since the last solve. Pivots are quickest if a row's columns lie together. */
  addEntry(row: number, column: number, value: number): void {
    if (value !== 0) this.#kernel.addEntry(row, column, value);
  }

  setBounds(column: number, lower: number, upper: number): void {
    this.#kernel.setBounds(column, lower, upper);
  }

  setCost(column: number, cost: number): void {
    this.#kernel.setCost(column, cost);
  }

  /** If a column is basic, a parallel one takes its place. */
  handOver(column: number, heir: number): void {
    this.#kernel.handOver(column, heir);
  }

  basis(): Int8Array {
    return this.#states().slice();
  }

  /** Takes a basis from before later rows and columns were added, too. */
  setBasis(basis: Int8Array): void {
    this.#states().set(basis);
    this.#kernel.takeBasis(basis.length);
  }

  /**
   * Tells whether it found the optimum. It does not if there is none, if rounding leads it astray, or if told to stop. The
   * duals are then those that it has reached.
   */
  solve(shouldStop: () => boolean): boolean {
    const kernel = this.#kernel;
    let stepsLeft = 1000 + 10 * this.columnCount;
    let step: number | undefined;
    for (let failureCount = 0; failureCount < MOST_FAILURES && step !== OPTIMAL && step !== MOVED; failureCount++) {
      kernel.begin();
      do {
        kernel.__collect();
        step = kernel.advance(STEPS_BETWEEN_POLLS);
        stepsLeft -= STEPS_BETWEEN_POLLS;
      } while (step === MOVED && stepsLeft > 0 && !shouldStop());
    }
    kernel.computeDuals();
    this.value = new Float64Array(kernel.memory.buffer, kernel.valuesAt(), this.columnCount);
    this.duals = new Float64Array(kernel.memory.buffer, kernel.dualsAt(), this.logicals.length);
    return step === OPTIMAL;
  }

  #states(): Int8Array {
    return new Int8Array(this.#kernel.memory.buffer, this.#kernel.statesAt(), this.columnCount);
  }
}
