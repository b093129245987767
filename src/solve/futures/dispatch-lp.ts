import { Combination, type Linear, Variable } from "../../model/linear.js";
import { Milp } from "../../model/milp.js";
import { readUnit } from "../../model/model.js";
import { type PeriodLabels, periodLabelsOf } from "../../model/period-labels.js";
import type { UnitTerms } from "../../parts/units/model/unit.js";
import { total } from "../../scenario/fields.js";
import type { Schedule } from "../../schedule/schedule.js";
import { type Solution, type Solver, WARM_SIMPLEX } from "../highs.js";
import type { CommitmentMaster } from "./commitment-master.js";
import { type Easing, SystemCopy } from "./system-copy.js";
import { addAssetIn } from "./terms.js";

export interface DispatchSolution extends Solution {
  /** How far it is from meeting the hard rules. */
  missedMw: number;
}

/**
 * One future's dispatch as an LP in which the master's commitments are fixed columns, whole or not. It keeps its basis
 * from one commitment to the next. Fast-start units are relaxed.
 */
export class DispatchLp {
  readonly milp = new Milp();
  readonly system: SystemCopy;
  /** The master's column for each fixed one. */
  readonly masterColumns = new Map<number, number>();
  readonly #units: UnitTerms[] = [];
  readonly #fixedAt = new Map<number, number>();
  #labels?: PeriodLabels;

  constructor(
    readonly solver: Solver,
    master: CommitmentMaster,
    future: number,
    easing: Easing,
  ) {
    const { milp } = this;
    const { search, statuses } = master;
    const { problem, coupling } = search.recourses[future];
    const copies = new Map<number, Variable>();
    const copyOf = (term: Linear): Linear => {
      if (typeof term === "number") return term;
      if (term instanceof Combination) return new Combination(term.parts.map(copyOf), term.weights);
      const copy = copies.get(term.column) ?? milp.column(0, 1);
      copies.set(term.column, copy);
      this.masterColumns.set(copy.column, term.column);
      return copy;
    };
    for (const decision of search.decisions) {
      if (!decision.futures.includes(future)) continue;
      const { member, asset, index } = decision;
      const own = asset.plant ? undefined : master.commitments[member[0]];
      const shared = own && { on: own.on.map(copyOf), start: own.start.map(copyOf), stop: own.stop.map(copyOf) };
      const terms = addAssetIn(milp, problem, decision, statuses[index], shared);
      for (const [k, unit] of member.entries()) {
        this.#units[unit] = terms[k];
        for (const [t, on] of (asset.plant && master.commitments[unit]?.on.entries()) || []) {
          const copy = terms[k].on[t];
          if (on instanceof Variable && copy instanceof Variable) this.masterColumns.set(copy.column, on.column);
        }
      }
    }
    this.system = new SystemCopy(milp, coupling, this.#units, easing);
    this.#copySystem();
    solver.setOptions(WARM_SIMPLEX).load(milp);
  }

  get labels(): PeriodLabels {
    if (this.#labels?.rows.length !== this.milp.rowCount) {
      const balanceRows = this.system.coupling.system.balance.rows.map((rows) =>
        rows.map((row) => this.system.rows[row]),
      );
      this.#labels = periodLabelsOf(this.milp, balanceRows);
    }
    return this.#labels;
  }

  /** Takes values by column of the master. There is no solution if time runs out, or a resource's own rules conflict. */
  solveAt(commitment: Float64Array): DispatchSolution | undefined {
    const { solver, system } = this;
    for (const [column, masterColumn] of this.masterColumns) {
      const value = commitment[masterColumn];
      if (this.#fixedAt.get(column) !== value) solver.setColumnBounds(column, value, value);
      this.#fixedAt.set(column, value);
    }
    for (;;) {
      if (solver.load(this.milp).solveLp() !== "optimal") return undefined;
      const solution = solver.solution();
      if (!system.hasLazyRows || !system.coupling.addBrokenRows(system.valuesIn(solution.values))) {
        return { ...solution, missedMw: total(system.elasticColumns.map((column) => solution.values[column])) };
      }
      this.#copySystem();
    }
  }

  scheduleFrom({ values }: Solution): Schedule {
    const { coupling } = this.system;
    const units = this.#units.map((terms, unit) => readUnit(coupling.problem.units[unit], terms, values));
    return coupling.system.scheduleWith(units, this.system.valuesIn(values));
  }

  #copySystem(): void {
    this.milp.addCost(1, this.system.copyColumns());
    this.system.copyRows();
  }
}
