import { total } from "../../core/fields.js";
import type { ColumnBounds } from "../../core/integer-rules.js";
import type { Linear, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import { unitPeriodsOf } from "../../core/problem.js";
import type { Prices } from "../../core/schedule.js";
import type { Supply } from "../../core/supply.js";
import { periodLabelsOf } from "../../model/period-labels.js";
import { System } from "../../model/system.js";
import { idleUnit } from "../../parts/units/model/unit.js";
import type { BidLink } from "../../scenario/futures/bids.js";
import { addLinks, addTies } from "../futures/sharing.js";
import type { Draft, Plan, UnitPrices } from "../unit-program/pricer.js";
import type { Group, WeightedFuture } from "./groups.js";
import { addStandIns, Slots } from "./stand-ins.js";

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
  /** See `ownRowsOf`. */
  ownRows: number[];
  /** Where `on` and `start` have no entry, they are neither priced nor read from plans. */
  usesCommitment: boolean;
}

/**
 * The system's rules, with a stand-in column for each quantity of each group. Reading those columns' entries turns the
 * rows' duals into a group's prices, and a group's plan into a column, whatever the rules are.
 */
export class Coupling {
  readonly milp = new Milp();
  /** By future. */
  readonly systems: System[];
  /** By future, then unit. A group's first member stands for the sum of all, and the others look idle. */
  readonly supplies: Supply[][];
  /** The stand-ins come first among the columns. */
  readonly standInCount: number;
  /** By row: about how much one MW of a unit moves it, or 0 if neither a unit nor an integer column enters it. */
  readonly rowWeights: number[] = [];
  /** By row: the dual that is as much as $1 for each MW in its future. */
  readonly priceUnits: number[] = [];
  /** The rows that are line limits. */
  readonly lineRows = new Set<number>();
  /** The rows that units enter in several periods, such as a cap on a day's emissions. */
  readonly spanningRows = new Set<number>();
  /** By integer column. */
  readonly rowsOfIntegers = new Map<number, number[]>();
  /** Whole-numbered in any schedule, but only branches and dives ask for that. */
  readonly branchColumns: number[] = [];
  /** By group, and by stand-in. */
  readonly #links: Links[] = [];
  readonly #groupOfColumn: Int32Array;
  /** By row: its entries on columns that are no stand-ins. */
  readonly #otherEntries: number[][] = [];
  /** The bounds that `narrow` has replaced. */
  #replacedBounds: ColumnBounds[] = [];
  #periods?: ArrayLike<number>;
  #mostUnitCost?: number;

