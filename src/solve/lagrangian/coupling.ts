import { total } from "../../core/fields.js";
import type { Linear } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Problem } from "../../core/problem.js";
import type { Prices } from "../../core/schedule.js";
import type { Supply } from "../../core/supply.js";
import { System } from "../../model/system.js";
import type { Grid } from "../../network/grid.js";
import { idleUnit } from "../../parts/units/model/unit.js";
import type { Draft, Plan, UnitPrices } from "../unit-program/pricer.js";
import type { Group } from "./groups.js";
import { addStandIns, QUANTITY, Slots } from "./stand-ins.js";

/** Where a group's stand-ins enter the system's rows, in rising order of row. */
interface Links {
  group: Group;
  /** Shared with other groups. */
  storage: Slots;
  firstColumn: number;
  rows: number[];
  /** Stand-ins, counted from the group's first. */
  slots: number[];
  factors: number[];
  /** Where `on` and `start` have no entry, they are neither priced nor read from plans. */
  usesCommitment: boolean;
}

/**
 * The system's rules, with a stand-in column for each quantity of each group. Reading those columns' entries turns the
 * rows' duals into a group's prices, and a group's plan into a column, whatever the rules are.
 */
export class Coupling {
  readonly milp = new Milp();
  readonly system: System;
  /** By unit. A group's first member stands for the sum of all, and the others look idle. */
  readonly supplies: Supply[];
  /** The stand-ins come first among the columns. */
  readonly standInCount: number;
  /** By row: about how much one MW of a unit moves it, or 0 if no unit enters it. */
  readonly rowWeights: number[] = [];
  /** By group, and by stand-in. */
  readonly #links: Links[] = [];
  readonly #linksOfColumn: Links[] = [];
  /** By row: its entries on columns that are no stand-ins. */
  readonly #otherEntries: number[][] = [];
  #mostUnitCost?: number;

