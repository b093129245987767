import { type Linear, minus, plus, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Schedule } from "../../core/schedule.js";
import { readUnit } from "../../model/model.js";
import type { UnitTerms } from "../../parts/units/model/unit.js";
import { commitmentOf } from "../lagrangian/groups.js";
import type { Decision, FuturesSearch } from "./futures-search.js";
import { SystemCopy } from "./system-copy.js";
import { addAssetIn, addSharedCommitment, takeCost } from "./terms.js";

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
  /** For CVaR (Rockafellar and Uryasev, 2000): the value at risk and, by future, the excess over it. */
  #tail?: { valueAtRisk: Variable; excesses: Variable[] };

  constructor(
    readonly search: FuturesSearch,
    /** By decision, then cell: narrower than the assets' own status. */
    statuses: Int8Array[] = [],
  ) {
    const { milp } = this;
    const { recourses, decisions } = search;
    const statusOf = ({ index, asset }: Decision): Int8Array => statuses[index] ?? asset.status;
    const shared = decisions.map((decision) => addSharedCommitment(milp, decision, statusOf(decision)));
    const sharedCost = takeCost(milp);
    this.#costs = recourses.map(({ coupling }, future) => {
      const units: UnitTerms[] = [];
      for (const decision of decisions) {
        if (!decision.futures.includes(future)) continue;
        const terms = addAssetIn(milp, coupling.problem, decision, statusOf(decision), shared[decision.index]);
        if (decision.asset.plant && future > 0) this.#tieModes(decision, terms);
        for (const [k, unit] of decision.member.entries()) units[unit] = terms[k];
      }
      this.#units.push(units);
      this.systems.push(new SystemCopy(milp, coupling, units));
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

  /** A plant is built whole in each future, so rows hold its shared modes to the first future's. */
  #tieModes({ member }: Decision, modes: UnitTerms[]): void {
    for (const [k, unit] of member.entries()) {
      if (!this.search.isShared(unit)) continue;
      for (const [t, on] of modes[k].on.entries()) this.milp.equal(on, this.#units[0][unit].on[t]);
    }
  }

  /** Puts a new part of a future's cost into the objective. The tail's earlier rows stay valid, since slacks only add. */
  #charge(future: number, addedCost: Linear): void {
    const { milp } = this;
    const { probabilities, tailShare, weight } = this.search.measure;
    milp.addCost((1 - weight) * probabilities[future], addedCost);
    if (weight === 0) return;
    this.#tail ??= {
      valueAtRisk: milp.column(-Infinity, Infinity, weight),
      excesses: probabilities.map((probability) => milp.column(0, Infinity, (weight * probability) / tailShare)),
    };
    const { valueAtRisk, excesses } = this.#tail;
    milp.row(0, minus(plus(valueAtRisk, excesses[future]), this.#costs[future]), Infinity);
  }
}
