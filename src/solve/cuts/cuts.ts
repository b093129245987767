import type { System } from "../../model/system.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { WHOLE } from "../relaxations/block.js";
import { CUTS } from "../tuning.js";
import { Knapsack, type RowSum } from "./knapsack.js";
import { roundingCutOf } from "./rounding-cut.js";

/** A way to find cuts. It adds those that a solution breaks to the coupling, and returns how many. */
export interface Separator {
  name: string;
  separate(values: Float64Array, duals: Float64Array): number;
}

/**
 * Finds cuts that every schedule meets and that a relaxed solution breaks, and adds them to the coupling as rows. A
 * relaxation meets a peak, or a limit into or out of a pocket, with a unit that is on in part, and the cuts forbid that.
 */
export class Cuts {
  readonly #knapsacks = new Map<string, Knapsack>();

  constructor(readonly coupling: Coupling) {}

  readonly onLines: Separator = { name: "lineCuts", separate: (values, duals) => this.#addForLines(values, duals) };
  readonly onCapacity: Separator = { name: "capacityCuts", separate: (values) => this.#addForCapacity(values) };

  /** Cuts on the line limits that bind. */
  #addForLines(values: Float64Array, duals: Float64Array): number {
    const { systems, milp } = this.coupling;
    const isShort = (row: number): boolean => milp.rowStarts[row + 1] - milp.rowStarts[row] <= CUTS.mostEntriesOfLine;
    const sums = systems.flatMap(({ lineLimits }, future) =>
      [...lineLimits.rows.values()]
        .filter(({ row }) => duals[row] < 0 && isShort(row))
        .map(({ limit, row }) => ({ future, periodIndex: limit.periodIndex, rows: [{ row, sign: -1 }] })),
    );
    return this.#add(sums, values);
  }

  /** Cuts on each period's need for capacity, and for room to go down, with and without that direction's reserve. */
  #addForCapacity(values: Float64Array): number {
    return this.#add(
      this.coupling.systems.flatMap((system, future) => [...capacitySumsOf(system, future)]),
      values,
    );
  }

  #add(sums: RowSum[], values: Float64Array): number {
    let count = 0;
    const mixedPeriods = this.#mixedPeriodsIn(values);
    for (const rowSum of sums.filter(({ periodIndex }) => mixedPeriods.has(periodIndex))) {
      const key = rowSum.rows.map(({ row, sign }) => sign * (row + 1)).join();
      const knapsack = this.#knapsacks.get(key) ?? new Knapsack(this.coupling, rowSum);
      this.#knapsacks.set(key, knapsack);
      const cuts = [true, false].flatMap((keepsOutputs) => roundingCutOf(knapsack.fitTo(values, keepsOutputs)) ?? []);
      const [deepest] = cuts.sort((a, b) => b.depth - a.depth);
      if (!deepest) continue;
      this.coupling.addRow(rowSum.future, deepest.least, deepest.expression, Infinity);
      count++;
    }
    return count;
  }

  /** The periods in which, or next to which, a unit is on in part. */
  #mixedPeriodsIn(values: Float64Array): Set<number> {
    const { coupling } = this;
    const { periodCount } = coupling.futures[0].problem;
    const periods = new Set<number>();
    for (const group of coupling.groups) {
      for (const [cell, count] of coupling.onCountsOf(group, values).entries())
        if (Math.abs(count - Math.round(count)) > WHOLE)
          for (const t of [-1, 0, 1]) periods.add((cell % periodCount) + t);
    }
    return periods;
  }
}

/** Each period's needs for capacity and for room to go down. */
function* capacitySumsOf(system: System, future: number): Iterable<RowSum> {
  const { problem } = system;
  for (const [periodIndex, islandRows] of system.balance.rows.entries()) {
    for (const sign of [1, -1]) {
      const balance = islandRows.map((row) => ({ row, sign }));
      for (const row of balance) yield { future, periodIndex, rows: [row] };
      const reserve = system.reserves.flatMap(({ rows }, product) => {
        const row = rows[periodIndex];
        return row !== undefined && problem.reserves[product].isUp === sign > 0 ? [{ row, sign: 1 }] : [];
      });
      if (reserve.length > 0) yield { future, periodIndex, rows: [...balance, ...reserve] };
    }
  }
}
