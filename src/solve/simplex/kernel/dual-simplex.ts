import { Factor, MOST_UPDATES } from "./factor";
import { AT_LOWER, BASIC, Lp } from "./lp";
import { MOST_FORGIVEN, PRIMAL_TOLERANCE, RatioTest } from "./ratio-test";
import { Ints, ints, NONE, Reals, reaching, reals, SparseVector, Stack } from "./sparse";

/** A reduced cost that is wrong by less is put right by a shift of the cost, and not by a move to the other bound. */
const MOST_SHIFT = 1e-7;
/** Reduced costs are updated, and so gather errors. After this many pivots they are worked out anew. */
const PIVOTS_BETWEEN_PRICINGS = 500;
/** Of the rows that may leave. Where there are more, most are far apart, and their order hardly matters. */
const MOST_COMPARED = 5000;

export enum Step {
  Optimal,
  Moved,
  Failed,
}

/** The dual simplex method with steepest edges (Forrest and Goldfarb, 1992). Every column has two bounds, so any basis is a start. */
export class DualSimplex extends Lp {
  /** By row. */
  duals: Reals = reals(0);
  private pivotCount: i32 = 0;
  private pricedAtPivot: i32 = 0;
  private ownWork: i64 = 0;
  private factor: Factor = new Factor();
  private ratioTest: RatioTest = new RatioTest();
  /** By rank: a row of the basis's inverse, the entering column, and any other vector to be solved for. */
  private inverseRow: SparseVector = new SparseVector();
  private entering: SparseVector = new SparseVector();
  private other: SparseVector = new SparseVector();
  private pivotRow: SparseVector = new SparseVector();
  /** The ranks whose values may lie outside their bounds. */
  private suspects: Ints = ints(0);
  private suspectCount: i32 = 0;
  private isSuspect: StaticArray<bool> = new StaticArray<bool>(0);

  get work(): i64 {
    return this.ownWork + this.factor.work;
  }

  /** Works out the duals and values of the basis in hand. */
  begin(): void {
    if (!this.isFactorised) this.refactor();
    this.price();
    this.computeValues();
  }

  /** After a failure, `begin` starts anew from fresh factors. */
  advance(mostSteps: i32): Step {
    let step = Step.Moved;
    for (let count = 0; count < mostSteps && step === Step.Moved; count++) {
      if (this.factor.isStale) this.refactor();
      step = this.isFactorised ? this.step() : Step.Failed;
    }
    if (step === Step.Failed) {
      this.isFactorised = false;
      this.pricedCount = 0;
    }
    return step;
  }

  computeDuals(): void {
    const factor = this.factor;
    const costs = this.other.clear();
    for (let rank = 0; rank < factor.rankCount; rank++) {
      const column = factor.columnAt[rank];
      if (column !== NONE) costs.add(rank, this.cost[column] + this.shift[column]);
    }
    factor.solveTransposed(costs, false);
    for (let rank = 0; rank < factor.rowCount; rank++) this.duals[factor.rowAt[rank]] = costs.values[rank];
  }

  /** Leaves `isFactorised` false if it had to mend the basis, so that values and duals are worked out anew. */
  private refactor(): void {
    const state = this.state;
    const factor = this.factor;
    const rowCount = this.logicals.count;
    const basics = new Stack();
    for (let rank = 0; this.isFactorised && rank < factor.rankCount; rank++)
      if (factor.columnAt[rank] !== NONE) basics.push(factor.columnAt[rank]);
    for (let column = 0; !this.isFactorised && column < this.columnCount; column++)
      if (state[column] === BASIC) basics.push(column);
    factor.factorise(this.withLongRows(basics), basics, this.logicals);
    const mostRanks = rowCount + MOST_UPDATES;
    this.duals = reaching(this.duals, rowCount);
    this.inverseRow.clear().reach(mostRanks);
    this.entering.clear().reach(mostRanks);
    this.other.clear().reach(mostRanks);
    this.suspects = reaching(this.suspects, mostRanks);
    this.isSuspect = reaching(this.isSuspect, mostRanks);
    let isMended = basics.count !== rowCount;
    for (let rank = 0; rank < rowCount; rank++) if (state[factor.columnAt[rank]] !== BASIC) isMended = true;
    if (isMended) this.pricedCount = 0;
    for (let k = 0; k < basics.count; k++) state[basics.items[k]] = AT_LOWER;
    for (let rank = 0; rank < rowCount; rank++) state[factor.columnAt[rank]] = BASIC;
    this.isFactorised = !(isMended && this.isFactorised);
    this.suspectAll();
  }

