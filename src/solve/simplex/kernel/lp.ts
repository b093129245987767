import { Ints, NO_ENTRY, Reals, reaching, reals, SparseLists, SparseVector, Stack, Sum } from "./sparse";

/** A column's state is the way in which its value can move from the bound at which it sits. */
export const AT_LOWER: i8 = 1;
const AT_UPPER: i8 = -1;
export const BASIC: i8 = 0;

/** Stands for an infinite bound, so that every basis can be made dual feasible. */
const FAR = 1e9;
const LEAST_ENTRY = 1e-10;

/** The data of the LP that `../sparse-lp.ts` describes. */
export class Lp {
  columnCount: i32 = 0;
  /** By row. */
  logicals: Stack = new Stack();
  cost: Reals = reals(64);
  lower: Reals = reals(64);
  upper: Reals = reals(64);
  value: Reals = reals(64);
  state: StaticArray<i8> = new StaticArray<i8>(64);
  /** What is added to the cost to break ties. */
  protected shift: Reals = reals(64);
  protected reducedCost: Reals = reals(64);
  /** Of a basic column: the squared norm of its row of the basis's inverse, or a guess at it. */
  protected edgeWeight: Reals = reals(64);
  protected isFactorised: bool = false;
  /** The columns before this one have their reduced costs up to date. */
  protected pricedCount: i32 = 0;
  /** Both leave out the entries that a long row has through terms: there are too many to keep. */
  private columns: SparseLists = new SparseLists();
  private rows: SparseLists = new SparseLists();
  private termsOfColumn: SparseLists = new SparseLists();
  private termsOfLongRow: SparseLists = new SparseLists();
  private longRowsOfTerm: SparseLists = new SparseLists();
  private wholeColumns: SparseLists = new SparseLists();
  private rowsOfTerm: SparseLists = new SparseLists();
  private columnsOfTerm: SparseLists = new SparseLists();
  /** One list: the terms of the next row or column. */
  private staged: SparseLists = new SparseLists();
  private termSum: SparseVector = new SparseVector();
  private entries: Sum = new Sum();
  private hasLongRows: bool = false;

  objective(): f64 {
    let objective = 0.0;
    for (let column = 0; column < this.columnCount; column++) objective += this.cost[column] * this.value[column];
    return objective;
  }

  stageTerm(term: i32, factor: f64): void {
    this.rowsOfTerm.reach(term + 1);
    this.longRowsOfTerm.reach(term + 1);
    this.columnsOfTerm.reach(term + 1);
    this.staged.push(0, term, factor);
  }

  addColumn(cost: f64, lower: f64, upper: f64, shift: f64): i32 {
    const column = this.addEmptyColumn(cost, lower, upper);
    this.shift[column] = shift * (1 + f64((u32(column) * u32(0x9e3779b1)) >> 8) / 2 ** 24);
    this.noteStaged(column, this.termsOfColumn, this.columnsOfTerm);
    const entries = this.sumOver(this.staged, 0, this.rowsOfTerm);
    this.columns.reserve(column, entries.count);
    for (let k = 0; k < entries.count; k++) this.addEntry(entries.indices[k], column, entries.take(k));
    this.staged.ends[0] = 0;
    return column;
  }

  addRow(lower: f64, upper: f64, isLong: bool): i32 {
    const row = this.logicals.count;
    this.logicals.push(this.addEmptyColumn(0, lower, upper));
    this.rows.reach(row + 1);
    this.termsOfLongRow.reach(row + 1);
    this.noteStaged(row, isLong ? this.termsOfLongRow : null, isLong ? this.longRowsOfTerm : this.rowsOfTerm);
    if (isLong) {
      this.hasLongRows = true;
      this.staged.ends[0] = 0;
    }
    const entries = this.sumOver(this.staged, 0, this.columnsOfTerm);
    this.rows.reserve(row, entries.count + 4);
    this.addEntry(row, this.logicals.items[row], -1);
    this.state[this.columnCount - 1] = BASIC;
    this.isFactorised = false;
    for (let k = 0; k < entries.count; k++) this.addEntry(row, entries.indices[k], entries.take(k));
    this.staged.ends[0] = 0;
    return row;
  }

  addEntry(row: i32, column: i32, value: f64): void {
    if (abs(value) < LEAST_ENTRY) return;
    this.columns.push(column, row, value);
    this.rows.push(row, column, value);
  }

  setBounds(column: i32, lower: f64, upper: f64): void {
    this.lower[column] = max(lower, -FAR);
    this.upper[column] = min(upper, FAR);
  }

  setCost(column: i32, cost: f64): void {
    if (cost === this.cost[column]) return;
    if (this.state[column] === BASIC) this.pricedCount = 0;
    this.reducedCost[column] += cost - this.cost[column];
    this.cost[column] = cost;
  }

  handOver(column: i32, heir: i32): void {
    if (this.state[column] !== BASIC) return;
    this.state[column] = AT_LOWER;
    this.state[heir] = BASIC;
    this.edgeWeight[heir] = this.edgeWeight[column];
    this.isFactorised = false;
    this.pricedCount = 0;
  }

