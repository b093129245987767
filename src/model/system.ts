import type { Chain, ColumnBounds } from "../core/integer-rules.js";
import type { Linear } from "../core/linear.js";
import type { Term } from "../core/linear-rule.js";
import type { Milp } from "../core/milp.js";
import type { Problem, QuantityRange } from "../core/problem.js";
import { type Prices, type Schedule, tidy, type UnitSchedule } from "../core/schedule.js";
import type { Injection, Supply } from "../core/supply.js";
import { addBalance, type Balance } from "../network/balance.js";
import type { Grid } from "../network/grid.js";
import { LineLimits } from "../network/line-limits.js";
import type { Resource, SystemSoFar } from "../parts/common/system.js";
import { PARTS } from "../parts/index.js";
import type { Part, PartTerms } from "../parts/part.js";
import type { ReserveRule } from "../parts/reserves/rule.js";
import { rangeOf } from "../scenario/ranges.js";

/** Everything but the units, which it sees only as supplies. The full MILP and the decomposition's master share it. */
export class System implements SystemSoFar {
  readonly resources: Resource[] = [];
  readonly balance: Balance;
  readonly #injections: Injection[] = [];

  readonly reserves: ReserveRule[] = [];
  readonly lineLimits: LineLimits;
  readonly #terms: PartTerms[] = [];
  /** By the name of a list. */
  readonly #quantities = new Map<string, PartTerms["quantities"]>();

  constructor(
    readonly milp: Milp,
    readonly problem: Problem,
    readonly grid: Grid,
    readonly units: Supply[],
  ) {
    const hasResources = ({ input }: Part): boolean => input.lists.some(({ resource }) => resource);
    for (const part of PARTS) if (hasResources(part)) this.#add(part);
    this.balance = addBalance(milp, problem, grid, [...this.resources, ...this.#injections]);
    this.lineLimits = new LineLimits(
      milp,
      grid,
      this.balance,
      this.resources.slice(0, units.length).map(({ mw }) => mw),
    );
    for (const part of PARTS) if (!hasResources(part)) this.#add(part);
  }

  #add({ input, model }: Part): void {
    const terms = model.add(this);
    this.#terms.push(terms);
    for (const resource of terms.resources) this.resources.push(resource);
    for (const { name } of input.lists) this.#quantities.set(name, terms.quantities);
  }

  inject(injection: Injection): void {
    this.#injections.push(injection);
  }

  quantity({ list, index, quantity }: Term): Linear[] {
    const quantityOf = this.#quantities.get(list)?.[quantity];
    if (!quantityOf) throw new Error(`The model has no ${quantity} of ${list}.`);
    return quantityOf(index);
  }

  rangeOf(term: Term): QuantityRange {
    return rangeOf(this.problem, term);
  }

  /** Whether an LP leaves out any of the system's rules. */
  get hasIntegerRules(): boolean {
    return this.#terms.some(({ integerRules }) => integerRules);
  }

  addIntegerRules(): void {
    for (const { integerRules } of this.#terms) integerRules?.add();
  }

  respond(costOf: (term: Linear) => number, write: (term: Linear, value: number) => void): void {
    for (const { respond } of this.#terms) respond?.(costOf, write);
  }

  get chains(): Chain[] {
    return this.#terms.flatMap(({ integerRules }) => integerRules?.chains ?? []);
  }

  /** Where an LP's solution breaks those rules: bounds that enforce them, with the choices of `guide`. */
  boundsToEnforce(values: ArrayLike<number>, guide: Schedule): ColumnBounds[] {
    return this.#terms.flatMap(({ integerRules }) => integerRules?.boundsToEnforce(values, guide) ?? []);
  }

  /** Adds rows that were left out and that a solution breaks. Tells whether there were any. */
  addBrokenRows(values: ArrayLike<number>): boolean {
    const { rowCount } = this.milp;
    this.lineLimits.addBrokenIn(values);
    for (const reserve of this.reserves) reserve.coverLargestIn(values);
    return this.milp.rowCount > rowCount;
  }

  scheduleWith(units: UnitSchedule[], values: ArrayLike<number>): Schedule {
    return Object.assign({ units }, ...this.#terms.map(({ read }) => read(values)));
  }

  /** The duals that make up the prices. No unit is charged for being the largest. */
  paidDuals(duals: Float64Array): Float64Array {
    const paid = duals.slice();
    for (const row of this.reserves.flatMap(({ coverRows }) => coverRows)) paid.fill(0, row, row + 1);
    return paid;
  }

  /** A bus's price is its island's, plus what an injection there does to each limit that binds. */
  pricesFrom(duals: ArrayLike<number>): Prices {
    const { topologies, demandMw, periodHours } = this.problem;
    const buses = demandMw.map((_, bus) =>
      this.balance.rows.map((rows, t) => duals[rows[topologies[t].islandOfBus[bus]]]),
    );
    for (const { limit, row } of this.lineLimits.rows.values()) {
      if (!duals[row]) continue;
      for (const [bus, factor] of this.lineLimits.factorsOf(limit).entries()) {
        buses[bus][limit.periodIndex] += duals[row] * factor;
      }
    }
    const others = this.#terms.map(({ prices }) => prices?.(duals, buses));
    return Object.assign({ buses: buses.map((prices) => prices.map((dual) => tidy(dual / periodHours))) }, ...others);
  }
}
