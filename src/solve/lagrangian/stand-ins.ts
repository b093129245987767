import type { Variable } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Problem, Unit } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import type { Draft, UnitPrices } from "../unit-program/pricer.js";

/** The order of an asset's quantities among its stand-in columns. Fuel follows the reserve products, if it is metered. */
export const QUANTITY = { on: 0, start: 1, mw: 2, firstReserve: 3 };

/**
 * Columns that stand in for the summed quantities of `count` like assets, by quantity and then by cell. The system's
 * rows over them show how each rule sees those assets. They become the `supplies` of the units of one of them.
 */
export function addStandIns(milp: Milp, problem: Problem, member: number[], count: number, supplies: Supply[]): void {
  const units = member.map((unit) => problem.units[unit]);
  const quantity = (mostOf: (unit: Unit, t: number) => number): Variable[][] =>
    units.map((unit) => unit.maxMw.map((_, t) => milp.column(0, count * mostOf(unit, t))));
  const on = quantity(() => 1);
  const start = quantity(() => 1);
  const mw = quantity(({ maxMw }, t) => maxMw[t]);
  const reserveMw = problem.reserves.map(() =>
    quantity(({ maxMw, offlineReserveMw }, t) => Math.max(maxMw[t], offlineReserveMw?.[t] ?? 0)),
  );
  const isMetered = units.some(({ meteredFuel }) => meteredFuel);
  const fuel = isMetered ? quantity(({ meteredFuel }, t) => Math.max(0, ...(meteredFuel?.curves[t].cost ?? []))) : [];
  for (const [k, { providesReserve }] of units.entries()) {
    supplies[member[k]] = {
      on: on[k],
      start: start[k],
      mw: mw[k],
      reserveMw: reserveMw.map((held, product) => (providesReserve[product] ? held[k] : undefined)),
      fuel: fuel[k],
    };
  }
}

/** A number for each stand-in of a group: prices, or a plan's amounts. Each use overwrites the one before. */
export class Slots {
  readonly #values: Float64Array;
  readonly #on: Float64Array;
  readonly #start: Float64Array;
  readonly #all: UnitPrices;
  readonly #withoutCommitment: UnitPrices;

  constructor(
    readonly cellCount: number,
    productCount: number,
    hasFuel: boolean,
  ) {
    const fuelQuantity = QUANTITY.firstReserve + productCount;
    this.#values = new Float64Array((fuelQuantity + Number(hasFuel)) * cellCount);
    const seriesOf = (quantity: number): Float64Array =>
      this.#values.subarray(quantity * cellCount, (quantity + 1) * cellCount);
    const energy = seriesOf(QUANTITY.mw);
    const reserves = Array.from({ length: productCount }, (_, product) => seriesOf(QUANTITY.firstReserve + product));
    const fuel = hasFuel ? seriesOf(fuelQuantity) : undefined;
    this.#on = seriesOf(QUANTITY.on);
    this.#start = seriesOf(QUANTITY.start);
    this.#all = { energy, reserves, fuel, on: this.#on, start: this.#start };
    this.#withoutCommitment = { energy, reserves, fuel, on: undefined, start: undefined };
  }

  cleared(withCommitment: boolean): Float64Array {
    return this.#values.fill(0, withCommitment ? 0 : QUANTITY.mw * this.cellCount);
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
