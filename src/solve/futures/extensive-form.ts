import { Combination, type Linear, minus, plus, sum, Variable } from "../../model/linear.js";
import { Milp } from "../../model/milp.js";
import { readUnit } from "../../model/model.js";
import type { Commitment } from "../../parts/units/model/commitment.js";
import { addPlant } from "../../parts/units/model/plant.js";
import { addDispatch, addSwitching, addUnit, idleUnit, type UnitTerms } from "../../parts/units/model/unit.js";
import type { Schedule } from "../../schedule/schedule.js";
import { commitmentOf } from "../decomposition/groups.js";
import type { Decision, FuturesSearch } from "./futures-search.js";
import { type Easing, SystemCopy } from "./system-copy.js";

export interface FormShape {
  /** By decision, then cell: narrower than the assets' own status. */
  statuses?: Int8Array[];
  /** By future. */
  easings?: Easing[];
  /** In place of the scenario's own. */
  riskWeight?: number;
}

/** The MILP of all futures: each shared commitment once, and all else once a future. */
export class ExtensiveForm {
  readonly milp = new Milp();
  readonly systems: SystemCopy[] = [];
  /** By decision, then cell. */
  readonly on: Linear[][];
  /** By future, then unit. */
  readonly #units: UnitTerms[][] = [];
  /** By future: its cost, without that of the shared commitments. */
  readonly #costs: Linear[];
  readonly #riskWeight: number;
  /** For CVaR (Rockafellar and Uryasev, 2000): the value at risk and, by future, the excess over it and its rows. */
  #tail?: { valueAtRisk: Variable; excesses: Variable[]; rows: number[][] };