  /** Brings the reduced costs up to date. */
  private price(): void {
    if (this.pivotCount > this.pricedAtPivot + PIVOTS_BETWEEN_PRICINGS) this.pricedCount = 0;
    if (this.pricedCount === 0) {
      this.computeDuals();
      this.pricedAtPivot = this.pivotCount;
    }
    this.ownWork += 5 * (this.columnCount - this.pricedCount);
    this.priceColumns(this.duals);
    this.ratioTest.reach(this.columnCount);
    this.pivotRow.clear().reach(this.columnCount);
  }

  /** Moves each column outside the basis to the bound that its reduced cost calls for, and works out the others. */
  private computeValues(): void {
    const state = this.state;
    const value = this.value;
    const reducedCost = this.reducedCost;
    const factor = this.factor;
    const rest = this.other.clear();
    for (let column = 0; column < this.columnCount; column++) {
      if (state[column] === BASIC) continue;
      const slack = state[column] * reducedCost[column];
      if (slack < -MOST_SHIFT) state[column] = -state[column];
      else if (slack < 0) {
        this.shift[column] -= reducedCost[column];
        reducedCost[column] = 0;
      }
      value[column] = state[column] === AT_LOWER ? this.lower[column] : this.upper[column];
      if (value[column] !== 0) this.scatter(rest, column, -value[column]);
    }
    factor.solve(rest, false);
    for (let rank = 0; rank < factor.rankCount; rank++)
      if (factor.columnAt[rank] !== NONE) value[factor.columnAt[rank]] = rest.values[rank];
    this.suspectAll();
    this.ownWork += 2 * this.columnCount;
  }

  private step(): Step {
    const value = this.value;
    const state = this.state;
    const reducedCost = this.reducedCost;
    const factor = this.factor;
    const rank = this.mostInfeasible();
    if (rank === NONE) return Step.Optimal;
    const leaving = factor.columnAt[rank];
    const sign: i8 = value[leaving] > this.upper[leaving] ? 1 : -1;
    const bounds = sign > 0 ? this.upper : this.lower;
    const excess = abs(value[leaving] - bounds[leaving]);
    // A new row's weight is a guess, and any other is updated. If it was far too low, another row may be better.
    const guess = this.edgeWeight[leaving];
    const weight = this.computeInverseRow(rank);
    this.edgeWeight[leaving] = weight;
    if (weight > 4 * guess) return Step.Moved;
    const pivotRow = this.computePivotRow(sign);

    const chosen = this.ratioTest.choose(pivotRow, excess, state, reducedCost, this.lower, this.upper);
    if (chosen === NONE) {
      if (excess > MOST_FORGIVEN) return Step.Failed;
      bounds[leaving] = value[leaving];
      return Step.Moved;
    }
    const entering = this.ratioTest.columns[chosen];
    const speed = this.ratioTest.speeds[chosen];
    const dualStep = max(0, state[entering] * reducedCost[entering]) / speed;
    const solved = factor.solve(this.scatter(this.entering.clear(), entering, 1), true);
    const pivot = solved.values[rank];
    if (!(abs(pivot * sign * state[entering] - speed) <= 1e-5 * speed + 1e-9)) return Step.Failed;

    const indices = pivotRow.indices;
    const values = pivotRow.values;
    for (let k = 0, count = pivotRow.count; k < count; k++) {
      const column = indices[k];
      reducedCost[column] -= dualStep * values[column];
      values[column] = 0;
    }
    pivotRow.count = 0;
    this.shift[entering] -= reducedCost[entering];
    reducedCost[entering] = 0;
    reducedCost[leaving] = -dualStep * sign;
    this.flipPassed();
    const primalStep = (value[leaving] - bounds[leaving]) / pivot;
    this.move(solved, primalStep);
    value[entering] += primalStep;
    value[leaving] = bounds[leaving];
    this.updateWeights(entering, pivot, weight);
    state[leaving] = -sign;
    state[entering] = BASIC;
    this.isSuspect[factor.rankCount] = true;
    this.suspects[this.suspectCount++] = factor.rankCount;
    factor.replace(rank, entering, pivot);
    this.pivotCount++;
    return Step.Moved;
  }

