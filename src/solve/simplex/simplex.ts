import { Basis, NONE } from "./basis.js";
import { AT_LOWER, AT_UPPER, KEY, NO_SET } from "./columns.js";

/** The tolerances suit values of the size of MW, and costs of the size of 1. */
const PRIMAL_TOLERANCE = 1e-8;
const DUAL_TOLERANCE = 1e-9;
const LEAST_PIVOT = 1e-8;
/** After this many pivots without progress, the choice of column is shaken up, which breaks a cycle. */
const STALL_COUNT = 50;
const PIVOTS_BETWEEN_POLLS = 64;

type Step = "done" | "pivoted" | "failed";

/**
 * The revised simplex method with generalised upper bounds (Dantzig and Van Slyke, 1967), for the restricted master.
 * That LP is small and is solved thousands of times with a few pivots each, where a call of HiGHS costs milliseconds.
 * No answer rests on it: bounds are evaluated from its duals by the pricers, and schedules pass the verifier.
 */
export class Simplex extends Basis {
  pivotCount = 0;
  #isFactorised = false;
  #solved = new Float64Array();
  #row = new Float64Array();
  /** By position: the dual Devex weights. */
  #rowWeights = new Float64Array();
  /** The columns whose values move with the entering one. */
  #moving = new Int32Array();
  #setsWithBans: number[] = [];
  #stallCount = 0;
  #hasShiftedCosts = false;

  /** Starts another LP. Its columns are to be added, the logicals first, and their states give the basis. */
  clear(rowCount: number): void {
    this.columns.clear();
    this.#isFactorised = false;
    if (rowCount === this.basics.length && this.#moving.length > 0) return;
    this.setRowCount(rowCount);
    this.#solved = new Float64Array(rowCount);
    this.#row = new Float64Array(rowCount);
    this.#rowWeights = new Float64Array(rowCount);
    this.#moving = new Int32Array(2 * rowCount + 1);
  }

  get objective(): number {
    const { count, cost, value } = this.columns;
    let objective = 0;
    for (let column = 0; column < count; column++) if (value[column] !== 0) objective += cost[column] * value[column];
    return objective;
  }

  /**
   * Starts from any basis: dual pivots make it feasible, and primal ones optimal. Tells whether it got there, which it
   * does not if the LP has no solution, if rounding leads it astray, or if it is told to stop.
   */
  solve(shouldStop: () => boolean): boolean {
    const { count, weight, set, upper } = this.columns;
    weight.fill(1, 0, count);
    this.#dropShifts();
    this.#rowWeights.fill(1);
    this.#stallCount = 0;
    this.#setsWithBans = [];
    for (let column = 0; column < count; column++) {
      if (set[column] !== NO_SET && upper[column] === 0 && this.#setsWithBans.at(-1) !== set[column])
        this.#setsWithBans.push(set[column]);
    }
    let failureCount = 0;
    let isFresh = false;
    let isFeasible = false;
    for (let stepsLeft = 1000 + 20 * (this.basics.length + count); stepsLeft > 0; stepsLeft--) {
      if (!this.#isFactorised || this.factor.isStale) {
        this.refactor();
        this.#isFactorised = true;
        isFresh = false;
      }
      if (!isFresh) {
        this.computeValues();
        this.computeReducedCosts();
        isFresh = true;
        isFeasible = false;
      }
      if (stepsLeft % PIVOTS_BETWEEN_POLLS === 0 && shouldStop()) return false;
      const step: Step = isFeasible ? this.#primalStep() : this.#dualStep();
      if (step === "done" && isFeasible) {
        this.computeDuals();
        return true;
      }
      if (step === "done") {
        if (this.#dropShifts()) this.computeReducedCosts();
        isFeasible = true;
      } else if (step === "pivoted") this.pivotCount++;
      else if (++failureCount > 3) return false;
      else this.#isFactorised = false;
    }
    return false;
  }

  /** Tells whether there were any. */
  #dropShifts(): boolean {
    if (!this.#hasShiftedCosts) return false;
    this.columns.costShift.fill(0);
    this.#hasShiftedCosts = false;
    return true;
  }

  #primalStep(): Step {
    const { state, set, basicCount, position } = this.columns;
    const entering = this.#mostAttractive();
    if (entering === NONE) return "done";
    const direction = state[entering] === AT_LOWER ? 1 : -1;
    const solved = this.#solveColumn(entering);
    const { leaving, rate, step } = this.#primalRatioTest(entering, direction, solved);
    if (step === Infinity) return "failed";
    this.#stallCount = step > PRIMAL_TOLERANCE ? 0 : this.#stallCount + 1;
    this.move(entering, direction * step, solved);
    if (leaving === entering) state[entering] = direction > 0 ? AT_UPPER : AT_LOWER;
    else if (state[leaving] === KEY && basicCount[set[leaving]] === 0) this.replaceKey(set[leaving], entering);
    else {
      if (state[leaving] === KEY) {
        this.swapKey(set[leaving]);
        solved[position[leaving]] = -direction * rate;
      }
      this.#computePivotRow(position[leaving]);
      this.pivot(entering, leaving, rate > 0 ? AT_UPPER : AT_LOWER, solved);
    }
    return "pivoted";
  }

  /** Devex pricing (Harris, 1973). */
  #mostAttractive(): number {
    const { nonbasics, nonbasicCount, pivotCount } = this;
    const { state, reducedCost, cost, weight } = this.columns;
    const isStalled = this.#stallCount > STALL_COUNT;
    let best = NONE;
    let bestScore = 0;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = nonbasics[k];
      const gain = state[column] === AT_LOWER ? -reducedCost[column] : reducedCost[column];
      if (gain <= DUAL_TOLERANCE || gain <= DUAL_TOLERANCE + 1e-13 * Math.abs(cost[column])) continue;
      const score = isStalled ? 1 + (Math.imul(k + pivotCount, 0x9e3779b1) >>> 16) : (gain * gain) / weight[column];
      if (score <= bestScore) continue;
      best = column;
      bestScore = score;
    }
    return best;
  }

