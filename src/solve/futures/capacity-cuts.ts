import { Combination, evaluate, type Linear, plus, sum, times, Variable } from "../../core/linear.js";
import { Knapsack } from "../cuts/knapsack.js";
import { type Cut, roundingCutOf } from "../cuts/rounding-cut.js";
import type { Solution } from "../highs.js";
import { FUTURES } from "../tuning.js";
import { type CapacityNeed, tightestNeeds } from "./capacity-needs.js";
import type { CommitmentMaster } from "./commitment-master.js";
import type { FuturePrices } from "./futures-pricer.js";

/** A cut is a row of the master, which meets it, and of its future's coupling, where it has a Lagrangian price. */
interface CapacityCut {
  need: CapacityNeed;
  masterRow: number;
  couplingRow: number;
  miss: Variable;
}

const NO_MISS_MW = 1e-5;

/**
 * Tells the master what each period's tightest future needs of the shared commitment, and the mixed-integer rounding
 * cuts of that. Benders cuts would teach it the first only slowly, and the second never.
 */
export class CapacityCuts {
  readonly #knapsacks = new Map<CapacityNeed, Knapsack>();
  readonly #unwatched: Set<CapacityNeed>;
  #cuts: CapacityCut[] = [];
  /** By stand-in column, which is the same in every future: its term in the master, if it has one. */
  readonly #terms: (Linear | undefined)[] = [];
  readonly #fastStartColumns: number[] = [];

  constructor(
    readonly master: CommitmentMaster,
    readonly scale: number,
  ) {
    const { search, commitments } = master;
    this.#unwatched = new Set(tightestNeeds(search, scale));
    if (search.hasFewUnits) this.watch(() => true);
    for (const [unit, supply] of search.recourses[0].coupling.supplies.entries()) {
      for (const name of ["on", "start"] as const) {
        for (const [t, standIn] of supply[name].entries()) {
          if (!(standIn instanceof Variable)) continue;
          this.#terms[standIn.column] = commitments[unit]?.[name][t];
          if (name === "on" && !commitments[unit]) this.#fastStartColumns.push(standIn.column);
        }
      }
    }
  }

  /** Takes some periods' needs into account from now on. */
  watch(isChosen: (periodIndex: number) => boolean): void {
    for (const need of this.#unwatched) {
      if (!isChosen(need.periodIndex)) continue;
      this.#unwatched.delete(need);
      this.#knapsacks.set(need, new Knapsack(this.master.search.recourses[need.future].coupling, need));
    }
  }

