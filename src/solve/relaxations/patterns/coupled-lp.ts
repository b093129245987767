import type { Solver } from "../../highs.js";
import type { Coupling } from "../../lagrangian/coupling.js";
import { CORE } from "../../tuning.js";
import type { CoupledRow } from "../highs-relaxation.js";
import { type Entries, GrowingLp } from "./growing-lp.js";

/** An LP over the coupling's rows whose columns are *moves*: changes to the stand-ins, away from reference values. */
export class CoupledLp extends GrowingLp {
  /** By row of the coupling. */
  readonly rows = new Map<number, CoupledRow>();
  /** Both by column of the coupling: its entries in this LP's rows, and the columns that move it. */
  readonly #rowsOf: (Entries | undefined)[] = [];
  readonly #movesOf: (Entries | undefined)[] = [];
  readonly #moved: number[] = [];
  #columnsSeen: number;
  readonly #sums = new Map<number, number>();
  /** By row of the coupling: the factor below which its entries are left out. */
  readonly #leastFactors = new Map<number, number>();

  /** `reference` is by stand-in. */
  constructor(
    solver: Solver,
    readonly coupling: Coupling,
    readonly reference: Float64Array,
  ) {
    super(solver);
    this.#columnsSeen = coupling.standInCount;
  }

  /** A column that changes some of the coupling's by these amounts. */
  addMove(cost: number, lower: number, upper: number, { indices, values }: Entries): number {
    const column = this.addColumn(cost, lower, upper);
    for (let k = 0; k < indices.length; k++) {
      if (!this.#movesOf[indices[k]]) this.#moved.push(indices[k]);
      append(this.#movesOf, indices[k], column, values[k]);
      this.#sum(this.#rowsOf[indices[k]], values[k]);
    }
    for (const [row, value] of this.#sums) this.addEntry(row, column, value);
    this.#sums.clear();
    return column;
  }

  /** Takes over the columns beside the stand-ins that the coupling has gained. */
  takeSystemColumns(): void {
    const { cost, lower, upper } = this.coupling.milp;
    for (; this.#columnsSeen < cost.length; this.#columnsSeen++) {
      const k = this.#columnsSeen;
      this.addMove(cost[k], lower[k], upper[k], { indices: [k], values: [1] });
    }
  }

  /**
   * In a large grid nearly every unit has some tiny PTDF on a line. Factors below `leastFactor` count at the `recent` values,
   * which keeps the rows short. Bounds and schedules are still worked out with all of them.
   */
  takeRow(coupled: number, leastFactor: number, recent: Float64Array): void {
    const { milp, standInCount, rowWeights } = this.coupling;
    const { rowStarts, entryColumns, entryValues } = milp;
    const least = rowStarts[coupled + 1] - rowStarts[coupled] > CORE.longRow ? leastFactor : 0;
    if (least > 0) this.#leastFactors.set(coupled, least);
    const row = this.addRow(...this.#boundsOf(coupled, recent));
    for (let entry = rowStarts[coupled]; entry < rowStarts[coupled + 1]; entry++) {
      const column = entryColumns[entry];
      if (column < standInCount && Math.abs(entryValues[entry]) < least) continue;
      append(this.#rowsOf, column, row, entryValues[entry]);
      this.#sum(this.#movesOf[column], entryValues[entry]);
    }
    for (const [column, value] of this.#sums) this.addEntry(row, column, value);
    this.#sums.clear();
    const slacks = (rowWeights[coupled] > 0 ? [1, -1] : []).map((sign) => {
      const column = this.addColumn(0, 0, Infinity);
      this.addEntry(row, column, sign);
      return column;
    });
    this.rows.set(coupled, { row, slackColumn: slacks[0] });
  }

  /** Lets the factors that are left out count at newer values. */
  recentre(recent: Float64Array): void {
    this.flush();
    for (const [coupled, { row }] of this.rows) {
      if (this.#leastFactors.has(coupled)) this.solver.setRowBounds(row, ...this.#boundsOf(coupled, recent));
    }
  }

  /** A solution, by column of the coupling. */
  couplingValues(values: Float64Array): Float64Array {
    const result = new Float64Array(this.#columnsSeen);
    result.set(this.reference);
    for (const column of this.#moved) {
      const moves = this.#movesOf[column];
      for (let k = 0; moves && k < moves.indices.length; k++)
        result[column] += moves.values[k] * values[moves.indices[k]];
    }
    return result;
  }

  #boundsOf(coupled: number, recent: Float64Array): [lower: number, upper: number] {
    const { rowStarts, entryColumns, entryValues, rowLower, rowUpper } = this.coupling.milp;
    const { reference } = this;
    const least = this.#leastFactors.get(coupled) ?? 0;
    let fixed = 0;
    for (let entry = rowStarts[coupled]; entry < rowStarts[coupled + 1]; entry++) {
      const column = entryColumns[entry];
      const factor = entryValues[entry];
      if (column < reference.length) fixed += factor * (Math.abs(factor) < least ? recent : reference)[column];
    }
    return [rowLower[coupled] - fixed, rowUpper[coupled] - fixed];
  }

  #sum(entries: Entries | undefined, weight: number): void {
    const sums = this.#sums;
    for (let k = 0; entries && k < entries.indices.length; k++) {
      sums.set(entries.indices[k], (sums.get(entries.indices[k]) ?? 0) + weight * entries.values[k]);
    }
  }
}

function append(lists: (Entries | undefined)[], at: number, index: number, value: number): void {
  // An array that is filled in no order would turn into a slow dictionary.
  while (lists.length <= at) lists.push(undefined);
  lists[at] ??= { indices: [], values: [] };
  lists[at].indices.push(index);
  lists[at].values.push(value);
}
