import { doubled, SparseLists } from "./sparse.js";

/** A column's state is the way in which its value can move from the bound at which it sits. */
export const AT_LOWER = 1;
export const AT_UPPER = -1;
export const BASIC = 0;

/** Stands for an infinite bound, so that every basis can be made dual feasible. */
const FAR = 1e9;

/**
 * An LP that gains rows and columns in any order, and keeps its basis. Each row says that its entries add up to its
 * *logical*, a column that has the row's bounds.
 */
export class SparseLp {
  columnCount = 0;
  /** By row. */
  readonly logicals: number[] = [];
  cost = new Float64Array(64);
  lower = new Float64Array(64);
  upper = new Float64Array(64);
  value = new Float64Array(64);
  state = new Int8Array(64);
  /** What is added to the cost to break ties. */
  protected shift = new Float64Array(64);
  protected reducedCost = new Float64Array(64);
  /** Of a basic column: the squared norm of its row of the basis's inverse, or a guess at it. */
  protected edgeWeight = new Float64Array(64);
  protected readonly columns = new SparseLists();
  protected readonly rows = new SparseLists();
  protected isFactorised = false;
  /** The columns before this one have their reduced costs up to date. */
  protected pricedCount = 0;

  get objective(): number {
    const { cost, value, columnCount } = this;
    let objective = 0;
    for (let column = 0; column < columnCount; column++) objective += cost[column] * value[column];
    return objective;
  }

  /** A small `shift` of the cost tells like columns apart, which saves pivots. It is no part of `objective`. */
  addColumn(cost: number, lower: number, upper: number, shift = 0): number {
    const column = this.columnCount++;
    if (column === this.cost.length) {
      for (const name of ["cost", "lower", "upper", "value"] as const) this[name] = doubled(this[name]);
      this.shift = doubled(this.shift);
      this.reducedCost = doubled(this.reducedCost);
      this.edgeWeight = doubled(this.edgeWeight);
      this.state = doubled(this.state);
    }
    this.columns.reach(this.columnCount);
    this.cost[column] = cost;
    this.shift[column] = shift * (1 + (Math.imul(column, 0x9e3779b1) >>> 8) / 2 ** 24);
    this.edgeWeight[column] = 1;
    this.state[column] = lower > -Infinity ? AT_LOWER : AT_UPPER;
    this.setBounds(column, lower, upper);
    return column;
  }

  /** With a `guess`, the row's dual starts there. */
  addRow(lower: number, upper: number, guess = 0): number {
    const row = this.logicals.push(this.addColumn(0, lower, upper)) - 1;
    this.rows.reach(row + 1);
    this.addEntry(row, this.logicals[row], -1);
    if (guess !== 0) {
      // A column that is fixed at 0 changes no solution. While it is basic, the dual is its cost.
      this.addEntry(row, this.addColumn(guess, 0, 0), 1);
      this.pricedCount = 0;
    }
    this.state[this.columnCount - 1] = BASIC;
    this.isFactorised = false;
    return row;
  }

  /** The row or the column must be new since the last solve. Pivots are quickest if a row's columns lie together. */
  addEntry(row: number, column: number, value: number): void {
    if (Math.abs(value) < 1e-10) return;
    this.columns.push(column, row, value);
    this.rows.push(row, column, value);
  }

  setBounds(column: number, lower: number, upper: number): void {
    this.lower[column] = Math.max(lower, -FAR);
    this.upper[column] = Math.min(upper, FAR);
  }

  setCost(column: number, cost: number): void {
    if (cost === this.cost[column]) return;
    if (this.state[column] === BASIC) this.pricedCount = 0;
    this.reducedCost[column] += cost - this.cost[column];
    this.cost[column] = cost;
  }

  basis(): Int8Array {
    return this.state.slice(0, this.columnCount);
  }

  /** Takes a basis from before later rows and columns were added, too. */
  setBasis(basis: Int8Array): void {
    const { state, logicals } = this;
    state.set(basis);
    state.fill(AT_LOWER, basis.length);
    for (let row = logicals.length - 1; logicals[row] >= basis.length; row--) state[logicals[row]] = BASIC;
    this.isFactorised = false;
    this.pricedCount = 0;
  }
}
