import { BasisFactor } from "./basis-factor.js";
import { AT_LOWER, AT_UPPER, BASIC, Columns, KEY, NO_SET } from "./columns.js";

export const NONE = -1;

/** A basis of an LP's columns. Each row says that its entries add up to its logical column, which has the row's index. */
export class Basis {
  readonly factor = new BasisFactor();
  readonly columns = new Columns();
  /** By position. */
  basics = new Int32Array();
  duals = new Float64Array();
  /** The columns that may enter. */
  nonbasics = new Int32Array();
  nonbasicCount = 0;
  /** Multiplications so far: a measure of time that is the same on every machine. */
  work = 0;
  /** Numbers the passes over the columns, so that each visits a set's key once. */
  protected pass = 0;
  #scratch = new Float64Array();

  protected setRowCount(rowCount: number): void {
    if (rowCount === this.basics.length) return;
    this.basics = new Int32Array(rowCount);
    this.duals = new Float64Array(rowCount);
    this.#scratch = new Float64Array(rowCount);
  }

  /** Factorises the columns that are marked basic. Logicals make up for any that are missing or dependent. */
  refactor(): void {
    const { factor, columns, basics } = this;
    const { state, set, position, starts, entryRows } = columns;
    const rowCounts = new Int32Array(basics.length);
    // Sorting numbers that hold both the size and the column puts the sparsest first.
    const marked: number[] = [];
    for (let column = 0; column < columns.count; column++) {
      if (state[column] !== BASIC) continue;
      const keySize = set[column] === NO_SET ? 0 : columns.entryCountOf(columns.key[set[column]]);
      marked.push((columns.entryCountOf(column) + keySize) * columns.count + column);
      for (let k = starts[column]; k < starts[column + 1]; k++) rowCounts[entryRows[k]]++;
    }
    columns.basicCount.fill(0, 0, columns.setCount);
    basics.fill(NONE);
    const scattered = this.#scratch.fill(0);
    factor.clear(basics.length);
    for (const sizeAndColumn of new Float64Array(marked).sort()) {
      const column = sizeAndColumn % columns.count;
      const isSingleton = sizeAndColumn < 2 * columns.count && columns.entryCountOf(column) === 1;
      if (isSingleton && basics[entryRows[starts[column]]] === NONE) {
        position[column] = entryRows[starts[column]];
        factor.appendSingleton(position[column], columns.entryValues[starts[column]]);
      } else {
        position[column] = factor.append(this.scatter(column, scattered), rowCounts);
        this.work += (factor.size >> 1) + 2 * basics.length;
      }
      if (position[column] < 0) state[column] = columns.lower[column] > -Infinity ? AT_LOWER : AT_UPPER;
      else {
        basics[position[column]] = column;
        if (set[column] !== NO_SET) columns.basicCount[set[column]]++;
      }
    }
    for (let row = 0; row < basics.length; row++) {
      if (basics[row] !== NONE) continue;
      basics[row] = position[row] = row;
      state[row] = BASIC;
      factor.appendSingleton(row, -1);
    }
  }

  /** Adds a column, less its set's key, to a vector. */
  scatter(column: number, vector: Float64Array): Float64Array {
    const { columns } = this;
    columns.addTo(vector, column, 1);
    if (columns.set[column] !== NO_SET) columns.addTo(vector, columns.key[columns.set[column]], -1);
    return vector;
  }

  computeValues(): void {
    const { columns, basics } = this;
    const { state, value, set, lower, upper } = columns;
    const rest = this.#scratch.fill(0);
    for (let column = 0; column < columns.count; column++) {
      if (state[column] === BASIC) continue;
      if (state[column] === KEY) value[column] = columns.total[set[column]];
      else value[column] = state[column] === AT_UPPER ? upper[column] : lower[column];
      if (value[column] !== 0) columns.addTo(rest, column, -value[column]);
    }
    this.factor.solve(rest);
    for (let position = 0; position < rest.length; position++) {
      const basic = basics[position];
      value[basic] = rest[position];
      if (set[basic] !== NO_SET) value[columns.key[set[basic]]] -= rest[position];
    }
  }

  computeDuals(): void {
    const { duals, basics, columns } = this;
    for (let position = 0; position < basics.length; position++)
      duals[position] = columns.relativeCostOf(basics[position]);
    this.factor.solveTransposed(duals);
  }

  computeReducedCosts(): void {
    const { columns } = this;
    const { state, lower, upper, alpha, reducedCost } = columns;
    this.computeDuals();
    if (this.nonbasics.length < columns.count) this.nonbasics = new Int32Array(state.length);
    const { nonbasics } = this;
    let count = 0;
    for (let column = 0; column < columns.count; column++) {
      if (state[column] < BASIC && upper[column] > lower[column]) nonbasics[count++] = column;
    }
    this.nonbasicCount = count;
    this.computeAlphas(this.duals);
    for (let k = 0; k < count; k++)
      reducedCost[nonbasics[k]] = columns.relativeCostOf(nonbasics[k]) - alpha[nonbasics[k]];
  }

