import type { Variable } from "../../model/linear.js";
import type { Milp } from "../../model/milp.js";
import type { Supply } from "../../parts/units/model/unit.js";
import type { Unit } from "../../scenario/problem.js";
import type { Draft, UnitPrices } from "../unit-program/pricer.js";

/** The order of an asset's quantities among its stand-in columns. The reserve products follow. */
export const QUANTITY = { on: 0, start: 1, mw: 2, firstReserve: 3 };

/**
 * Columns that stand in for the summed quantities of `count` like assets, by quantity and then by cell. The system's
 * rows over them show how each rule sees those assets. Returns a supply for each of an asset's units.
 */
export function addStandIns(milp: Milp, units: Unit[], count: number): Supply[] {
  const quantity = (mostOf: (unit: Unit, t: number) => number): Variable[][] =>
    units.map((unit) => unit.maxMw.map((_, t) => milp.column(0, count * mostOf(unit, t))));
  const on = quantity(() => 1);
  const start = quantity(() => 1);
  const mw = quantity(({ maxMw }, t) => maxMw[t]);
  const reserveMw = units[0].reserveCapMw.map(() => quantity(({ maxMw }, t) => maxMw[t]));
  return units.map(({ reserveCapMw }, k) => ({
    on: on[k],
    start: start[k],
    mw: mw[k],
    reserveMw: reserveMw.map((held, product) => (reserveCapMw[product] > 0 ? held[k] : undefined)),
  }));
}

/** A number for each stand-in of a group: prices, or a plan's amounts. Each use overwrites the one before. */
export class Slots {
  readonly #values: Float64Array;
  readonly #all: Required<UnitPrices>;
  readonly #withoutCommitment: UnitPrices;

  constructor(
    readonly cellCount: number,
    productCount: number,
  ) {
    this.#values = new Float64Array((QUANTITY.firstReserve + productCount) * cellCount);
    const seriesOf = (quantity: number): Float64Array =>
      this.#values.subarray(quantity * cellCount, (quantity + 1) * cellCount);
    const energy = seriesOf(QUANTITY.mw);
    const reserves = Array.from({ length: productCount }, (_, product) => seriesOf(QUANTITY.firstReserve + product));
    this.#all = { energy, reserves, on: seriesOf(QUANTITY.on), start: seriesOf(QUANTITY.start) };
    this.#withoutCommitment = { energy, reserves, on: undefined, start: undefined };
  }

  cleared(withCommitment: boolean): Float64Array {
    return this.#values.fill(0, withCommitment ? 0 : QUANTITY.mw * this.cellCount);
  }

  asPrices(withCommitment: boolean): UnitPrices {
    return withCommitment ? this.#all : this.#withoutCommitment;
  }

  holding({ on, startCells, mw, reserveMw }: Draft, withCommitment: boolean): Float64Array {
    const all = this.#all;
    all.energy.set(mw);
    for (let product = 0; product < reserveMw.length; product++) {
      const heldMw = reserveMw[product];
      if (heldMw) all.reserves[product].set(heldMw);
      else all.reserves[product].fill(0);
    }
    if (withCommitment) {
      all.on.set(on);
      all.start.fill(0);
      for (const cell of startCells) all.start[cell] = 1;
    }
    return this.#values;
  }
}
