import type { Grid } from "../../network/grid.js";
import { LineLimits } from "../../network/line-limits.js";
import type { Problem } from "../../scenario/problem.js";
import { type Prices, type ReserveMw, type Schedule, tidy, type UnitSchedule } from "../../schedule/schedule.js";
import { evaluate, type Linear } from "../linear.js";
import type { Milp } from "../milp.js";
import type { Supply } from "../../parts/units/model/unit.js";
import { addBalance, type Balance } from "./balance.js";
import { addBudgets } from "./budgets.js";
import { ReserveRule } from "../../parts/reserves/model.js";
import { addSources } from "./sources.js";
import { addOneWayRule, addStore, type StoreTerms } from "../../parts/storage/model.js";

/** Everything but the units, which it sees only as supplies. The full MILP and the decomposition's master share it. */
export class System {
  readonly storage: StoreTerms[];
  readonly balance: Balance;
  readonly reserves: ReserveRule[];
  readonly budgetRows: number[];
  readonly lineLimits: LineLimits;
  /** The rows that every system of a problem starts with. */
  readonly #firstRows: { from: number; count: number };
  readonly #renewableMw: Linear[][];
  readonly #flexibleSupplyMw: Linear[][];

  constructor(
    readonly milp: Milp,
    readonly problem: Problem,
    grid: Grid,
    units: Supply[],
  ) {
    const from = milp.rowCount;
    this.#renewableMw = addSources(milp, grid, problem.renewables);
    this.#flexibleSupplyMw = addSources(milp, grid, problem.flexibleLoads);
    this.storage = problem.storage.map((store) => addStore(milp, problem, store));

    const generatedMw = [...units.map(({ mw }) => mw), ...this.#renewableMw];
    const suppliedMw = [...generatedMw, ...this.#flexibleSupplyMw, ...this.storage.map(({ mw }) => mw)];
    const resources = [...problem.units, ...problem.renewables, ...problem.flexibleLoads, ...problem.storage];
    this.balance = addBalance(
      milp,
      problem,
      grid,
      resources.map(({ bus }, index) => ({ bus, mw: suppliedMw[index] })),
    );
    this.reserves = problem.reserves.map((_, product) => new ReserveRule(milp, problem, product, units, this.storage));
    this.budgetRows = addBudgets(milp, problem, generatedMw);
    this.#firstRows = { from, count: milp.rowCount - from };
    this.lineLimits = new LineLimits(milp, grid, this.balance);
  }

  addOneWayStorage(): void {
    for (const [index, terms] of this.storage.entries()) addOneWayRule(this.milp, this.problem.storage[index], terms);
  }

  /** Adds rows that were left out and that a solution breaks. Tells whether there were any. */
  addBrokenRows(values: ArrayLike<number>): boolean {
    const { rowCount } = this.milp;
    this.lineLimits.addBrokenIn(values);
    for (const reserve of this.reserves) reserve.coverLargestIn(values);
    return this.milp.rowCount > rowCount;
  }

  /** Adds the rows that another system of the same problem and grid has gained, so that its duals fit here. */
  addRowsOf(other: System): void {
    this.lineLimits.addKnown();
    for (const [product, reserve] of this.reserves.entries()) reserve.coverAsIn(other.reserves[product]);
  }

  scheduleWith(units: UnitSchedule[], values: ArrayLike<number>): Schedule {
    const read = (terms: Linear[]): number[] => readSeries(terms, values);
    return {
      units,
      renewableMw: this.#renewableMw.map(read),
      storage: this.storage.map(({ chargeMw, dischargeMw, levelMwh, reserveMw }) => ({
        chargeMw: read(chargeMw),
        dischargeMw: read(dischargeMw),
        levelMwh: read(levelMwh),
        reserveMw: readReserve(reserveMw, values),
      })),
      flexibleLoadMw: this.#flexibleSupplyMw.map((terms) => read(terms).map((mw) => 0 - mw)),
      linkMw: this.balance.linkMw.map((terms) => terms && read(terms)),
      unservedMw: this.balance.unserved.read(values),
      surplusMw: this.balance.surplus.read(values),
    };
  }

  /** Another system's duals, by row of this one. Rows that only one of them has count for nothing. */
  dualsFrom(other: System, duals: Float64Array): Float64Array {
    const own = new Float64Array(this.milp.rowCount);
    const { from, count } = other.#firstRows;
    own.set(duals.subarray(from, from + count), this.#firstRows.from);
    for (const [key, { row }] of this.lineLimits.rows) own[row] = duals[other.lineLimits.rows.get(key)?.row ?? -1] ?? 0;
    for (const [product, reserve] of this.reserves.entries()) {
      for (const [row, otherRow] of reserve.rowsSharedWith(other.reserves[product])) own[row] = duals[otherRow];
    }
    return own;
  }

  /** The duals that make up the prices. No unit is charged for being the largest. */
  paidDuals(duals: Float64Array): Float64Array {
    const paid = duals.slice();
    for (const row of this.reserves.flatMap(({ coverRows }) => coverRows)) paid.fill(0, row, row + 1);
    return paid;
  }

  /** A bus's price is its island's, plus what an injection there does to each limit that binds. */
  pricesFrom(duals: ArrayLike<number>): Prices {
    const { topology, periodHours } = this.problem;
    const buses = topology.islandOfBus.map((island) => this.balance.rows.map((rows) => duals[rows[island]]));
    for (const { limit, row } of this.lineLimits.rows.values()) {
      if (!duals[row]) continue;
      for (const [bus, factor] of this.lineLimits.factorsOf(limit).entries()) {
        buses[bus][limit.periodIndex] += duals[row] * factor;
      }
    }
    const hourly = (dual: number): number => tidy(dual / periodHours);
    return {
      buses: buses.map((prices) => prices.map(hourly)),
      reserves: this.reserves.map(({ rows }) => rows.map((row) => (row === undefined ? 0 : hourly(duals[row])))),
      budgets: this.budgetRows.map((row) => tidy(-duals[row])),
    };
  }
}

export function readSeries(terms: Linear[], values: ArrayLike<number>): number[] {
  return terms.map((term) => {
    const value = evaluate(term, values);
    return Math.abs(value) < 2e-7 ? 0 : tidy(value);
  });
}

export function readReserve(terms: Supply["reserveMw"], values: ArrayLike<number>): ReserveMw {
  return terms.map((product) => product && readSeries(product, values));
}
