import type { Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Problem, Unit } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import type { Draft, UnitPrices } from "../unit-program/pricer.js";

/**
 * Columns that stand in for the summed quantities of `count` like assets: `on` and `start` by cell, and then output, each
 * reserve product and any metered fuel, each by future and then by cell. The system's rows over them show how each rule
 * sees those assets. Returns them by future, then unit of the asset.
 */
export function addStandIns(milp: Milp, problems: Problem[], member: number[], count: number): Supply[][] {
  const byCell = ({ units }: Problem, mostOf: (unit: Unit, t: number) => number): Variable[][] =>
    member.map((index) => units[index].maxMw.map((_, t) => milp.column(0, count * mostOf(units[index], t))));
  const byFuture = (mostOf: (unit: Unit, t: number) => number): Variable[][][] =>
    problems.map((problem) => byCell(problem, mostOf));
  const [first] = problems;
  const on = byCell(first, () => 1);
  const start = byCell(first, () => 1);
  const mw = byFuture(({ maxMw }, t) => maxMw[t]);
  const reserveMw = first.reserves.map(() =>
    byFuture(({ maxMw, offlineReserveMw }, t) => Math.max(maxMw[t], offlineReserveMw?.[t] ?? 0)),
  );
  const isMetered = member.some((index) => first.units[index].meteredFuel);
  const fuel = isMetered ? byFuture(({ meteredFuel }, t) => Math.max(0, ...(meteredFuel?.curves[t].cost ?? []))) : [];
  return problems.map(({ units }, future) =>
    member.map((index, k) => ({
      on: on[k],
      start: start[k],
      mw: mw[future][k],
      reserveMw: reserveMw.map((held, product) =>
        units[index].providesReserve[product] ? held[future][k] : undefined,
      ),
      fuel: fuel[future]?.[k],
    })),
  );
}

/** A number for each stand-in of a group: prices, or a plan's amounts. Each use overwrites the one before. */
export class Slots {
  /** Where output, each product and fuel begin. */
  readonly dispatchStarts: number[];
  readonly #values: Float64Array;
  readonly #on: Float64Array;
  readonly #start: Float64Array;
  readonly #all: UnitPrices;
  readonly #withoutCommitment: UnitPrices;

  constructor(cellCount: number, futureCount: number, productCount: number, hasFuel: boolean) {
    const length = futureCount * cellCount;
    const quantityCount = 1 + productCount + Number(hasFuel);
    this.dispatchStarts = Array.from({ length: quantityCount }, (_, quantity) => 2 * cellCount + quantity * length);
    this.#values = new Float64Array(2 * cellCount + quantityCount * length);
    const [energy, ...reserves] = this.dispatchStarts.map((start) => this.#values.subarray(start, start + length));
    const fuel = hasFuel ? reserves.pop() : undefined;
    this.#on = this.#values.subarray(0, cellCount);
    this.#start = this.#values.subarray(cellCount, 2 * cellCount);
    this.#all = { energy, reserves, fuel, on: this.#on, start: this.#start };
    this.#withoutCommitment = { energy, reserves, fuel, on: undefined, start: undefined };
  }

  cleared(withCommitment: boolean): Float64Array {
    return this.#values.fill(0, withCommitment ? 0 : this.dispatchStarts[0]);
  }

  asPrices(withCommitment: boolean): UnitPrices {
    return withCommitment ? this.#all : this.#withoutCommitment;
  }

  holding({ on, startCells, mw, reserveMw, fuel }: Draft, withCommitment: boolean): Float64Array {
    const all = this.#all;
    all.energy.set(mw);
    for (let product = 0; product < reserveMw.length; product++) {
      const heldMw = reserveMw[product];
      if (heldMw) all.reserves[product].set(heldMw);
      else all.reserves[product].fill(0);
    }
    if (fuel) all.fuel?.set(fuel);
    if (withCommitment) {
      this.#on.set(on);
      this.#start.fill(0);
      for (const cell of startCells) this.#start[cell] = 1;
    }
    return this.#values;
  }
}