  constructor(
    readonly search: FuturesSearch,
    { statuses = [], easings = [], riskWeight = search.measure.weight }: FormShape = {},
  ) {
    const { milp } = this;
    const { recourses, decisions } = search;
    this.#riskWeight = riskWeight;
    const statusOf = ({ index, asset }: Decision): Int8Array => statuses[index] ?? asset.status;
    const shared = decisions.map((decision) => {
      if (decision.asset.plant || decision.futures.length === 1) return undefined;
      // Fuel has a price in each future.
      return addSwitching(milp, { ...decision.asset.units[0], startFuelCost: undefined }, statusOf(decision));
    });
    const sharedCost = takeCost(milp);
    this.#costs = recourses.map(({ coupling }, future) => {
      const units: UnitTerms[] = [];
      for (const decision of decisions) {
        if (!decision.futures.includes(future)) continue;
        const terms = this.#addAsset(decision, future, statusOf(decision), shared[decision.index]);
        for (const [k, unit] of decision.member.entries()) units[unit] = terms[k];
      }
      this.#units.push(units);
      this.systems.push(new SystemCopy(milp, coupling, units, easings[future]));
      return plus(takeCost(milp), this.systems[future].copyColumns());
    });
    this.on = decisions.map(({ member, futures }) => member.flatMap((unit) => this.#units[futures[0]][unit].on));

    milp.addCost(1, sharedCost);
    for (const [future, cost] of this.#costs.entries()) {
      this.#charge(future, cost);
      this.systems[future].copyRows();
    }
  }

  /** Adds the rows that were left out and that a solution breaks. Tells whether there were any. */
  addBrokenRows(values: ArrayLike<number>): boolean {
    const { rowCount } = this.milp;
    for (const [future, system] of this.systems.entries()) {
      if (!system.hasLazyRows || !system.coupling.addBrokenRows(system.valuesIn(values))) continue;
      const addedCost = system.copyColumns();
      if (addedCost !== 0) {
        this.#costs[future] = plus(this.#costs[future], addedCost);
        this.#charge(future, addedCost);
      }
      system.copyRows();
    }
    return this.milp.rowCount > rowCount;
  }

  /** By future: how much its cost counts in an LP's solution. The weights add up to 1. */
  weightsIn(duals: Float64Array): number[] {
    const { probabilities, tailShare } = this.search.measure;
    return probabilities.map((probability, future) => {
      const inTail = this.#tail?.rows[future].reduce((all, row) => all + duals[row], 0) ?? 0;
      const most = (this.#riskWeight * probability) / tailShare;
      return (1 - this.#riskWeight) * probability + Math.min(most, Math.max(0, inTail));
    });
  }

  schedulesFrom(values: ArrayLike<number>): Schedule[] {
    return this.systems.map((system, future) => {
      const { coupling } = system;
      const units = this.#units[future].map((terms, unit) => readUnit(coupling.problem.units[unit], terms, values));
      return coupling.system.scheduleWith(units, system.valuesIn(values));
    });
  }

  /** The schedules' commitment, as a start for the solver. */
  startFrom(schedules: Schedule[]): { indices: number[]; values: number[] } {
    const start = { indices: [] as number[], values: [] as number[] };
    for (const { index, member, futures } of this.search.decisions) {
      const given = commitmentOf(schedules[futures[0]], member);
      for (const [cell, on] of this.on[index].entries()) {
        if (!(on instanceof Variable)) continue;
        start.indices.push(on.column);
        start.values.push(given[cell]);
      }
    }
    return start;
  }

  /** Returns the terms of each of the asset's units. */
  #addAsset({ asset, member }: Decision, future: number, status: Int8Array, shared?: Commitment): UnitTerms[] {
    const { milp } = this;
    const { problem } = this.search.recourses[future];
    const { periodCount, reserves } = problem;
    const units = member.map((unit) => problem.units[unit]);
    if (asset.plant) {
      const restrictions = units.map((_, k) => ({ status: status.subarray(k * periodCount, (k + 1) * periodCount) }));
      const modes = addPlant(milp, asset.plant, units, reserves, restrictions);
      for (const [k, unit] of member.entries()) {
        if (future === 0 || !this.search.isShared(unit)) continue;
        for (const [t, on] of modes[k].on.entries()) milp.equal(on, this.#units[0][unit].on[t]);
      }
      return modes;
    }
    const [unit] = units;
    if (!unit.isInitiallyOn && !unit.offlineReserveMw && status.every((on) => on === 0))
      return [idleUnit(problem, unit)];
    if (!shared) return [addUnit(milp, unit, reserves, { status })];
    if (unit.startFuelCost) milp.addCost(1, new Combination(shared.start, unit.startFuelCost));
    const { mw, reserveMw, fuel } = addDispatch(milp, unit, reserves, shared);
    return [{ mw, reserveMw, fuel, ...shared }];
  }

  /** Puts a new part of a future's cost into the objective. The tail's earlier rows stay valid, since slacks only add. */
  #charge(future: number, addedCost: Linear): void {
    const { milp } = this;
    const { probabilities, tailShare } = this.search.measure;
    const weight = this.#riskWeight;
    milp.addCost((1 - weight) * probabilities[future], addedCost);
    if (weight === 0) return;
    this.#tail ??= {
      valueAtRisk: milp.column(-Infinity, Infinity, weight),
      excesses: probabilities.map((probability) => milp.column(0, Infinity, (weight * probability) / tailShare)),
      rows: probabilities.map(() => []),
    };
    const { valueAtRisk, excesses, rows } = this.#tail;
    rows[future].push(milp.row(0, minus(sum([valueAtRisk, excesses[future]]), this.#costs[future]), Infinity));
  }
}

/** Takes all costs out of a MILP, and returns them as an expression. */
function takeCost(milp: Milp): Linear {
  const parts: Linear[] = [1];
  const weights = [milp.constantCost];
  milp.constantCost = 0;
  for (let column = 0; column < milp.columnCount; column++) {
    if (milp.cost[column] === 0) continue;
    parts.push(new Variable(column));
    weights.push(milp.cost[column]);
    milp.cost[column] = 0;
  }
  return new Combination(parts, weights);
}
