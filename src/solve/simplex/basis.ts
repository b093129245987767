import { BasisFactor } from "./basis-factor.js";

export const AT_LOWER = 0;
export const AT_UPPER = 1;
export const BASIC = 2;
/** Basic, and left out of the factors: its value is what the rest of its set leaves. */
export const KEY = 3;

export interface Entries {
  rows: Int32Array;
  values: Float64Array;
}

/** A variable. Its lower bound is finite, or else it starts at its upper one. */
export class Column {
  readonly rows: Int32Array;
  readonly values: Float64Array;
  value = 0;
  reducedCost = 0;
  /** Its Devex reference weight. */
  weight = 1;
  /** Its entry in the pivot row. */
  alpha = 0;
  /** In the basis. */
  position = -1;

  constructor(
    public cost: number,
    readonly lower: number,
    public upper: number,
    { rows, values }: Entries,
    public state: number,
    readonly set?: ColumnSet,
  ) {
    this.rows = rows;
    this.values = values;
  }

  offer(cost: number, upper: number): void {
    this.cost = cost;
    this.upper = upper;
    if (this.state === AT_UPPER && upper === Infinity) this.state = AT_LOWER;
  }

  dot(vector: Float64Array): number {
    const { rows, values } = this;
    // Most of a pivot's time is spent here. Two sums let the processor overlap the additions.
    let even = 0;
    let odd = 0;
    let k = rows.length - 1;
    for (; k > 0; k -= 2) {
      even += values[k] * vector[rows[k]];
      odd += values[k - 1] * vector[rows[k - 1]];
    }
    return even + odd + (k === 0 ? values[0] * vector[rows[0]] : 0);
  }

  addTo(vector: Float64Array, factor: number): void {
    const { rows, values } = this;
    for (let k = 0; k < rows.length; k++) vector[rows[k]] += factor * values[k];
  }
}

/** Columns from 0 up whose values add up to a total: a generalised upper bound, which needs no row. */
export class ColumnSet {
  key!: Column;
  /** Those in the factors, each as its difference from the key. */
  basics: Column[] = [];
  /** The key's product with the vector in hand, and the number of the pass that it is from. */
  keyDot = 0;
  pass = -1;

  constructor(readonly total: number) {}
}

/** An LP's columns and a basis of them. Each row says that its entries add up to its logical column. */
export class Basis {
  readonly factor = new BasisFactor();
  /** By row, and first among the columns. */
  logicals: Column[] = [];
  columns: Column[] = [];
  sets: ColumnSet[] = [];
  /** By position. */
  basics: Column[] = [];
  duals = new Float64Array();
  /** The columns that may enter. */
  nonbasics: Column[] = [];
  /** Multiplications so far: a measure of time that is the same on every machine. */
  work = 0;
  /** Numbers the passes over the columns, so that each visits a set's key once. */
  protected pass = 0;

  /** Factorises the columns that are marked basic. Logicals make up for any that are missing or dependent. */
  refactor(): void {
    const { factor, logicals } = this;
    const rowCounts = new Int32Array(logicals.length);
    const sizeOf = (column: Column): number => column.rows.length + (column.set?.key.rows.length ?? 0);
    const marked = this.columns.filter(({ state }) => state === BASIC).sort((a, b) => sizeOf(a) - sizeOf(b));
    for (const { rows } of marked) for (let k = 0; k < rows.length; k++) rowCounts[rows[k]]++;
    for (const set of this.sets) if (set.basics.length > 0) set.basics = [];
    const basics = new Array<Column | undefined>(logicals.length).fill(undefined);
    const scattered = new Float64Array(logicals.length);
    factor.clear(logicals.length);
    let isTriangular = true;
    for (const column of marked) {
      isTriangular &&= sizeOf(column) <= 1;
      if (isTriangular && column.rows.length === 1 && !basics[column.rows[0]]) {
        column.position = column.rows[0];
        factor.appendSingleton(column.position, column.values[0]);
      } else {
        column.position = factor.append(this.scatter(column, scattered), rowCounts);
        this.work += (factor.size >> 1) + 2 * logicals.length;
      }
      if (column.position < 0) column.state = column.lower > -Infinity ? AT_LOWER : AT_UPPER;
      else {
        basics[column.position] = column;
        column.set?.basics.push(column);
      }
    }
    this.basics = logicals.map((logical, row) => {
      const basic = basics[row];
      if (basic) return basic;
      logical.state = BASIC;
      logical.position = row;
      factor.appendSingleton(row, -1);
      return logical;
    });
  }

  /** Adds a column, less its set's key, to a vector. */
  scatter(column: Column, vector: Float64Array): Float64Array {
    column.addTo(vector, 1);
    column.set?.key.addTo(vector, -1);
    return vector;
  }