  constructor(
    readonly problem: Problem,
    grid: Grid,
    readonly groups: Group[],
    foldedLines = new Set<number>(),
  ) {
    const { milp } = this;
    this.supplies = new Array<Supply>(problem.units.length).fill(idleUnit(problem));
    const slotsByShape = new Map<string, Slots>();
    for (const group of groups) {
      const { units, status } = group.asset;
      const hasFuel = units.some(({ meteredFuel }) => meteredFuel);
      const shape = `${units.length} ${hasFuel}`;
      const storage = slotsByShape.get(shape) ?? new Slots(status.length, problem.reserves.length, hasFuel);
      slotsByShape.set(shape, storage);
      const links = {
        group,
        storage,
        firstColumn: milp.columnCount,
        rows: [],
        slots: [],
        factors: [],
        usesCommitment: false,
      };
      addStandIns(milp, problem, group.members[0], group.members.length, this.supplies);
      this.#links.push(links);
      while (this.#linksOfColumn.length < milp.columnCount) this.#linksOfColumn.push(links);
    }
    this.standInCount = milp.columnCount;
    this.system = new System(milp, problem, grid, this.supplies);
    this.system.lineLimits.leftOutLines = foldedLines;
    this.system.lineLimits.addKnown();
    this.#readNewRows();
  }

  /** Adds a row over the `supplies`, such as a cut or a branch, and returns its index. */
  addRow(lower: number, expression: Linear, upper: number): number {
    const row = this.milp.row(lower, expression, upper);
    this.#readNewRows();
    return row;
  }

  /** Adds the rows that were left out and that the values break. Tells whether there were any. */
  addBrokenRows(values: Float64Array): boolean {
    const isBroken = this.system.addBrokenRows(values);
    this.#readNewRows();
    return isBroken;
  }

  /** The prices stay valid until the next call of any method. */
  pricesFor(group: Group, duals: Float64Array): UnitPrices {
    const { rows, slots, factors, usesCommitment } = this.#links[group.index];
    const storage = this.#slotsOf(group);
    const prices = storage.cleared(usesCommitment);
    for (let k = 0; k < rows.length && rows[k] < duals.length; k++) prices[slots[k]] += factors[k] * duals[rows[k]];
    return storage.asPrices(usesCommitment);
  }

  /** Adds what a plan contributes to each row from `firstRow` on. */
  addActivity(activity: Float64Array, group: Group, plan: Draft, weight: number, firstRow = 0): void {
    const { rows, slots, factors, usesCommitment } = this.#links[group.index];
    const amounts = this.#slotsOf(group).holding(plan, usesCommitment);
    for (let k = rows.length - 1; k >= 0 && rows[k] >= firstRow; k--) {
      activity[rows[k]] += weight * factors[k] * amounts[slots[k]];
    }
  }

  /** Adds a plan to the values of its group's stand-ins. */
  addToValues(values: Float64Array, group: Group, plan: Plan, weight: number): void {
    const { firstColumn } = this.#links[group.index];
    const amounts = this.#slotsOf(group).holding(plan, true);
    for (let slot = 0; slot < amounts.length; slot++) values[firstColumn + slot] += weight * amounts[slot];
  }

  /** The first of a group's stand-ins, which are by quantity and then by cell. */
  firstColumnOf({ index }: Group): number {
    return this.#links[index].firstColumn;
  }

  /** By column: the groups at their plans, and all else at whichever bound the duals make cheaper. */
  responseTo(duals: Float64Array, plans: Plan[]): Float64Array {
    const { milp, standInCount } = this;
    const values = new Float64Array(milp.columnCount);
    for (const group of this.groups) this.addToValues(values, group, plans[group.index], group.members.length);
    for (const [k, cost] of this.reducedCosts(duals).entries()) {
      values[standInCount + k] = (cost >= 0 ? milp.lower : milp.upper)[standInCount + k];
    }
    return values;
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

  /** Whether some of the system's rows are left out until they are broken. */
  get hasLazyRows(): boolean {
    return (
      this.system.lineLimits.grid.watchedLines.length > 0 || this.problem.reserves.some((r) => r.coversLargestUnit)
    );
  }

  /** By cell: how many of a group's members are on in a solution. */
  onCountsOf({ index, asset }: Group, values: Float64Array): Float64Array {
    const first = this.#links[index].firstColumn + QUANTITY.on * asset.status.length;
    return values.subarray(first, first + asset.status.length);
  }

  /** A row's entries on the columns after the stand-ins. */
  otherEntriesOf(row: number): number[] {
    return this.#otherEntries[row];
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
    const dearestMove = dearest(this.problem.plants.flatMap(({ moveCost }) => moveCost.flat().filter(Number.isFinite)));
    this.#mostUnitCost ??= total(
      this.problem.units.map((unit) => {
        const startCost = dearest(unit.restartCost) + dearest(unit.firstStartCost) + dearest(unit.startFuelCost ?? []);
        const offerCost = dearest(unit.offers?.flatMap((offer) => offer?.cost ?? []) ?? []);
        const heldMw = dearest(unit.maxMw) + dearest(unit.offlineReserveMw ?? []);
        const switchCost = startCost + Math.abs(unit.shutdownCost) + dearestMove + offerCost * heldMw;
        return total(unit.curves.map((curve) => switchCost + dearest(curve.cost)));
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

  #slotsOf({ index }: Group): Slots {
    return this.#links[index].storage;
  }

  #readNewRows(): void {
    const { rowStarts, entryColumns, entryValues, rowCount } = this.milp;
    for (let row = this.rowWeights.length; row < rowCount; row++) {
      let largestFactor = 0;
      // A factor on `on` or `start` is spread over the capacity that it switches.
      const switched = { factors: 0, mw: 0 };
      this.#otherEntries.push([]);
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        if (entryColumns[entry] >= this.standInCount) {
          this.#otherEntries[row].push(entry);
          continue;
        }
        const links = this.#linksOfColumn[entryColumns[entry]];
        const slot = entryColumns[entry] - links.firstColumn;
        links.rows.push(row);
        links.slots.push(slot);
        links.factors.push(entryValues[entry]);
        const { maxMw } = links.group.asset;
        if (slot < QUANTITY.mw * maxMw.length) {
          links.usesCommitment = true;
          switched.factors += Math.abs(entryValues[entry]);
          switched.mw += maxMw[slot % maxMw.length];
        } else largestFactor = Math.max(largestFactor, Math.abs(entryValues[entry]));
      }
      this.rowWeights.push(Math.max(largestFactor, switched.factors / Math.max(1, switched.mw)));
    }
  }
}
