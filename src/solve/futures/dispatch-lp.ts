import { total } from "../../core/fields.js";
import { Combination, type Linear, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Schedule } from "../../core/schedule.js";
import { readUnit } from "../../model/model.js";
import { type PeriodLabels, periodLabelsOf } from "../../model/period-labels.js";
import type { UnitTerms } from "../../parts/units/model/unit.js";
import { type BasisStatuses, type Solution, Solver, WARM_SIMPLEX } from "../highs.js";
import type { CommitmentMaster } from "./commitment-master.js";
import { type Easing, SystemCopy } from "./system-copy.js";
import { addAssetIn } from "./terms.js";

export const NO_MISS_MW = 1e-6;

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
  /** Holds the LP between solves. Without one, each solve loads it anew and starts from `#basis`. */
  #solver?: Solver;
  #basis?: BasisStatuses;
  #labels?: PeriodLabels;

  constructor(
    readonly master: CommitmentMaster,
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
  }

  keepIn(solver: Solver): void {
    this.#solver = solver.setOptions(WARM_SIMPLEX).load(this.milp);
  }

  raiseElasticCost(factor: number): void {
    const { cost } = this.milp;
    const { elasticColumns } = this.system;
    for (const column of elasticColumns) cost[column] *= factor;
    this.#solver?.setCosts(
      elasticColumns,
      elasticColumns.map((column) => cost[column]),
    );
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
    const { lower, upper } = this.milp;
    for (const [column, masterColumn] of this.masterColumns) {
      const value = commitment[masterColumn];
      if (lower[column] !== value || upper[column] !== value) this.#solver?.setColumnBounds(column, value, value);
      lower[column] = upper[column] = value;
    }
    if (this.#solver) return this.#solveIn(this.#solver);
    return Solver.use(this.master.search.clock, (solver) => {
      solver.setOptions(WARM_SIMPLEX).load(this.milp);
      if (this.#basis) solver.setBasis(this.#basis);
      const solution = this.#solveIn(solver);
      this.#basis = solver.basis();
      return solution;
    });
  }

  /** Those in which a solution misses a hard rule. */
  missedPeriodsOf({ values }: Solution): number[] {
    const { columns } = this.labels;
    return this.system.elasticColumns.filter((column) => values[column] > NO_MISS_MW).map((column) => columns[column]);
  }

  scheduleFrom({ values }: Solution): Schedule {
    const { coupling } = this.system;
    const units = this.#units.map((terms, unit) => readUnit(coupling.problem.units[unit], terms, values));
    return coupling.system.scheduleWith(units, this.system.valuesIn(values));
  }

  #solveIn(solver: Solver): DispatchSolution | undefined {
    const { system } = this;
    for (;;) {
      if (solver.load(this.milp).solveLp() !== "optimal") return undefined;
      const solution = solver.solution();
      if (!system.hasLazyRows || !system.coupling.addBrokenRows(system.valuesIn(solution.values))) {
        return { ...solution, missedMw: total(system.elasticColumns.map((column) => solution.values[column])) };
      }
      this.#copySystem();
    }
  }

  #copySystem(): void {
    this.milp.addCost(1, this.system.copyColumns());
    this.system.copyRows();
  }
}
