import type { Variable } from "../../model/linear.js";
import { Milp } from "../../model/milp.js";
import { System } from "../../model/system/system.js";
import { idleUnit, type Supply } from "../../model/unit/unit.js";
import type { Grid } from "../../network/grid.js";
import { total } from "../../scenario/fields.js";
import type { Problem } from "../../scenario/problem.js";
import type { Prices } from "../../schedule/schedule.js";
import type { Draft, Plan, UnitPrices } from "../unit-program/priced-unit.js";
import type { Group } from "./groups.js";

/** Where a group's output and reserve enter the system's rows, in rising order of row. */
interface Links {
  rows: number[];
  /** Period, plus the number of periods for each product: output first, then each reserve. */
  slots: number[];
  factors: number[];
}

/**
 * The system's rules, with a stand-in column for each group's output and reserve. Reading those columns' entries turns
 * the rows' duals into a group's prices, and a group's plan into a column, whatever the rules are.
 */
export class Coupling {
  readonly milp = new Milp();
  readonly system: System;
  /** The stand-ins come first among the columns. */
  readonly standInCount: number;
  /** By row: its largest factor on any unit, or 0 if no unit enters it. */
  readonly rowWeights: number[] = [];
  readonly #slotCount: number;
  readonly #links: Links[];
  /** By row: its entries on columns that are no stand-ins. */
  readonly #otherEntries: number[][] = [];
  readonly #slotValues: Float64Array;
  readonly #prices: UnitPrices;
  #mostUnitCost?: number;

  constructor(
    readonly problem: Problem,
    grid: Grid,
    readonly groups: Group[],
  ) {
    const { periodCount, reserves } = problem;
    const nothing: Supply = idleUnit(problem);
    const supplies = problem.units.map(() => nothing);
    for (const { unit, members } of groups) {
      const standIns = (): Variable[] => unit.maxMw.map((mw) => this.milp.column(0, mw * members.length));
      const [mw, ...reserveMw] = [standIns(), ...reserves.map(standIns)];
      supplies[members[0]] = {
        ...nothing,
        mw,
        reserveMw: reserveMw.map((held, k) => (unit.reserveCapMw[k] > 0 ? held : undefined)),
      };
    }
    this.standInCount = this.milp.columnCount;
    this.system = new System(this.milp, problem, grid, supplies);
    this.system.lineLimits.addKnown();

    this.#slotCount = periodCount * (1 + reserves.length);
    this.#links = groups.map(() => ({ rows: [], slots: [], factors: [] }));
    this.#slotValues = new Float64Array(this.#slotCount);
    const seriesAt = (k: number): Float64Array => this.#slotValues.subarray(k * periodCount, (k + 1) * periodCount);
    this.#prices = { energy: seriesAt(0), reserves: reserves.map((_, product) => seriesAt(1 + product)) };
    this.#readNewRows();
  }

  /** Adds the rows that were left out and that the values break. Tells whether there were any. */
  addBrokenRows(values: Float64Array): boolean {
    const isBroken = this.system.addBrokenRows(values);
    this.#readNewRows();
    return isBroken;
  }

  /** A whole model's duals, by row of the coupling, which gains the rows that the model has added. */
  dualsFrom(other: System, duals: Float64Array): Float64Array {
    this.system.addRowsOf(other);
    this.#readNewRows();
    return this.system.dualsFrom(other, duals).map((dual, row) => this.withValidSign(row, dual));
  }

  /** The prices stay valid until the next call of any method. */
  pricesFor(group: Group, duals: Float64Array): UnitPrices {
    const { rows, slots, factors } = this.#links[group.index];
    const prices = this.#slotValues.fill(0);
    for (let k = 0; k < rows.length && rows[k] < duals.length; k++) prices[slots[k]] += factors[k] * duals[rows[k]];
    return this.#prices;
  }

  /** Adds what a plan contributes to each row from `firstRow` on. */
  addActivity(activity: Float64Array, group: Group, plan: Draft, weight: number, firstRow = 0): void {
    const { rows, slots, factors } = this.#links[group.index];
    const mw = this.#slotsOf(plan);
    for (let k = rows.length - 1; k >= 0 && rows[k] >= firstRow; k--) {
      activity[rows[k]] += weight * factors[k] * mw[slots[k]];
    }
  }

