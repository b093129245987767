import type { Coupling } from "../lagrangian/coupling.js";
import { CUTS } from "../tuning.js";
import { Knapsack, type RowSum } from "./knapsack.js";
import { roundingCutOf } from "./rounding-cut.js";

/**
 * Finds cuts that every schedule meets and that a relaxed solution breaks, and adds them to the coupling as rows. A
 * relaxation meets a peak, or a limit into or out of a pocket, with a unit that is on in part, and the cuts forbid that.
 */
export class Cuts {
  readonly #knapsacks = new Map<string, Knapsack>();

  constructor(readonly coupling: Coupling) {}

  /** Cuts on the line limits that bind. Returns how many were added. */
  addForLines(values: Float64Array, duals: Float64Array): number {
    const { system, milp } = this.coupling;
    const isShort = (row: number): boolean => milp.rowStarts[row + 1] - milp.rowStarts[row] <= CUTS.mostEntriesOfLine;
    const binding = [...system.lineLimits.rows.values()].filter(({ row }) => duals[row] < 0 && isShort(row));
    const sums = binding.map(({ limit, row }) => ({ periodIndex: limit.periodIndex, rows: [{ row, sign: -1 }] }));
    return this.#add(sums, values);
  }

  /** Cuts on each period's need for capacity, and for room to go down, with and without that direction's reserve. */
  addForCapacity(values: Float64Array): number {
    return this.#add(
      Array.from(capacitySumsOf(this.coupling), ([, rowSum]) => rowSum),
      values,
    );
  }

  #add(sums: RowSum[], values: Float64Array): number {
    let count = 0;
    for (const rowSum of sums) {
      const key = rowSum.rows.map(({ row, sign }) => sign * (row + 1)).join();
      const knapsack = this.#knapsacks.get(key) ?? new Knapsack(this.coupling, rowSum);
      this.#knapsacks.set(key, knapsack);
      const cuts = [true, false].flatMap((keepsOutputs) => roundingCutOf(knapsack.fitTo(values, keepsOutputs)) ?? []);
      const [deepest] = cuts.sort((a, b) => b.depth - a.depth);
      if (!deepest) continue;
      this.coupling.addRow(deepest.least, deepest.expression, Infinity);
      count++;
    }
    return count;
  }
}

/** Each period's needs for capacity and for room to go down, under keys that mean the same in every future. */
export function* capacitySumsOf({ system, problem }: Coupling): Iterable<[string, RowSum]> {
  for (const [periodIndex, islandRows] of system.balance.rows.entries()) {
    for (const sign of [1, -1]) {
      const balance = islandRows.map((row) => ({ row, sign }));
      for (const [island, row] of balance.entries()) {
        yield [`${periodIndex} ${sign} ${island}`, { periodIndex, rows: [row] }];
      }
      const reserve = system.reserves.flatMap(({ rows }, product) => {
        const row = rows[periodIndex];
        return row !== undefined && problem.reserves[product].isUp === sign > 0 ? [{ row, sign: 1 }] : [];
      });
      if (reserve.length > 0) yield [`${periodIndex} ${sign}`, { periodIndex, rows: [...balance, ...reserve] }];
    }
  }
}
