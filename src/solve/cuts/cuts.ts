import { total } from "../../core/fields.js";
import type { WeightedRow } from "../../core/integer-rules.js";
import type { System } from "../../model/system.js";
import type { ReserveRule } from "../../parts/reserves/rule.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { WHOLE } from "../master/mix.js";
import { CUTS } from "../tuning.js";
import { Knapsack, type RowSum } from "./knapsack.js";
import { roundingCutOf } from "./rounding-cut.js";
import { runCutOf } from "./run-cut.js";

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
  readonly onCapacity: Separator = {
    name: "capacityCuts",
    separate: (values, duals) => this.#addForCapacity(values, duals),
  };

  readonly onStores: Separator = { name: "storeCuts", separate: (values) => this.#addForStores(values) };

  readonly onRuns: Separator = { name: "runCuts", separate: (values) => this.#addForRuns(values) };

  /** Cuts on the limits of single units. */
  #addForRuns(values: Float64Array): number {
    const { coupling } = this;
    const cuts = coupling.groups.flatMap((group) =>
      coupling.ownRowsOf(group).flatMap((row) => runCutOf(coupling, group, row, values) ?? []),
    );
    for (const { future, least, expression } of cuts) coupling.addRow(future, least, expression, Infinity);
    return cuts.length;
  }

  /** Cuts on the energy that a store takes or gives over a stretch, since it cannot run at less than its least load. */
  #addForStores(values: Float64Array): number {
    const sums = this.coupling.systems.flatMap(({ chains }, future) =>
      chains
        .flatMap((chain) => chain.tightSums(values))
        .flatMap((rows) => [rows, rows.map(({ row, factor }) => ({ row, factor: -factor }))])
        .map((rows) => ({ future, rows })),
    );
    return this.#add(sums, values);
  }

  /** Cuts on the line limits that bind. */
  #addForLines(values: Float64Array, duals: Float64Array): number {
    const { systems, milp } = this.coupling;
    const isShort = (row: number): boolean => milp.rowStarts[row + 1] - milp.rowStarts[row] <= CUTS.mostEntriesOfLine;
    const sums = systems.flatMap(({ lineLimits }, future) =>
      [...lineLimits.rows.values()]
        .filter(({ row }) => duals[row] < 0 && isShort(row))
        .map(({ limit, row }) => ({ future, periodIndex: limit.periodIndex, rows: [{ row, factor: -1 }] })),
    );
    return this.#add(sums, values);
  }

  /** Cuts on each period's need for capacity, and for room to go down, and for the reserves of each direction. */
  #addForCapacity(values: Float64Array, duals: Float64Array): number {
    return this.#add(
      this.coupling.systems.flatMap((system, future) => [...capacitySumsOf(system, future, duals)]),
      values,
    );
  }

  #add(sums: RowSum[], values: Float64Array): number {
    let count = 0;
    const keys = new Set<string>();
    const mixedPeriods = this.#mixedPeriodsIn(values);
    for (const rowSum of sums.filter(({ periodIndex }) => periodIndex === undefined || mixedPeriods.has(periodIndex))) {
      const key = rowSum.rows.map(({ row, factor }) => `${row} ${factor}`).join();
      if (keys.has(key)) continue;
      keys.add(key);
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

/** Each period's needs for capacity and for room to go down, with the reserves that have a price. */
function* capacitySumsOf(system: System, future: number, duals: Float64Array): Iterable<RowSum> {
  const { problem } = system;
  for (const [periodIndex, islandRows] of system.balance.rows.entries()) {
    for (const factor of [1, -1]) {
      const balance = islandRows.map((row) => ({ row, factor }));
      const products = [...problem.reserves.keys()].filter((product) => problem.reserves[product].isUp === factor > 0);
      const needs = products.map((product) => needOf(system.reserves[product], periodIndex, duals));
      const priced = needs.filter(([first]) => first && duals[first.row] > 0);
      // A reserve's row gives a cut without the balance only if a response time caps what each unit can hold.
      const areCapped = products.some((product) => problem.reserves[product].responsePeriods < Infinity);
      const sums = [
        ...balance.map((row) => [row]),
        [...balance, ...needs.flat()],
        [...balance, ...priced.flat()],
        ...(areCapped ? [...priced, priced.flat()] : []),
      ];
      for (const rows of sums) if (rows.length > 0) yield { future, periodIndex, rows };
    }
  }
}

/** A product's row and, where it covers the largest unit, the rows of the units that set its need. */
function needOf(reserve: ReserveRule, periodIndex: number, duals: Float64Array): WeightedRow[] {
  const row = reserve.rows[periodIndex];
  if (row === undefined) return [];
  const covering = reserve.coverRowsIn(periodIndex).filter((cover) => duals[cover] > 0);
  const price = total(covering.map((cover) => duals[cover]));
  // Their factors add up to 1, so that the need drops out of the sum.
  return [{ row, factor: 1 }, ...covering.map((cover) => ({ row: cover, factor: duals[cover] / price }))];
}