  /** Sets each nonbasic column's `alpha` to its product with a vector. */
  computeAlphas(vector: Float64Array): void {
    const { nonbasics, nonbasicCount, columns } = this;
    const { alpha, set: setOf, key, keyDot, pass: passOf, starts } = columns;
    const pass = ++this.pass;
    let entryCount = 0;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = nonbasics[k];
      const set = setOf[column];
      let product = columns.dot(column, vector);
      entryCount += starts[column + 1] - starts[column] + 8;
      if (set !== NO_SET) {
        if (passOf[set] !== pass) {
          keyDot[set] = columns.dot(key[set], vector);
          passOf[set] = pass;
        }
        product -= keyDot[set];
      }
      alpha[column] = product;
    }
    this.work += entryCount + 2 * this.factor.size;
  }

  /** Moves a nonbasic column's value by a step, and the basic ones with it. `solved` is B⁻¹·column. */
  move(column: number, step: number, solved: Float64Array): void {
    const { value, set, key } = this.columns;
    const { basics } = this;
    value[column] += step;
    if (set[column] !== NO_SET) value[key[set[column]]] -= step;
    for (let position = 0; position < solved.length; position++) {
      if (solved[position] === 0) continue;
      const basic = basics[position];
      value[basic] -= step * solved[position];
      if (set[basic] !== NO_SET) value[key[set[basic]]] += step * solved[position];
    }
  }

  /** Makes the set's largest other basic column its key. Values, duals and reduced costs stay as they are. */
  swapKey(set: number): void {
    const { columns, basics } = this;
    const { value, state, position } = columns;
    const positions: number[] = [];
    for (let k = 0; k < basics.length; k++) if (columns.set[basics[k]] === set) positions.push(k);
    const largest = positions.reduce((a, b) => (value[basics[b]] > value[basics[a]] ? b : a));
    this.factor.subtractAndNegate(
      largest,
      positions.filter((other) => other !== largest),
    );
    const key = columns.key[set];
    columns.key[set] = basics[largest];
    state[basics[largest]] = KEY;
    state[key] = BASIC;
    position[key] = largest;
    basics[largest] = key;
  }

  /** Replaces the key of a set that has no other basic column. The factors and duals stay as they are. */
  replaceKey(set: number, entering: number): void {
    const { columns, nonbasics, nonbasicCount } = this;
    const { reducedCost, set: setOf } = columns;
    const enteringCost = reducedCost[entering];
    for (let k = 0; k < nonbasicCount; k++) if (setOf[nonbasics[k]] === set) reducedCost[nonbasics[k]] -= enteringCost;
    this.#exchangeNonbasic(entering, columns.key[set], AT_LOWER, -enteringCost);
    columns.state[entering] = KEY;
    columns.key[set] = entering;
  }

  /** Exchanges two columns, once the values have moved and the alphas are those of the leaving column's row. */
  pivot(entering: number, leaving: number, leavingState: number, solved: Float64Array): void {
    const { columns, nonbasics, nonbasicCount } = this;
    const { reducedCost, weight, alpha, set, basicCount } = columns;
    const position = columns.position[leaving];
    const dualStep = reducedCost[entering] / solved[position];
    const weightStep = weight[entering] / solved[position] ** 2;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = nonbasics[k];
      reducedCost[column] -= dualStep * alpha[column];
      const grown = alpha[column] * alpha[column] * weightStep;
      if (grown > weight[column]) weight[column] = grown;
    }
    this.#exchangeNonbasic(entering, leaving, leavingState, -dualStep);
    weight[leaving] = Math.max(1, weightStep);
    if (set[leaving] !== NO_SET) basicCount[set[leaving]]--;
    if (set[entering] !== NO_SET) basicCount[set[entering]]++;
    columns.state[entering] = BASIC;
    columns.position[entering] = position;
    this.basics[position] = entering;
    this.factor.replace(position, solved);
  }

  #exchangeNonbasic(entering: number, leaving: number, leavingState: number, leavingCost: number): void {
    const { nonbasics } = this;
    const { lower, upper, state, value, reducedCost } = this.columns;
    const index = nonbasics.indexOf(entering);
    if (upper[leaving] > lower[leaving]) nonbasics[index] = leaving;
    else nonbasics.copyWithin(index, index + 1, this.nonbasicCount--);
    state[leaving] = leavingState;
    value[leaving] = leavingState === AT_UPPER ? upper[leaving] : lower[leaving];
    reducedCost[leaving] = leavingCost;
  }
}