  /** Adds a plan to the values of its group's stand-ins. */
  addToValues(values: Float64Array, group: Group, plan: Plan, weight: number): void {
    const [mw, first] = [this.#slotsOf(plan), group.index * this.#slotCount];
    for (let slot = 0; slot < mw.length; slot++) values[first + slot] += weight * mw[slot];
  }

  /** By column after the stand-ins: its cost less what the duals pay for it. */
  reducedCosts(duals: Float64Array): number[] {
    const { cost, entryColumns, entryValues } = this.milp;
    const reduced = cost.slice(this.standInCount);
    for (let row = 0; row < duals.length; row++) {
      for (const entry of this.#otherEntries[row]) {
        reduced[entryColumns[entry] - this.standInCount] -= duals[row] * entryValues[entry];
      }
    }
    return reduced;
  }

  /** What the columns after the stand-ins contribute to a row, given their values. */
  otherActivity(row: number, values: number[]): number {
    const { entryColumns, entryValues } = this.milp;
    return total(this.#otherEntries[row].map((k) => entryValues[k] * values[entryColumns[k] - this.standInCount]));
  }

  /** The system's part of the Lagrangian bound. The units' least net costs make up the rest. */
  boundWithoutUnits(duals: Float64Array): number {
    const { lower, upper, rowLower, rowUpper, constantCost } = this.milp;
    let bound = constantCost;
    for (const [row, dual] of duals.entries()) if (dual !== 0) bound += dual * (dual > 0 ? rowLower : rowUpper)[row];
    for (const [k, cost] of this.reducedCosts(duals).entries()) {
      bound += cost * (cost > 0 ? lower : upper)[this.standInCount + k];
    }
    return bound;
  }

  /** Whether a bound is far above the dearest schedule that there could be, so that there is none. */
  isAboveAnyCost(bound: number): boolean {
    const { cost, lower, upper, constantCost } = this.milp;
    const dearest = (costs: number[]): number => costs.reduce((most, value) => Math.max(most, value), 0);
    this.#mostUnitCost ??= total(
      this.groups.map(({ unit, members }) => {
        const switchCost = dearest(unit.restartCost) + dearest(unit.firstStartCost) + Math.abs(unit.shutdownCost);
        return members.length * total(unit.curves.map((curve) => switchCost + dearest(curve.cost)));
      }),
    );
    let most = constantCost + this.#mostUnitCost;
    for (let column = this.standInCount; column < cost.length; column++) {
      most += cost[column] * (cost[column] > 0 ? upper : lower)[column];
    }
    return bound > 2 * Math.abs(most) + 1;
  }

  /** Takes duals from before later rows were added, too. */
  pricesFrom(duals: Float64Array): Prices {
    return this.system.pricesFrom(Float64Array.from(this.rowWeights, (_, row) => duals[row] ?? 0));
  }

  /** A dual of the wrong sign gives no bound. */
  withValidSign(row: number, dual: number): number {
    return Number.isFinite((dual > 0 ? this.milp.rowLower : this.milp.rowUpper)[row]) ? dual : 0;
  }

  #slotsOf({ mw, reserveMw }: Draft): Float64Array {
    this.#prices.energy.set(mw);
    for (let product = 0; product < reserveMw.length; product++) {
      const held = reserveMw[product];
      if (held) this.#prices.reserves[product].set(held);
    }
    return this.#slotValues;
  }

  #readNewRows(): void {
    const { rowStarts, entryColumns, entryValues, rowCount } = this.milp;
    for (let row = this.rowWeights.length; row < rowCount; row++) {
      let weight = 0;
      this.#otherEntries.push([]);
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        const column = entryColumns[entry];
        if (column >= this.standInCount) {
          this.#otherEntries[row].push(entry);
          continue;
        }
        const { rows, slots, factors } = this.#links[Math.floor(column / this.#slotCount)];
        rows.push(row);
        slots.push(column % this.#slotCount);
        factors.push(entryValues[entry]);
        weight = Math.max(weight, Math.abs(entryValues[entry]));
      }
      this.rowWeights.push(weight);
    }
  }
}

export function netCostOf({ cost, mw, reserveMw }: Plan, { energy, reserves }: UnitPrices): number {
  let netCost = cost;
  for (let t = 0; t < mw.length; t++) netCost -= energy[t] * mw[t];
  for (let product = 0; product < reserveMw.length; product++) {
    const held = reserveMw[product];
    for (let t = 0; held && t < held.length; t++) netCost -= reserves[product][t] * held[t];
  }
  return netCost;
}