  /** Adds the needs that a point of the master misses and, if it `rounds`, the others' cuts. Tells whether it added any. */
  separate(point: Float64Array, rounds: boolean): boolean {
    if (this.#knapsacks.size === 0) return false;
    const { recourses } = this.master.search;
    const values = new Float64Array(Math.max(...recourses.map(({ coupling }) => coupling.milp.columnCount)));
    for (const [column, term] of this.#terms.entries()) if (term) values[column] = evaluate(term, point);
    for (const column of this.#fastStartColumns) values[column] = 1;
    const missed = new Set(this.#cuts.filter(({ miss }) => point[miss.column] > NO_MISS_MW).map(({ need }) => need));
    const { length } = this.#cuts;
    for (const [need, knapsack] of this.#knapsacks) {
      if (missed.has(need)) continue;
      giveMost(knapsack, need, values);
      const isMissed = shortfallMw(knapsack.fitTo(values, false)) > NO_MISS_MW;
      const cut = isMissed ? plainCutOf(knapsack) : rounds && roundingCutOf(knapsack);
      if (cut) this.#add(need, cut, point);
    }
    this.master.solver.load(this.master.milp);
    return this.#cuts.length > length;
  }

  /**
   * Drops the needs that a solution would rather pay a penalty for, since the Benders cuts charge that penalty too.
   * Tells whether there were any.
   */
  dropPenalised({ values }: Solution): boolean {
    const paid = this.#cuts.filter(({ need, miss }) => need.penalties.size > 0 && values[miss.column] > NO_MISS_MW);
    for (const { need } of paid) this.#knapsacks.delete(need);
    for (const { need, masterRow } of this.#cuts) if (!this.#knapsacks.has(need)) this.master.dropRow(masterRow);
    this.#cuts = this.#cuts.filter(({ need }) => this.#knapsacks.has(need));
    return paid.length > 0;
  }

  /** Adds the cuts' prices in a solution of the master to the futures' other prices. */
  withPrices({ duals: given, weights }: FuturePrices, solution: Solution): FuturePrices {
    const duals = this.master.search.recourses.map(({ coupling }, future) => {
      const own = new Float64Array(coupling.milp.rowCount);
      own.set(given[future]);
      return own;
    });
    for (const { need, masterRow, couplingRow } of this.#cuts) {
      duals[need.future][couplingRow] = Math.max(0, solution.duals[masterRow] ?? 0) / weights[need.future];
    }
    return { duals, weights };
  }

  /** What neither the master decides nor a penalty pays for, such as a fast-start unit, counts at its most. */
  #add(need: CapacityNeed, cut: Omit<Cut, "depth">, point: Float64Array): void {
    const { milp, search } = this.master;
    const recourse = search.recourses[need.future];
    const { lower, upper } = recourse.coupling.milp;
    const factors = new Map<number, number>();
    let least = cut.least - gather(cut.expression, 1, factors);
    for (const [column, factor] of factors) {
      const isKept = this.#terms[column] !== undefined || need.penalties.has(column);
      if (!isKept) least -= factor * (factor > 0 ? upper : lower)[column];
      if (!isKept || factor === 0) factors.delete(column);
    }
    const over = (termOf: (column: number) => Linear): Linear =>
      new Combination([...factors.keys()].map(termOf), [...factors.values()]);
    const given = over((column) => this.#terms[column] ?? lower[column]);
    if (least - evaluate(given, point) <= NO_MISS_MW) return;
    const { missCost, shareOfPenalty } = FUTURES.capacityCuts;
    const miss = milp.column(0, Infinity, Math.min(missCost * this.scale, shareOfPenalty * need.penaltyCost));
    const masterRow = milp.row(least, plus(given, miss), Infinity);
    const couplingRow = recourse.addCut(
      least,
      over((column) => new Variable(column)),
    );
    this.#cuts.push({ need, masterRow, couplingRow, miss });
  }
}

/** Sets all that is no unit to give its most to a need, and the penalties to give nothing. */
function giveMost({ coupling }: Knapsack, { rows, penalties }: CapacityNeed, values: Float64Array): void {
  const { entryColumns, entryValues, lower, upper } = coupling.milp;
  for (const { row, sign } of rows) {
    for (const entry of coupling.otherEntriesOf(row)) {
      const column = entryColumns[entry];
      values[column] = (sign * entryValues[entry] > 0 && !penalties.has(column) ? upper : lower)[column];
    }
  }
}

function shortfallMw({ items, surplus, need }: Knapsack): number {
  let mw = need - surplus;
  for (const { states } of items) for (const { weight, value } of states) mw -= weight * value;
  return mw;
}

/** The knapsack's own row. */
function plainCutOf({ items, otherSurpluses, need }: Knapsack): Omit<Cut, "depth"> {
  const given = items.flatMap(({ states }) => states.map(({ weight, count }) => times(weight, count)));
  return { expression: sum([...given, ...otherSurpluses]), least: need };
}

/** Adds an expression's factors to a map by column, and returns its constant. */
function gather(expression: Linear, factor: number, factors: Map<number, number>): number {
  if (typeof expression === "number") return factor * expression;
  if (expression instanceof Variable) {
    factors.set(expression.column, (factors.get(expression.column) ?? 0) + factor);
    return 0;
  }
  const { parts, weights } = expression;
  return parts.reduce<number>((constant, part, k) => constant + gather(part, factor * (weights?.[k] ?? 1), factors), 0);
}