  /** To be called once the first `count` states have been written. Later rows get their logicals. */
  takeBasis(count: i32): void {
    this.state.fill(AT_LOWER, count);
    for (let row = this.logicals.count - 1; row >= 0 && this.logicals.items[row] >= count; row--)
      this.state[this.logicals.items[row]] = BASIC;
    this.isFactorised = false;
    this.pricedCount = 0;
  }

  /** Adds a multiple of a column to a vector, whose places are by row. */
  protected addColumnTo(vector: SparseVector, places: Ints, column: i32, factor: f64): void {
    this.addListTo(vector, places, this.columns, column, factor);
    const terms = this.termsOfColumn;
    for (let k = terms.starts[column]; this.hasLongRows && k < terms.ends[column]; k++)
      this.addListTo(vector, places, this.longRowsOfTerm, terms.indices[k], factor * terms.values[k]);
  }

  /** Lists in which these columns have all their entries. */
  protected withLongRows(some: Stack): SparseLists {
    if (!this.hasLongRows) return this.columns;
    const columns = this.columns;
    const whole = this.wholeColumns;
    whole.clear();
    whole.reach(this.columnCount);
    for (let k = 0; k < some.count; k++) {
      const column = some.items[k];
      const entries = this.sumOver(this.termsOfColumn, column, this.longRowsOfTerm);
      whole.reserve(column, columns.lengthOf(column) + entries.count);
      for (let entry = columns.starts[column]; entry < columns.ends[column]; entry++)
        whole.push(column, columns.indices[entry], columns.values[entry]);
      for (let entry = 0; entry < entries.count; entry++) {
        const value = entries.take(entry);
        if (abs(value) > NO_ENTRY) whole.push(column, entries.indices[entry], value);
      }
    }
    return whole;
  }

  /** Works out the reduced costs of the columns that have none yet. */
  protected priceColumns(duals: Reals): void {
    const termSum = this.termSum;
    for (let row = 0; this.hasLongRows && this.pricedCount < this.columnCount && row < this.logicals.count; row++)
      if (duals[row] !== 0) termSum.addList(this.termsOfLongRow, row, duals[row]);
    for (let column = this.pricedCount; column < this.columnCount; column++) {
      const ofLongRows = this.hasLongRows ? this.termsOfColumn.dot(column, termSum.values) : 0;
      this.reducedCost[column] = this.cost[column] + this.shift[column] - this.columns.dot(column, duals) - ofLongRows;
    }
    termSum.gather().clear();
    this.pricedCount = this.columnCount;
  }

  /** Adds a multiple of a row to a sum, or leaves some of that to `complete`. Both return their work. */
  @inline protected addRowTo(sum: SparseVector, row: i32, factor: f64): i32 {
    const work = sum.addList(this.rows, row, factor);
    return this.hasLongRows ? work + this.termSum.addList(this.termsOfLongRow, row, factor) : work;
  }

  protected complete(sum: SparseVector): i32 {
    if (!this.hasLongRows) return 0;
    const terms = this.termSum.gather();
    let work = 0;
    for (let k = 0; k < terms.count; k++)
      work += 2 + sum.addList(this.columnsOfTerm, terms.indices[k], terms.values[terms.indices[k]]);
    terms.clear();
    return work;
  }

  private addEmptyColumn(cost: f64, lower: f64, upper: f64): i32 {
    const column = this.columnCount++;
    if (column === this.cost.length) {
      this.cost = reaching(this.cost, column + 1);
      this.lower = reaching(this.lower, column + 1);
      this.upper = reaching(this.upper, column + 1);
      this.value = reaching(this.value, column + 1);
      this.shift = reaching(this.shift, column + 1);
      this.reducedCost = reaching(this.reducedCost, column + 1);
      this.edgeWeight = reaching(this.edgeWeight, column + 1);
      this.state = reaching(this.state, column + 1);
      this.columns.reach(column + 1);
      this.termsOfColumn.reach(column + 1);
    }
    this.cost[column] = cost;
    this.edgeWeight[column] = 1;
    this.state[column] = lower > -Infinity ? AT_LOWER : AT_UPPER;
    this.setBounds(column, lower, upper);
    return column;
  }

  /** Notes the staged terms as those of a new row or column. */
  private noteStaged(index: i32, termsOf: SparseLists | null, ofTerm: SparseLists): void {
    const staged = this.staged;
    for (let k = 0; k < staged.ends[0]; k++) {
      if (termsOf) termsOf.push(index, staged.indices[k], staged.values[k]);
      ofTerm.push(staged.indices[k], index, staged.values[k]);
    }
    this.termSum.reach(this.rowsOfTerm.starts.length);
  }

  /** The sum of the lists of some terms, each times its factor. */
  private sumOver(terms: SparseLists, list: i32, ofTerm: SparseLists): Sum {
    const sum = this.entries.start(this.columnCount);
    for (let k = terms.starts[list]; k < terms.ends[list]; k++) sum.addList(ofTerm, terms.indices[k], terms.values[k]);
    return sum;
  }

  @inline private addListTo(vector: SparseVector, places: Ints, lists: SparseLists, list: i32, factor: f64): void {
    for (let entry = lists.starts[list], end = lists.ends[list]; entry < end; entry++)
      vector.add(places[lists.indices[entry]], factor * lists.values[entry]);
  }
}