  computeValues(): void {
    const rest = new Float64Array(this.logicals.length);
    for (const column of this.columns) {
      if (column.state === BASIC) continue;
      if (column.state === KEY) column.value = column.set?.total ?? 0;
      else column.value = column.state === AT_UPPER ? column.upper : column.lower;
      if (column.value !== 0) column.addTo(rest, -column.value);
    }
    this.factor.solve(rest);
    for (let position = 0; position < rest.length; position++) {
      const basic = this.basics[position];
      basic.value = rest[position];
      if (basic.set) basic.set.key.value -= rest[position];
    }
  }

  computeDuals(): void {
    const costOf = (column: Column): number => column.cost - (column.set?.key.cost ?? 0);
    this.duals = new Float64Array(this.basics.length);
    for (let position = 0; position < this.basics.length; position++)
      this.duals[position] = costOf(this.basics[position]);
    this.factor.solveTransposed(this.duals);
    this.nonbasics = this.columns.filter(({ state, lower, upper }) => state < BASIC && upper > lower);
    this.computeAlphas(this.duals);
    for (const column of this.nonbasics) column.reducedCost = costOf(column) - column.alpha;
  }

  /** Sets each nonbasic column's `alpha` to its product with a vector. */
  computeAlphas(vector: Float64Array): void {
    const pass = ++this.pass;
    const { nonbasics } = this;
    let entryCount = 0;
    for (let k = 0; k < nonbasics.length; k++) {
      const column = nonbasics[k];
      const { set } = column;
      column.alpha = column.dot(vector);
      entryCount += column.rows.length + 8;
      if (!set) continue;
      if (set.pass !== pass) {
        set.keyDot = set.key.dot(vector);
        set.pass = pass;
      }
      column.alpha -= set.keyDot;
    }
    this.work += entryCount + 2 * this.factor.size;
  }

  /** Moves a nonbasic column's value by a step, and the basic ones with it. `solved` is B⁻¹·column. */
  move(column: Column, step: number, solved: Float64Array): void {
    column.value += step;
    if (column.set) column.set.key.value -= step;
    for (let position = 0; position < solved.length; position++) {
      if (solved[position] === 0) continue;
      const basic = this.basics[position];
      basic.value -= step * solved[position];
      if (basic.set) basic.set.key.value += step * solved[position];
    }
  }

  /** Makes the set's largest other basic column its key. Values, duals and reduced costs stay as they are. */
  swapKey(set: ColumnSet): void {
    const next = set.basics.reduce((a, b) => (b.value > a.value ? b : a));
    const others = set.basics.filter((basic) => basic !== next);
    const { key } = set;
    this.factor.subtractAndNegate(
      next.position,
      others.map(({ position }) => position),
    );
    key.state = BASIC;
    key.position = next.position;
    this.basics[next.position] = key;
    next.state = KEY;
    set.key = next;
    set.basics = [...others, key];
  }

  /** Replaces the key of a set that has no other basic column. The factors and duals stay as they are. */
  replaceKey(set: ColumnSet, entering: Column): void {
    const { reducedCost } = entering;
    for (const column of this.nonbasics) if (column.set === set) column.reducedCost -= reducedCost;
    this.#exchangeNonbasic(entering, set.key, AT_LOWER, -reducedCost);
    entering.state = KEY;
    set.key = entering;
  }

  /** Exchanges two columns, once the values have moved and the alphas are those of the leaving column's row. */
  pivot(entering: Column, leaving: Column, leavingState: number, solved: Float64Array): void {
    const { position } = leaving;
    const dualStep = entering.reducedCost / solved[position];
    const weightStep = entering.weight / solved[position] ** 2;
    const { nonbasics } = this;
    for (let k = 0; k < nonbasics.length; k++) {
      const column = nonbasics[k];
      column.reducedCost -= dualStep * column.alpha;
      column.weight = Math.max(column.weight, column.alpha * column.alpha * weightStep);
    }
    this.#exchangeNonbasic(entering, leaving, leavingState, -dualStep);
    leaving.weight = Math.max(1, weightStep);
    if (leaving.set) leaving.set.basics.splice(leaving.set.basics.indexOf(leaving), 1);
    entering.set?.basics.push(entering);
    entering.state = BASIC;
    entering.position = position;
    this.basics[position] = entering;
    this.factor.replace(position, solved);
  }

  #exchangeNonbasic(entering: Column, leaving: Column, leavingState: number, reducedCost: number): void {
    const index = this.nonbasics.indexOf(entering);
    if (leaving.upper > leaving.lower) this.nonbasics[index] = leaving;
    else this.nonbasics.splice(index, 1);
    leaving.state = leavingState;
    leaving.value = leavingState === AT_UPPER ? leaving.upper : leaving.lower;
    leaving.reducedCost = reducedCost;
  }
}
