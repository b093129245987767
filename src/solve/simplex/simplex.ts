import { AT_LOWER, AT_UPPER, Basis, type Column, type ColumnSet, KEY } from "./basis.js";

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
  #setsWithBans: ColumnSet[] = [];
  #stallCount = 0;
  #hasShiftedCosts = false;
  readonly #moving: Column[] = [];

  /** Takes another LP, with the basis that its columns' states give. */
  load(logicals: Column[], others: Column[], sets: ColumnSet[]): void {
    this.logicals = logicals;
    this.columns = logicals.concat(others);
    this.sets = sets;
    this.#setsWithBans = [...new Set(others.flatMap(({ set, upper }) => (set && upper === 0 ? [set] : [])))];
    this.#isFactorised = false;
    this.#solved = new Float64Array(logicals.length);
    this.#row = new Float64Array(logicals.length);
  }

  get objective(): number {
    let cost = 0;
    for (const column of this.columns) if (column.value !== 0) cost += column.cost * column.value;
    return cost;
  }

  /**
   * Starts from any basis: dual pivots make it feasible, and primal ones optimal. Tells whether it got there, which it
   * does not if the LP has no solution, if rounding leads it astray, or if it is told to stop.
   */
  solve(shouldStop: () => boolean): boolean {
    for (const column of this.columns) column.weight = 1;
    this.#rowWeights = new Float64Array(this.logicals.length).fill(1);
    this.#stallCount = 0;
    let stepsLeft = 1000 + 20 * (this.logicals.length + this.columns.length);
    let failureCount = 0;
    let isFresh = false;
    let isFeasible = false;
    for (; stepsLeft > 0; stepsLeft--) {
      if (!this.#isFactorised || this.factor.isStale) {
        this.refactor();
        this.#isFactorised = true;
        isFresh = false;
      }
      if (!isFresh) {
        this.computeValues();
        this.computeDuals();
        isFresh = true;
        isFeasible = false;
      }
      if (stepsLeft % PIVOTS_BETWEEN_POLLS === 0 && shouldStop()) return false;
      const step: Step = isFeasible ? this.#primalStep() : this.#dualStep();
      if (step === "done" && isFeasible) {
        this.#computeOnlyDuals();
        return true;
      }
      if (step === "done") {
        // The dual steps treat a reduced cost of the wrong sign as 0, so the true ones have to be found again.
        if (this.#hasShiftedCosts) this.computeDuals();
        this.#hasShiftedCosts = false;
        isFeasible = true;
      } else if (step === "pivoted") this.pivotCount++;
      else if (++failureCount > 3) return false;
      else this.#isFactorised = false;
    }
    return false;
  }

  #computeOnlyDuals(): void {
    const { duals, basics } = this;
    for (let position = 0; position < basics.length; position++) {
      duals[position] = basics[position].cost - (basics[position].set?.key.cost ?? 0);
    }
    this.factor.solveTransposed(duals);
  }

  #primalStep(): Step {
    const entering = this.#mostAttractive();
    if (!entering) return "done";
    const direction = entering.state === AT_LOWER ? 1 : -1;
    const solved = this.#solveColumn(entering);
    const { leaving, rate, step } = this.#primalRatioTest(entering, direction, solved);
    if (step === Infinity) return "failed";
    this.#stallCount = step > PRIMAL_TOLERANCE ? 0 : this.#stallCount + 1;
    this.move(entering, direction * step, solved);
    if (leaving === entering) entering.state = direction > 0 ? AT_UPPER : AT_LOWER;
    else if (leaving.state === KEY && leaving.set?.basics.length === 0) this.replaceKey(leaving.set, entering);
    else {
      if (leaving.state === KEY && leaving.set) {
        this.swapKey(leaving.set);
        solved[leaving.position] = -direction * rate;
      }
      this.#computePivotRow(leaving.position);
      this.pivot(entering, leaving, rate > 0 ? AT_UPPER : AT_LOWER, solved);
    }
    return "pivoted";
  }

  /** Devex pricing (Harris, 1973). */
  #mostAttractive(): Column | undefined {
    const { nonbasics } = this;
    const isStalled = this.#stallCount > STALL_COUNT;
    let best: Column | undefined;
    let bestScore = 0;
    for (let k = 0; k < nonbasics.length; k++) {
      const column = nonbasics[k];
      const gain = column.state === AT_LOWER ? -column.reducedCost : column.reducedCost;
      if (gain <= DUAL_TOLERANCE + 1e-13 * Math.abs(column.cost)) continue;
      const score = isStalled ? 1 + (Math.imul(k + this.pivotCount, 0x9e3779b1) >>> 16) : (gain * gain) / column.weight;
      if (score <= bestScore) continue;
      best = column;
      bestScore = score;
    }
    return best;
  }

  /** Harris's two passes: of the columns that block within the tolerance, the one that moves fastest leaves. */
  #primalRatioTest(entering: Column, direction: number, solved: Float64Array): Blocking {
    const moving = this.#moving;
    const pass = ++this.pass;
    let count = 0;
    // While this runs, a basic column's alpha is the rate at which its value moves.
    const noteKeyOf = (set: ColumnSet, rate: number): void => {
      if (set.pass !== pass) {
        set.pass = pass;
        set.key.alpha = 0;
        moving[count++] = set.key;
      }
      set.key.alpha -= rate;
    };
    if (entering.set) noteKeyOf(entering.set, direction);
    for (let position = 0; position < solved.length; position++) {
      if (solved[position] === 0) continue;
      const basic = this.basics[position];
      basic.alpha = -direction * solved[position];
      moving[count++] = basic;
      if (basic.set) noteKeyOf(basic.set, basic.alpha);
    }
    let mostStep = entering.upper - entering.lower;
    for (let k = 0; k < count; k++) {
      const speed = Math.abs(moving[k].alpha);
      if (speed > LEAST_PIVOT) mostStep = Math.min(mostStep, (roomOf(moving[k]) + PRIMAL_TOLERANCE / 2) / speed);
    }
    let leaving = entering;
    let fastest = LEAST_PIVOT;
    for (let k = 0; k < count && mostStep < entering.upper - entering.lower; k++) {
      const speed = Math.abs(moving[k].alpha);
      if (speed <= fastest || roomOf(moving[k]) > mostStep * speed) continue;
      leaving = moving[k];
      fastest = speed;
    }
    return { leaving, rate: leaving.alpha, step: leaving === entering ? mostStep : roomOf(leaving) / fastest };
  }

  #dualStep(): Step {
    const leaving = this.#mostInfeasible();
    if (!leaving) return "done";
    if (leaving.state === KEY && leaving.set) {
      if (leaving.set.basics.length === 0) return this.#replaceBannedKey(leaving.set);
      this.swapKey(leaving.set);
    }
    const { position } = leaving;
    const isTooHigh = leaving.value > leaving.upper;
    this.#computePivotRow(position);
    const entering = this.#dualRatioTest(isTooHigh ? 1 : -1);
    if (!entering) return "failed";
    const solved = this.#solveColumn(entering);
    if (Math.abs(solved[position] - entering.alpha) > 1e-6 * Math.abs(entering.alpha)) return "failed";
    this.move(entering, (leaving.value - (isTooHigh ? leaving.upper : leaving.lower)) / solved[position], solved);
    const weights = this.#rowWeights;
    const weightStep = weights[position] / solved[position] ** 2;
    for (let row = 0; row < weights.length; row++) weights[row] = Math.max(weights[row], solved[row] ** 2 * weightStep);
    weights[position] = Math.max(1, weightStep);
    this.pivot(entering, leaving, isTooHigh && leaving.upper > leaving.lower ? AT_UPPER : AT_LOWER, solved);
    return "pivoted";
  }

  #mostInfeasible(): Column | undefined {
    let worst: Column | undefined;
    let worstScore = 0;
    const consider = (column: Column, weight: number): void => {
      const excess = Math.max(column.lower - column.value, column.value - column.upper);
      if (excess <= PRIMAL_TOLERANCE + 1e-13 * Math.abs(column.value) || excess * excess <= worstScore * weight) return;
      worst = column;
      worstScore = (excess * excess) / weight;
    };
    for (let position = 0; position < this.basics.length; position++) {
      const basic = this.basics[position];
      consider(basic, this.#rowWeights[position]);
      if (basic.set) consider(basic.set.key, this.#rowWeights[position]);
    }
    for (const { key, basics } of this.#setsWithBans) if (key.upper === 0 && basics.length === 0) return key;
    return worst;
  }

  /** Harris's two passes again. `direction` is 1 if the leaving column's value has to fall. */
  #dualRatioTest(direction: number): Column | undefined {
    const { nonbasics } = this;
    let mostStep = Infinity;
    for (let k = 0; k < nonbasics.length; k++) {
      const column = nonbasics[k];
      const sign = column.state === AT_LOWER ? 1 : -1;
      if (sign * column.reducedCost < 0) {
        this.#hasShiftedCosts = true;
        // Shifts of different sizes keep the ratios from tying.
        column.reducedCost = sign * 1e-7 * (1 + (k % 97) / 97);
      }
      const speed = direction * sign * column.alpha;
      if (speed > LEAST_PIVOT) mostStep = Math.min(mostStep, (sign * column.reducedCost + DUAL_TOLERANCE) / speed);
    }
    let entering: Column | undefined;
    let fastest = LEAST_PIVOT;
    for (let k = 0; k < nonbasics.length; k++) {
      const column = nonbasics[k];
      const sign = column.state === AT_LOWER ? 1 : -1;
      const speed = direction * sign * column.alpha;
      if (speed <= fastest || sign * column.reducedCost > mostStep * speed) continue;
      entering = column;
      fastest = speed;
    }
    return entering;
  }

  /** A key whose upper bound is 0 gives way to the cheapest column of its set. */
  #replaceBannedKey(set: ColumnSet): Step {
    let cheapest: Column | undefined;
    for (const column of this.nonbasics) {
      if (column.set === set && !(cheapest && cheapest.reducedCost <= column.reducedCost)) cheapest = column;
    }
    if (!cheapest) return "failed";
    this.move(cheapest, set.total, this.#solveColumn(cheapest));
    this.replaceKey(set, cheapest);
    return "pivoted";
  }

  #solveColumn(column: Column): Float64Array {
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
  leaving: Column;
  /** How fast its value moves with the step. */
  rate: number;
  step: number;
}

/** How far a basic column's value may move in the direction of its alpha. */
function roomOf({ alpha, value, lower, upper }: Column): number {
  return Math.max(0, alpha > 0 ? upper - value : value - lower);
}