  constructor(
    readonly futures: WeightedFuture[],
    readonly groups: Group[],
  ) {
    const { milp } = this;
    this.supplies = futures.map(({ problem }) => new Array<Supply>(problem.units.length).fill(idleUnit(problem)));
    const slotsByShape = new Map<string, Slots>();
    for (const group of groups) {
      const { units, status } = group.asset;
      const [member] = group.members;
      const problems = group.futures.map((future) => futures[future].problem);
      const hasFuel = units.some(({ meteredFuel }) => meteredFuel);
      const shape = `${units.length} ${problems.length} ${hasFuel}`;
      const storage =
        slotsByShape.get(shape) ?? new Slots(status.length, problems.length, problems[0].reserves.length, hasFuel);
      slotsByShape.set(shape, storage);
      const firstColumn = milp.columnCount;
      this.#links.push({
        group,
        storage,
        firstColumn,
        rows: [],
        ownRows: [],
        slots: [],
        factors: [],
        usesCommitment: false,
      });
      for (const [place, supplies] of addStandIns(milp, problems, member, group.members.length).entries())
        for (const [k, supply] of supplies.entries()) this.supplies[group.futures[place]][member[k]] = supply;
    }
    this.standInCount = milp.columnCount;
    this.#groupOfColumn = new Int32Array(milp.columnCount);
    for (const [index, { firstColumn }] of this.#links.entries())
      this.#groupOfColumn.fill(index, firstColumn, this.#links[index + 1]?.firstColumn);
    this.systems = futures.map(({ problem, grid, foldedLines = new Set() }, future) =>
      this.inFuture(future, () => {
        const system = new System(milp, problem, grid, this.supplies[future]);
        system.lineLimits.leftOutLines = foldedLines;
        system.lineLimits.addKnown();
        return system;
      }),
    );
    this.#noteLineRows();
  }

  /** Over all futures. */
  get unitPeriods(): number {
    return this.futures.length * unitPeriodsOf(this.futures[0].problem);
  }

  /** Adds what the ascent does without: integer rules, such as that a store goes one way at a time, and rows across futures. */
  complete(links: BidLink[]): void {
    for (const [future, system] of this.systems.entries()) this.inFuture(future, () => system.addIntegerRules());
    addTies(this.futures, this.supplies, (future, difference) => this.addRow(future, 0, difference, 0));
    this.inFuture(0, () => addLinks(this.milp, this.systems, links));
  }

  /** Adds a row over a future's `supplies`, such as a cut, and returns its index. */
  addRow(future: number, lower: number, expression: Linear, upper: number): number {
    return this.inFuture(future, () => this.milp.row(lower, expression, upper));
  }

  addBranchColumn(most: number): Variable {
    const variable = this.milp.column(0, most);
    this.branchColumns.push(variable.column);
    return variable;
  }

  /** Adds the rows that were left out and that the values break. Tells whether there were any. */
  addBrokenRows(values: Float64Array): boolean {
    const { rowCount } = this.milp;
    for (const [future, system] of this.systems.entries()) this.inFuture(future, () => system.addBrokenRows(values));
    if (this.milp.rowCount === rowCount) return false;
    this.#noteLineRows();
    return true;
  }

  #noteLineRows(): void {
    for (const { lineLimits } of this.systems) for (const { row } of lineLimits.rows.values()) this.lineRows.add(row);
  }

  /** Holds integer columns to these bounds, in place of those of the last call. */
  narrow(bounds: ColumnBounds[]): void {
    const { lower, upper } = this.milp;
    for (const replaced of this.#replacedBounds) {
      lower[replaced.column] = replaced.lower;
      upper[replaced.column] = replaced.upper;
    }
    this.#replacedBounds = bounds.map(({ column }) => ({ column, lower: lower[column], upper: upper[column] }));
    for (const own of bounds) {
      lower[own.column] = Math.max(lower[own.column], own.lower);
      upper[own.column] = Math.min(upper[own.column], own.upper);
    }
  }

  /** The period that a column of the system belongs to. */
  periodOf(column: number): number {
    const balanceRows = (): number[][] =>
      this.systems[0].balance.rows.map((_, t) => this.systems.flatMap(({ balance }) => balance.rows[t]));
    this.#periods ??= periodLabelsOf(this.milp, balanceRows()).columns;
    return this.#periods[column];
  }

  /** The most that one step of an integer column moves a row. */
  sizeMwOf(column: number): number {
    const { rowStarts, entryColumns, entryValues } = this.milp;
    const sizeIn = (row: number): number => Math.abs(entryValues[entryColumns.indexOf(column, rowStarts[row])]);
    return Math.max(0, ...(this.rowsOfIntegers.get(column) ?? []).map(sizeIn));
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
    const firstColumn = this.firstColumnOf(group);
    const amounts = this.amountsOf(group, plan);
    for (let slot = 0; slot < amounts.length; slot++) values[firstColumn + slot] += weight * amounts[slot];
  }

  /** By stand-in of the group. They stay valid until the next call of any method. */
  amountsOf(group: Group, plan: Plan): Float64Array {
    return this.#slotsOf(group).holding(plan, true);
  }

  /** The first of a group's stand-ins. */
  firstColumnOf({ index }: Group): number {
    return this.#links[index].firstColumn;
  }

  /** The stand-ins for output, each product and fuel, at a place in a plan's outputs. */
  dispatchStandInsOf(group: Group, offset: number): number[] {
    return this.#slotsOf(group).dispatchStarts.map((slot) => this.firstColumnOf(group) + slot + offset);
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
      if (duals[row] === 0) continue;
      for (const entry of this.#otherEntries[row]) {
        reduced[entryColumns[entry] - this.standInCount] -= duals[row] * entryValues[entry];
      }
    }
    return reduced;
  }

  /** Whether some of the system's rows are left out until they are broken. */
  get hasLazyRows(): boolean {
    const [{ grid, problem }] = this.futures;
    return grid.watchedLines.length > 0 || problem.reserves.some(({ coversLargestUnit }) => coversLargestUnit);
  }

  /** By cell: how many of a group's members are on in a solution. */
  onCountsOf({ index, asset }: Group, values: Float64Array): Float64Array {
    const first = this.#links[index].firstColumn;
    return values.subarray(first, first + asset.status.length);
  }

  /** Whether a column stands in for how many of a group's members are on, or start. */
  isCount(column: number): boolean {
    const links = this.#links[this.#groupOfColumn[column]];
    return column < this.standInCount && column - links.firstColumn < links.storage.dispatchStarts[0];
  }

  /** The rows over several periods that no other group enters, such as a limit on one unit's energy. */
  ownRowsOf({ index }: Group): number[] {
    return this.#links[index].ownRows;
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
    const dearestMove = dearest(
      this.futures[0].problem.plants.flatMap(({ moveCost }) => moveCost.flat().filter(Number.isFinite)),
    );
    this.#mostUnitCost ??= total(
      this.futures
        .flatMap(({ problem }) => problem.units)
        .map((unit) => {
          const startCost =
            dearest(unit.restartCost) + dearest(unit.firstStartCost) + dearest(unit.startFuelCost ?? []);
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

  /** The first future's. It takes duals from before later rows were added, too. */
  pricesFrom(duals: Float64Array): Prices {
    return this.systems[0].pricesFrom(Float64Array.from(this.rowWeights, (_, row) => duals[row] ?? 0));
  }

  /** A dual of the wrong sign gives no bound. */
  withValidSign(row: number, dual: number): number {
    return Number.isFinite((dual > 0 ? this.milp.rowLower : this.milp.rowUpper)[row]) ? dual : 0;
  }

  #slotsOf({ index }: Group): Slots {
    return this.#links[index].storage;
  }

  /** Runs `build`, and gives the costs and the rows that it adds a future's weight. */
  inFuture<Built>(future: number, build: () => Built): Built {
    const { milp } = this;
    const { weight } = this.futures[future];
    const { columnCount, constantCost } = milp;
    const built = build();
    for (let column = columnCount; column < milp.columnCount; column++) milp.cost[column] *= weight;
    milp.constantCost += (weight - 1) * (milp.constantCost - constantCost);
    for (const column of milp.integerColumns.slice(this.rowsOfIntegers.size)) this.rowsOfIntegers.set(column, []);
    this.#readNewRows(weight);
    return built;
  }

  #noteIfSpanning(row: number): void {
    const { rowStarts, entryColumns } = this.milp;
    const { periodCount } = this.futures[0].problem;
    let first: number | undefined;
    let spansPeriods = false;
    let isOwn = true;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      const column = entryColumns[entry];
      if (column >= this.standInCount) continue;
      first ??= column;
      isOwn &&= this.#groupOfColumn[column] === this.#groupOfColumn[first];
      spansPeriods ||= (column - first) % periodCount !== 0;
    }
    if (first === undefined || !spansPeriods) return;
    this.spanningRows.add(row);
    if (isOwn) this.#links[this.#groupOfColumn[first]].ownRows.push(row);
  }

  #readNewRows(futureWeight: number): void {
    const { rowStarts, entryColumns, entryValues, rowCount } = this.milp;
    for (let row = this.rowWeights.length; row < rowCount; row++) {
      let largestFactor = 0;
      let hasInteger = false;
      // A factor on `on` or `start` is spread over the capacity that it switches.
      const switched = { factors: 0, mw: 0 };
      this.#otherEntries.push([]);
      for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
        if (entryColumns[entry] >= this.standInCount) {
          this.#otherEntries[row].push(entry);
          // A branch on an integer column may leave its rows no way to be met, so they may be missed like the units' rows.
          if (this.rowsOfIntegers.get(entryColumns[entry])?.push(row)) hasInteger = true;
          continue;
        }
        const links = this.#links[this.#groupOfColumn[entryColumns[entry]]];
        const slot = entryColumns[entry] - links.firstColumn;
        links.rows.push(row);
        links.slots.push(slot);
        links.factors.push(entryValues[entry]);
        const { maxMw } = links.group.asset;
        if (slot < links.storage.dispatchStarts[0]) {
          links.usesCommitment = true;
          switched.factors += Math.abs(entryValues[entry]);
          switched.mw += maxMw[slot % maxMw.length];
        } else largestFactor = Math.max(largestFactor, Math.abs(entryValues[entry]));
      }
      this.#noteIfSpanning(row);
      this.rowWeights.push(Math.max(largestFactor, switched.factors / Math.max(1, switched.mw)) || Number(hasInteger));
      this.priceUnits.push(futureWeight / (this.rowWeights[row] || 1));
    }
  }
}