  /** Lists the basic columns that move with the entering one, and sets each one's `alpha` to its rate. Returns how many. */
  #findMoving(entering: number, direction: number, solved: Float64Array): number {
    const { alpha, set: setOf, key, pass: passOf } = this.columns;
    const moving = this.#moving;
    const pass = ++this.pass;
    let count = 0;
    for (let position = -1; position < solved.length; position++) {
      const rate = position < 0 ? direction : -direction * solved[position];
      if (rate === 0) continue;
      const column = position < 0 ? entering : this.basics[position];
      if (position >= 0) {
        alpha[column] = rate;
        moving[count++] = column;
      }
      const set = setOf[column];
      if (set === NO_SET) continue;
      if (passOf[set] !== pass) {
        passOf[set] = pass;
        alpha[key[set]] = 0;
        moving[count++] = key[set];
      }
      alpha[key[set]] -= rate;
    }
    return count;
  }

  /** Harris's two passes: of the columns that block within the tolerance, the one that moves fastest leaves. */
  #primalRatioTest(entering: number, direction: number, solved: Float64Array): Blocking {
    const { alpha, lower, upper } = this.columns;
    const moving = this.#moving;
    const count = this.#findMoving(entering, direction, solved);
    const range = upper[entering] - lower[entering];
    let mostStep = range;
    for (let k = 0; k < count; k++) {
      const speed = Math.abs(alpha[moving[k]]);
      if (speed > LEAST_PIVOT) mostStep = Math.min(mostStep, (this.#roomOf(moving[k]) + PRIMAL_TOLERANCE / 2) / speed);
    }
    let leaving = entering;
    let fastest = LEAST_PIVOT;
    for (let k = 0; k < count && mostStep < range; k++) {
      const speed = Math.abs(alpha[moving[k]]);
      if (speed <= fastest || this.#roomOf(moving[k]) > mostStep * speed) continue;
      leaving = moving[k];
      fastest = speed;
    }
    return { leaving, rate: alpha[leaving], step: leaving === entering ? mostStep : this.#roomOf(leaving) / fastest };
  }

  /** How far a basic column's value may move in the direction of its alpha. */
  #roomOf(column: number): number {
    const { alpha, value, lower, upper } = this.columns;
    return Math.max(0, alpha[column] > 0 ? upper[column] - value[column] : value[column] - lower[column]);
  }

  #dualStep(): Step {
    const { state, set, basicCount, value, lower, upper, alpha } = this.columns;
    const leaving = this.#mostInfeasible();
    if (leaving === NONE) return "done";
    if (state[leaving] === KEY) {
      if (basicCount[set[leaving]] === 0) return this.#replaceBannedKey(set[leaving]);
      this.swapKey(set[leaving]);
    }
    const position = this.columns.position[leaving];
    const isTooHigh = value[leaving] > upper[leaving];
    this.#computePivotRow(position);
    const entering = this.#dualRatioTest(isTooHigh ? 1 : -1);
    if (entering === NONE) return "failed";
    const solved = this.#solveColumn(entering);
    if (Math.abs(solved[position] - alpha[entering]) > 1e-6 * Math.abs(alpha[entering])) return "failed";
    this.move(entering, (value[leaving] - (isTooHigh ? upper : lower)[leaving]) / solved[position], solved);
    const weights = this.#rowWeights;
    const weightStep = weights[position] / solved[position] ** 2;
    for (let row = 0; row < weights.length; row++) {
      const grown = solved[row] * solved[row] * weightStep;
      if (grown > weights[row]) weights[row] = grown;
    }
    weights[position] = Math.max(1, weightStep);
    this.pivot(entering, leaving, isTooHigh && upper[leaving] > lower[leaving] ? AT_UPPER : AT_LOWER, solved);
    return "pivoted";
  }

  #mostInfeasible(): number {
    const { basics } = this;
    const { set, key, upper, basicCount } = this.columns;
    for (const banned of this.#setsWithBans)
      if (upper[key[banned]] === 0 && basicCount[banned] === 0) return key[banned];
    let worst = NONE;
    let worstScore = 0;
    for (let position = 0; position < basics.length; position++) {
      const basic = basics[position];
      const own = this.#excessOf(basic);
      const keys = set[basic] === NO_SET ? 0 : this.#excessOf(key[set[basic]]);
      const excess = Math.max(own, keys);
      if (excess * excess <= worstScore * this.#rowWeights[position]) continue;
      worst = keys > own ? key[set[basic]] : basic;
      worstScore = (excess * excess) / this.#rowWeights[position];
    }
    return worst;
  }

  /** How far a column's value lies outside its bounds, or 0 within the tolerance. */
  #excessOf(column: number): number {
    const { value, lower, upper } = this.columns;
    const excess = Math.max(lower[column] - value[column], value[column] - upper[column]);
    return excess > PRIMAL_TOLERANCE + 1e-13 * Math.abs(value[column]) ? excess : 0;
  }

  /** Harris's two passes again. `direction` is 1 if the leaving column's value has to fall. */
  #dualRatioTest(direction: number): number {
    const { nonbasics, nonbasicCount } = this;
    const { state, reducedCost, alpha, costShift } = this.columns;
    let mostStep = Infinity;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = nonbasics[k];
      const sign = state[column] === AT_LOWER ? 1 : -1;
      if (sign * reducedCost[column] < 0) {
        this.#hasShiftedCosts = true;
        // The shift goes into the cost, or new factors would undo it and the steps could cycle. Shifts of different sizes
        // keep the ratios from tying.
        const shifted = sign * 1e-7 * (1 + (k % 97) / 97);
        costShift[column] += shifted - reducedCost[column];
        reducedCost[column] = shifted;
      }
      const speed = direction * sign * alpha[column];
      const slack = sign * reducedCost[column] + DUAL_TOLERANCE;
      if (speed > LEAST_PIVOT && slack < mostStep * speed) mostStep = slack / speed;
    }
    let entering = NONE;
    let fastest = LEAST_PIVOT;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = nonbasics[k];
      const sign = state[column] === AT_LOWER ? 1 : -1;
      const speed = direction * sign * alpha[column];
      if (speed <= fastest || sign * reducedCost[column] > mostStep * speed) continue;
      entering = column;
      fastest = speed;
    }
    return entering;
  }

  /** A key whose upper bound is 0 gives way to the cheapest column of its set. */
  #replaceBannedKey(set: number): Step {
    const { reducedCost, set: setOf, total } = this.columns;
    let cheapest = NONE;
    for (let k = 0; k < this.nonbasicCount; k++) {
      const column = this.nonbasics[k];
      if (setOf[column] === set && (cheapest === NONE || reducedCost[column] < reducedCost[cheapest]))
        cheapest = column;
    }
    if (cheapest === NONE) return "failed";
    this.move(cheapest, total[set], this.#solveColumn(cheapest));
    this.replaceKey(set, cheapest);
    return "pivoted";
  }

  #solveColumn(column: number): Float64Array {
    this.factor.solve(this.scatter(column, this.#solved.fill(0)));
    return this.#solved;
  }

  #computePivotRow(position: number): void {
    this.#row.fill(0)[position] = 1;
    this.factor.solveTransposed(this.#row);
    this.computeAlphas(this.#row);
  }
}

interface Blocking {
  leaving: number;
  /** How fast its value moves with the step. */
  rate: number;
  step: number;
}