  private mostInfeasible(): i32 {
    const suspects = this.suspects;
    const columnAt = this.factor.columnAt;
    let worst = NONE;
    let worstScore = 0.0;
    let left = MOST_COMPARED;
    for (let k = this.suspectCount - 1; k >= 0 && left > 0; k--) {
      const rank = suspects[k];
      const column = columnAt[rank];
      const excess = column === NONE ? 0 : this.excessOf(column);
      if (excess <= PRIMAL_TOLERANCE) {
        this.isSuspect[rank] = false;
        suspects[k] = suspects[--this.suspectCount];
        continue;
      }
      left--;
      if (excess * excess > worstScore * this.edgeWeight[column]) {
        worst = rank;
        worstScore = (excess * excess) / this.edgeWeight[column];
      }
    }
    this.ownWork += 4 * (MOST_COMPARED - left);
    return worst;
  }

  /** Above 0 outside its bounds. */
  @inline private excessOf(column: i32): f64 {
    const value = this.value[column];
    return value > this.upper[column] ? value - this.upper[column] : this.lower[column] - value;
  }

  /** Returns its squared norm. */
  private computeInverseRow(rank: i32): f64 {
    const row = this.inverseRow.clear();
    row.add(rank, 1);
    this.factor.solveTransposed(row, true);
    let weight = 0.0;
    for (let k = 0; k < row.count; k++) weight += row.values[row.indices[k]] * row.values[row.indices[k]];
    return weight;
  }

  private computePivotRow(sign: f64): SparseVector {
    const row = this.inverseRow;
    const pivotRow = this.pivotRow.clear();
    for (let k = 0; k < row.count; k++)
      this.ownWork += this.addRowTo(pivotRow, this.factor.rowAt[row.indices[k]], sign * row.values[row.indices[k]]);
    const work = this.complete(pivotRow);
    this.ownWork += work + 4 * pivotRow.gather().count;
    return pivotRow;
  }

  private flipPassed(): void {
    if (this.ratioTest.passedCount === 0) return;
    const state = this.state;
    const change = this.other.clear();
    for (let k = 0; k < this.ratioTest.passedCount; k++) {
      const column = this.ratioTest.columns[k];
      this.scatter(change, column, state[column] * (this.upper[column] - this.lower[column]));
      state[column] = -state[column];
      this.value[column] = state[column] === AT_LOWER ? this.lower[column] : this.upper[column];
    }
    this.move(this.factor.solve(change, false), 1);
  }

  /** Moves the basic columns against a solved column. */
  private move(solved: SparseVector, step: f64): void {
    const columnAt = this.factor.columnAt;
    for (let k = 0; k < solved.count; k++) {
      const rank = solved.indices[k];
      const column = columnAt[rank];
      this.value[column] -= step * solved.values[rank];
      if (this.isSuspect[rank] || this.excessOf(column) <= PRIMAL_TOLERANCE) continue;
      this.isSuspect[rank] = true;
      this.suspects[this.suspectCount++] = rank;
    }
  }

  private updateWeights(entering: i32, pivot: f64, weight: f64): void {
    const row = this.inverseRow;
    const solved = this.entering;
    const products = this.other.clear();
    for (let k = 0; k < row.count; k++) products.add(row.indices[k], row.values[row.indices[k]]);
    this.factor.solve(products, false);
    const inversePivot = 1 / pivot;
    for (let k = 0; k < solved.count; k++) {
      const rank = solved.indices[k];
      const ratio = solved.values[rank] * inversePivot;
      const column = this.factor.columnAt[rank];
      const updated = this.edgeWeight[column] + ratio * (ratio * weight - 2 * products.values[rank]);
      this.edgeWeight[column] = max(updated, max(ratio * ratio, 0.01));
    }
    this.edgeWeight[entering] = max(weight * inversePivot * inversePivot, 0.01);
    this.ownWork += 12 * solved.count;
  }

  private suspectAll(): void {
    this.suspectCount = this.factor.rankCount;
    for (let rank = 0; rank < this.suspectCount; rank++) this.suspects[rank] = rank;
    this.isSuspect.fill(true);
  }

  private scatter(vector: SparseVector, column: i32, factor: f64): SparseVector {
    this.addColumnTo(vector, this.factor.rankOfRow, column, factor);
    return vector;
  }
}
