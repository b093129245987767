import { Model } from "../../model/model.js";
import { total } from "../../scenario/fields.js";
import { FREE, unitPeriodsOf } from "../../scenario/problem.js";
import type { Schedule } from "../../schedule/schedule.js";
import { type Solution, Solver, WARM_SIMPLEX } from "../highs.js";
import { solveLazily } from "../lazy-lp.js";
import { type Search, scaleOf } from "../search.js";
import type { Pricer } from "../unit-program/pricer.js";
import { CoreDive } from "./core-dive.js";
import type { Coupling } from "./coupling.js";
import { commitmentOf, type Group, restrictionsOf } from "./groups.js";

/** Both in typical prices. A row that is still missed at the second can probably not be met. */
const FIRST_ELASTIC_COST = 10;
const DEAREST_ELASTIC = 1e6;
/** The commitments that change when all prices move by these factors are the first to be free. */
const PRICE_FACTORS = [0.98, 1.04];
/** In unit-periods, at first. A missed row's price is far too high, and would otherwise free nearly all of them. */
const FREED_AT_ONCE = { least: 500, share: 0.03 };

/**
 * The ordinary model, relaxed, with only the commitments free that the prices leave in doubt. Its duals show which
 * others to free. Unlike the master, it needs no plans to follow a marginal unit's output, so it suits many rows.
 */
export class Core {
  /** Those of the best bound. */
  duals: Float64Array;
  #bound = -Infinity;
  /** By group. */
  readonly #statuses: Int8Array[];
  #elasticCost = FIRST_ELASTIC_COST;
  #missedMw = Infinity;
  #mostFreed = FREED_AT_ONCE.least;

  constructor(
    readonly search: Search,
    readonly coupling: Coupling,
    readonly program: Pricer,
    duals: Float64Array,
    readonly scale: number,
  ) {
    this.duals = duals;
    this.#statuses = coupling.groups.map((group) => Int8Array.from(this.#bestCommitment(group, duals)));
    this.#freeAround(duals);
    for (const group of coupling.groups) {
      for (const member of group.members)
        this.#free(group, search.best ? commitmentOf(search.best.schedule, member) : []);
    }
  }

  /** Raises the bound. Returns the dive's last schedule: none without a dive, or if the rows cannot be met. */
  solve(needsDive: boolean): Schedule | undefined {
    const { search, coupling } = this;
    search.enter("coreLp");
    for (;;) {
      const restrictions = restrictionsOf(coupling.groups, ({ index }) => this.#statuses[index]);
      const model = new Model(search.problem, search.grid, {
        restrictions,
        elasticCost: this.#elasticCost * this.scale,
      });
      const outcome = Solver.use(search.clock, (solver) => {
        solver.setOptions(WARM_SIMPLEX);
        const solution = solveLazily(solver, model);
        if (!solution || search.isOver()) return undefined;
        const step = this.#widen(model, solution);
        if (step !== "converged") return step;
        return needsDive && !search.isOver()
          ? new CoreDive(search, solver, model, this.scale).from(solution)
          : undefined;
      });
      if (outcome !== "widened") return outcome;
    }
  }

  #widen(model: Model, { objective, values, duals: modelDuals }: Solution): "converged" | "widened" | undefined {
    const { search, coupling, program } = this;
    const duals = coupling.dualsFrom(model.system, modelDuals);
    let bound = coupling.boundWithoutUnits(duals);
    const offers = coupling.groups.map((group) => {
      const held = program
        .load(group.asset, coupling.pricesFor(group, duals))
        .leastNetCost(this.#statuses[group.index]);
      const least = program.leastNetCost();
      bound += group.members.length * least;
      return { group, gain: group.members.length * (held - least), on: program.plan().on };
    });
    search.raiseBound(bound);
    if (bound > this.#bound) [this.#bound, this.duals] = [bound, duals];

    const tolerance = search.shareOfGap(search.best ? 0.02 : 0.2) * scaleOf(objective);
    const missedMw = total(model.milp.elasticColumns.map((column) => values[column]));
    const gainers = offers
      .filter(({ gain }) => gain > (0.1 * tolerance) / offers.length)
      .sort((a, b) => b.gain - a.gain);
    if (missedMw < 1e-6 && (gainers.length === 0 || objective - search.lowerBound <= tolerance)) return "converged";
    if (coupling.isAboveAnyCost(bound)) return undefined;
    if (gainers.length === 0 && this.#elasticCost >= DEAREST_ELASTIC) return undefined;
    const isStuck = missedMw >= 1e-6 && (gainers.length === 0 || missedMw > this.#missedMw / 2);
    if (isStuck) this.#elasticCost = Math.min(50 * this.#elasticCost, DEAREST_ELASTIC);
    this.#missedMw = missedMw;
    let cellsLeft = Math.max(this.#mostFreed, FREED_AT_ONCE.share * unitPeriodsOf(search.problem));
    this.#mostFreed = 1.5 * cellsLeft;
    for (const { group, on } of gainers) if (cellsLeft > 0) cellsLeft -= this.#free(group, on);
    return "widened";
  }

  #freeAround(duals: Float64Array): void {
    for (const factor of PRICE_FACTORS) {
      const moved = duals.map((dual) => factor * dual);
      for (const group of this.coupling.groups) this.#free(group, this.#bestCommitment(group, moved));
    }
  }

  #bestCommitment(group: Group, duals: Float64Array): Uint8Array {
    this.program.load(group.asset, this.coupling.pricesFor(group, duals)).leastNetCost();
    return this.program.plan().on;
  }

  /** Lets a group follow a commitment. Returns how many of its units' periods that frees. */
  #free({ index, members }: Group, on: ArrayLike<number>): number {
    const status = this.#statuses[index];
    const periods = [...status.keys()].filter((t) => status[t] === 1 - on[t]);
    for (const t of periods) status[t] = FREE;
    return periods.length * members.length;
  }
}
