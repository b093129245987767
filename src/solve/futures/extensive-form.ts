import { Combination, type Linear, minus, plus, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Problem } from "../../core/problem.js";
import type { Prices, Schedule } from "../../core/schedule.js";
import { readUnit } from "../../model/model.js";
import { System } from "../../model/system.js";
import type { Commitment } from "../../parts/units/model/commitment.js";
import { addPlant } from "../../parts/units/model/plant.js";
import { addDispatch, addSwitching, addUnit, type Restriction, type UnitTerms } from "../../parts/units/model/unit.js";
import type { FuturesSearch } from "./futures-search.js";
import { addLinks, addTies, switchesAlike } from "./sharing.js";

/** The MILP of all futures: each shared commitment once, and all else once a future. */
export class ExtensiveForm {
  readonly milp = new Milp();
  /** All by future. */
  readonly systems: System[] = [];
  readonly #units: UnitTerms[][] = [];
  /** Without the cost of the shared commitments. */
  readonly #costs: Linear[];
  /** For CVaR (Rockafellar and Uryasev, 2000): the value at risk and, by future, the excess over it and its rows. */
  #tail?: { valueAtRisk: Variable; excesses: Variable[]; rows: number[][] };

  /** `restrictions` are by future, then unit. */
  constructor(
    readonly search: FuturesSearch,
    restrictions: Restriction[][] = [],
    readonly riskWeight = search.measure.weight,
  ) {
    const { milp } = this;
    const futures = search.recourses;
    const [{ problem: first }] = futures;
    const modes = new Set(first.plants.flatMap((plant) => plant.modes));
    // A start's fuel has each future's price.
    const shared = first.units.map((unit, index) =>
      modes.has(index) || !switchesAlike(futures, index)
        ? undefined
        : addSwitching(milp, { ...unit, startFuelCost: undefined }, restrictions[0]?.[index].status ?? unit.status),
    );
    const sharedCost = takeCost(milp);
    this.#costs = futures.map(({ problem, search: { grid } }, future) => {
      this.#units.push(addUnits(milp, problem, shared, restrictions[future] ?? []));
      this.systems.push(new System(milp, problem, grid, this.#units[future]));
      this.systems[future].lineLimits.addKnown();
      return takeCost(milp);
    });
    addTies(futures, this.#units, (_, difference) => milp.equal(difference, 0));
    addLinks(milp, this.systems, search.links);
    milp.addCost(1, sharedCost);
    for (const [future, cost] of this.#costs.entries()) this.#charge(future, cost);
  }

  /** Lets each future's system add more, such as the rules that an LP leaves out. */
  extend(add: (system: System) => void): this {
    const { milp } = this;
    for (const [future, system] of this.systems.entries()) {
      const { columnCount, constantCost } = milp;
      milp.constantCost = 0;
      add(system);
      const addedCost = takeCost(milp, columnCount);
      milp.constantCost = constantCost;
      if (addedCost === 0) continue;
      this.#costs[future] = plus(this.#costs[future], addedCost);
      this.#charge(future, addedCost);
    }
    return this;
  }

  completeForBranching(): this {
    return this.extend((system) => {
      system.addIntegerRules();
      for (const reserve of system.reserves) reserve.coverEveryUnit();
    });
  }

  /** Adds the rows that were left out and that a solution breaks. Tells whether there were any. */
  addBrokenRows(values: ArrayLike<number>): boolean {
    const { rowCount } = this.milp;
    return this.extend((system) => system.addBrokenRows(values)).milp.rowCount > rowCount;
  }

  schedulesFrom(values: ArrayLike<number>): Schedule[] {
    return this.systems.map((system, future) => {
      const units = this.#units[future].map((terms, unit) => readUnit(system.problem.units[unit], terms, values));
      return system.scheduleWith(units, values);
    });
  }

  /** In each future's own $. */
  pricesFrom(duals: Float64Array): Prices[] {
    return this.systems.map((system, future) => {
      const inTail = this.#tail?.rows[future].reduce((weight, row) => weight + duals[row], 0) ?? 0;
      const weight = (1 - this.riskWeight) * this.search.measure.probabilities[future] + inTail;
      return system.pricesFrom(duals.map((dual) => dual / weight));
    });
  }

  /** The schedules' commitment, as a start for the solver. */
  startFrom(schedules: Schedule[]): { indices: number[]; values: number[] } {
    const start = new Map<number, number>();
    for (const [future, units] of this.#units.entries()) {
      for (const [unit, { on }] of units.entries())
        for (const [t, status] of on.entries())
          if (status instanceof Variable) start.set(status.column, schedules[future].units[unit].on[t]);
    }
    return { indices: [...start.keys()], values: [...start.values()] };
  }

  /** Puts a new part of a future's cost into the objective. The tail's earlier rows stay valid, since slacks only add. */
  #charge(future: number, addedCost: Linear): void {
    const { milp, riskWeight } = this;
    const { probabilities, tailShare } = this.search.measure;
    milp.addCost((1 - riskWeight) * probabilities[future], addedCost);
    if (riskWeight === 0) return;
    this.#tail ??= {
      valueAtRisk: milp.column(-Infinity, Infinity, riskWeight),
      excesses: probabilities.map((probability) => milp.column(0, Infinity, (riskWeight * probability) / tailShare)),
      rows: probabilities.map(() => []),
    };
    const { valueAtRisk, excesses, rows } = this.#tail;
    rows[future].push(milp.row(0, minus(plus(valueAtRisk, excesses[future]), this.#costs[future]), Infinity));
  }
}

/** One future's units: all of each, or what is left beside its `shared` commitment. Both lists are by unit. */
function addUnits(
  milp: Milp,
  { units, plants, reserves }: Problem,
  shared: (Commitment | undefined)[],
  restrictions: Restriction[],
): UnitTerms[] {
  const modeTerms: UnitTerms[] = [];
  for (const plant of plants) {
    const own = <Item>(items: Item[]): Item[] => plant.modes.map((unit) => items[unit]);
    for (const [k, terms] of addPlant(milp, plant, own(units), reserves, own(restrictions)).entries())
      modeTerms[plant.modes[k]] = terms;
  }
  return units.map((unit, index) => {
    const commitment = shared[index];
    if (!commitment) return modeTerms[index] ?? addUnit(milp, unit, reserves, restrictions[index]);
    if (unit.startFuelCost) milp.addCost(1, new Combination(commitment.start, unit.startFuelCost));
    return { ...addDispatch(milp, unit, reserves, commitment, restrictions[index]?.nearMw), ...commitment };
  });
}

/** Takes the constant cost and the costs from a column on out of a MILP, and returns them as an expression. */
function takeCost(milp: Milp, firstColumn = 0): Linear {
  const parts: Linear[] = [1];
  const weights = [milp.constantCost];
  milp.constantCost = 0;
  for (let column = firstColumn; column < milp.columnCount; column++) {
    if (milp.cost[column] === 0) continue;
    parts.push(new Variable(column));
    weights.push(milp.cost[column]);
    milp.cost[column] = 0;
  }
  return parts.length === 1 ? weights[0] : new Combination(parts, weights);
}
