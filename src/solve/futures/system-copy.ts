import { Combination, evaluate, type Linear, minus, plus, Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Supply } from "../../core/supply.js";
import type { Coupling } from "../lagrangian/coupling.js";

/** What turns a copy into an LP that always has a solution, and that starts near it. */
export interface Easing {
  /** $ for each MW by which a row is missed. */
  elasticCost: number;
  /** By row of the coupling: a guess at its dual in the LP. */
  duals: Float64Array;
  /** The rows that the master meets, and that are left empty here. */
  cutRows: Set<number>;
}

/** One future's system rules inside the extensive form: its coupling's rows, with real terms in place of the stand-ins. */
export class SystemCopy {
  readonly elasticColumns: number[] = [];
  /** By column of the coupling. */
  readonly #terms: Linear[];
  /** By row of the coupling. */
  readonly rows: number[] = [];
  #integerCount = 0;
  #constantCost = 0;

  constructor(
    readonly milp: Milp,
    readonly coupling: Coupling,
    supplies: Supply[],
    readonly easing?: Easing,
  ) {
    this.#terms = new Array<Linear>(coupling.standInCount).fill(0);
    const substitute = (standIns: Linear[] = [], terms: Linear[] = []): void => {
      for (let t = 0; t < terms.length; t++) {
        const standIn = standIns[t];
        if (standIn instanceof Variable) this.#terms[standIn.column] = terms[t];
      }
    };
    for (const [unit, standIns] of coupling.supplies.entries()) {
      const supply = supplies[unit];
      for (const name of ["on", "start", "mw", "fuel"] as const) substitute(standIns[name], supply[name]);
      for (const [product, heldMw] of standIns.reserveMw.entries()) substitute(heldMw, supply.reserveMw[product]);
    }
  }

  get hasLazyRows(): boolean {
    const { system, problem } = this.coupling;
    return system.grid.watchedLines.length > 0 || problem.reserves.some(({ coversLargestUnit }) => coversLargestUnit);
  }

  /** Copies the columns that the coupling has gained. Returns what they cost in this future. */
  copyColumns(): Linear {
    const { milp } = this;
    const { cost, lower, upper, integerColumns, constantCost, columnCount } = this.coupling.milp;
    const parts: Linear[] = [1];
    const weights = [constantCost - this.#constantCost];
    this.#constantCost = constantCost;
    for (let column = this.#terms.length; column < columnCount; column++) {
      if (integerColumns[this.#integerCount] === column) {
        milp.integerColumns.push(milp.columnCount);
        this.#integerCount++;
      }
      this.#terms.push(milp.column(lower[column], upper[column]));
      if (cost[column] === 0) continue;
      parts.push(this.#terms[column]);
      weights.push(cost[column]);
    }
    return parts.length === 1 ? weights[0] : new Combination(parts, weights);
  }

  /** Copies the rows that the coupling has gained. */
  copyRows(): void {
    const { rowLower, rowUpper, rowStarts, entryColumns, entryValues, rowCount, systemRows } = this.coupling.milp;
    const isSystemRow = new Set(systemRows);
    for (let row = this.rows.length; row < rowCount; row++) {
      if (this.easing?.cutRows.has(row)) {
        this.rows.push(this.milp.row(-Infinity, 0, Infinity));
        continue;
      }
      const parts = entryColumns.slice(rowStarts[row], rowStarts[row + 1]).map((column) => this.#terms[column]);
      let activity: Linear = new Combination(parts, entryValues.slice(rowStarts[row], rowStarts[row + 1]));
      if (isSystemRow.has(row)) {
        activity = minus(plus(activity, this.#elastic(row, rowLower[row])), this.#elastic(row, rowUpper[row]));
      }
      this.rows.push(this.#addRow(rowLower[row], activity, rowUpper[row], this.easing?.duals[row] ?? 0));
    }
  }

  /** By column of the coupling. */
  valuesIn(values: ArrayLike<number>): Float64Array {
    const own = new Float64Array(this.#terms.length);
    for (let column = 0; column < own.length; column++) own[column] = evaluate(this.#terms[column], values);
    return own;
  }

  /** By row of the coupling. */
  dualsIn(duals: Float64Array): Float64Array {
    const { easing } = this;
    return Float64Array.from(this.rows, (row, k) =>
      easing?.cutRows.has(k) ? 0 : duals[row] + (easing?.duals[k] ?? 0),
    );
  }

  #elastic(row: number, bound: number): Linear {
    if (!this.easing || !Number.isFinite(bound)) return 0;
    this.elasticColumns.push(this.milp.columnCount);
    return this.milp.column(0, Infinity, this.easing.elasticCost / (this.coupling.rowWeights[row] || 1));
  }

  /**
   * A guess at the dual moves into the costs, which changes no solution's cost as long as the row is an equation. The
   * dual simplex then starts with nearly every column at the right bound.
   */
  #addRow(lower: number, activity: Linear, upper: number, guess: number): number {
    const { milp } = this;
    if (guess === 0) return milp.row(lower, activity, upper);
    const bound = guess > 0 ? lower : upper;
    const slack = milp.variable(0, upper - lower);
    const miss = guess > 0 ? minus(activity, slack, bound) : minus(plus(activity, slack), bound);
    milp.addCost(-guess, miss);
    return milp.row(0, miss, 0);
  }
}
