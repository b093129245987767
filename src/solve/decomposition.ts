import { Milp } from "../core/milp.js";
import { unitPeriodsOf } from "../core/problem.js";
import type { Prices, Schedule } from "../core/schedule.js";
import { System } from "../model/system.js";
import { type Folded, foldPockets } from "../network/pockets.js";
import { idleUnit } from "../parts/units/model/unit.js";
import { offerBaseCommitment, offerPlans } from "./heuristics/base-commitment.js";
import { offerRoundingIfSlow } from "./heuristics/dive.js";
import { offerFirstSchedule } from "./heuristics/first-schedule.js";
import { dispatch } from "./highs/dispatch.js";
import { Solver } from "./highs.js";
import { type Ascent, ascend } from "./lagrangian/ascent.js";
import { Coupling } from "./lagrangian/coupling.js";
import { type FirstPrices, firstPrices } from "./lagrangian/first-prices.js";
import { type Group, groupUnits } from "./lagrangian/groups.js";
import { Regrets } from "./lagrangian/regret.js";
import { Core } from "./relaxations/core.js";
import { type Convergence, Generation } from "./relaxations/generation.js";
import { Master } from "./relaxations/master.js";
import { PatternMaster } from "./relaxations/patterns/pattern-master.js";
import type { Search } from "./search.js";
import { branchByRegret } from "./tree/branching.js";
import { Closing } from "./tree/closing.js";
import { ASCENT, BOX, CORE, MASTER, PATTERNS, RELAXATION } from "./tuning.js";
import { FleetPricer } from "./unit-program/fleet-pricer.js";
import type { Plan } from "./unit-program/pricer.js";
import type { WarmStart } from "./warm-start.js";

/** Finds the prices first, and branches only on what they leave fractional. docs/method.md tells how. */
export class Decomposition {
  readonly #coupling: Coupling;
  readonly #pricer: FleetPricer;
  /** The duals of the best bound, and the best duals from before any cuts were added. */
  #duals?: Float64Array;
  #uncutDuals?: Float64Array;
  /** The last dive's commitment. */
  #guide?: Schedule;

  constructor(readonly search: Search) {
    const { problem, lines } = withPocketsFolded(search);
    this.#coupling = new Coupling(problem, search.grid, groupUnits(problem, search.grid), lines);
    this.#pricer = new FleetPricer(problem, search.clock);
  }

  /** The prices that prove the best Lagrangian bound before any cuts. */
  get prices(): Prices | undefined {
    return this.#uncutDuals && this.#coupling.pricesFrom(this.#uncutDuals);
  }

  /** Leaves the search without a schedule if there seems to be none. */
  solve(warmStart?: WarmStart): this {
    const { search } = this;
    const coupling = this.#coupling;
    if (search.isOver()) return this;
    const first = firstPrices(coupling, warmStart);
    if (search.wantsEarlySchedule && !warmStart) {
      search.enter("firstSchedule");
      offerFirstSchedule(search, coupling, this.#pricer, first.duals, first.scale);
    }
    search.enter("ascent");
    const ascent = ascend(search, coupling, this.#pricer, first);
    if (!ascent) return this;
    this.#duals = this.#uncutDuals = ascent.duals;
    if (warmStart && !search.isOver()) offerBaseCommitment(search, coupling, warmStart.units);
    if (search.isOver()) return this;

    // Where a market is thin the core takes long, but the market still makes up for most errors of a rough commitment.
    if (first.isForCore && !ascent.isSettled) offerPlans(search, coupling, ascent.plans);
    const isLeftToCore = first.isForCore || this.#searchOnMaster(ascent, first) === "stopped";
    if (isLeftToCore && !search.isOver()) this.#searchOnCore(first);
    const guide = search.best?.schedule ?? this.#guide;
    if (!guide || search.isOver()) return this;
    search.enter("coreMilp");
    branchByRegret(search, coupling.groups, new Regrets(coupling, this.#pricer, this.#duals), guide);
    return this;
  }

  #searchOnMaster({ plans, duals }: Ascent, { scale, isWarm }: FirstPrices): Convergence {
    const { search } = this;
    search.enter("master");
    const master = new Master(this.#coupling, plans, scale);
    let isFirstSolve = true;
    const isSlow = (): boolean =>
      master.work > MASTER.mostWork + MASTER.mostWorkAUnitPeriod * unitPeriodsOf(search.problem) ||
      (master.work > MASTER.mostWorkWithManyPrices &&
        master.duals.filter((dual) => dual !== 0).length > MASTER.manyPrices);
    const generation = new Generation(
      search,
      master,
      this.#pricer,
      () => search.isOver() || (isFirstSolve && isSlow()),
    );
    generation.box.reset(duals, isWarm ? BOX.warm : BOX.cold);
    const convergence = this.#converge(generation);
    isFirstSolve = false;
    if (convergence === "converged") this.#cutAndDive(generation).branch();
    return convergence;
  }

  #searchOnCore(first: FirstPrices): void {
    const { search } = this;
    const coupling = this.#coupling;
    search.enter("coreLp");
    const duals = this.#withLinesPriced(first);
    if (search.wantsEarlySchedule && !search.best) {
      const guide = offerFirstSchedule(search, coupling, this.#pricer, duals, first.scale);
      // Stores and hard line limits are beyond a dispatch by hand, and beside the core an LP costs little.
      if (guide && !search.best) dispatch(search, guide);
    }
    const plans = plansNear(coupling, this.#pricer, duals, first.isForCore);
    const limitsAPeriod = coupling.system.lineLimits.rows.size / coupling.problem.periodCount;
    const isCongested = !first.isForCore && limitsAPeriod >= PATTERNS.leastLimitsAPeriod;
    Solver.use(search.clock, (solver) => {
      const relaxation = new (isCongested ? PatternMaster : Core)(solver, coupling, plans, first.scale, duals);
      const generation = new Generation(search, relaxation, this.#pricer, () => search.isOver());
      generation.box.reset(duals, BOX.core);
      if (isCongested) offerRoundingIfSlow(generation);
      if (this.#converge(generation) !== "converged") return;
      const closing = this.#cutAndDive(generation, isCongested);
      if (isCongested) closing.branch();
    });
  }

  /** Duals that price the line limits too. Repeated ascents find them far more cheaply than the core's pivots would. */
  #withLinesPriced(first: FirstPrices): Float64Array {
    const coupling = this.#coupling;
    const { rows } = coupling.system.lineLimits;
    let duals = this.#duals ?? first.duals;
    let hasNewRows = coupling.milp.rowCount > first.duals.length;
    for (let count = 0; hasNewRows && count < CORE.mostAscents && !this.search.isOver(); count++) {
      const start = Float64Array.from(coupling.rowWeights, (_, row) => duals[row] ?? 0);
      const ascent = ascend(this.search, coupling, this.#pricer, { ...first, duals: start }, ASCENT.cold);
      if (!ascent) break;
      duals = ascent.duals;
      const limitCount = rows.size;
      if (count + 1 < CORE.mostAscents) coupling.addBrokenRows(coupling.responseTo(duals, ascent.plans));
      hasNewRows = rows.size > (1 + CORE.leastShareOfNewLimits) * limitCount;
    }
    return duals;
  }

  #converge(generation: Generation): Convergence {
    const convergence = generation.converge({ gap: this.search.shareOfGap(RELAXATION.shareOfGap) });
    if (generation.bound >= this.search.lowerBound) this.#duals = this.#uncutDuals = generation.box.centre;
    return convergence;
  }

  #cutAndDive(generation: Generation, isCongested = false): Closing {
    const closing = new Closing(generation);
    if (isCongested) closing.cutLinesAndDive();
    else closing.cutAndDive();
    this.#duals = closing.root.duals;
    this.#guide = closing.guide;
    return closing;
  }
}

/** By group: its best plan at the duals, and then the others that nearby prices would call for. */
function plansNear(coupling: Coupling, pricer: FleetPricer, duals: Float64Array, isSettled: boolean): Plan[][] {
  const planAt = (group: Group, at: Float64Array, status?: Int8Array): Plan => {
    pricer.load(group.asset, coupling.pricesFor(group, at)).leastNetCost(status);
    return pricer.plan();
  };
  const [nearDuals, farDuals] = [CORE.priceFactors, CORE.outputPriceFactors].map((factors) =>
    (isSettled ? [] : factors).map((factor) => duals.map((dual) => factor * dual)),
  );
  return coupling.groups.map((group) => {
    const plan = planAt(group, duals);
    const near = nearDuals.map((moved) => planAt(group, moved));
    const far = plan.on.includes(1) ? farDuals.map((moved) => planAt(group, moved, Int8Array.from(plan.on))) : [];
    return [plan, ...[...near, ...far].filter(({ cost }) => cost !== plan.cost)];
  });
}

function withPocketsFolded({ problem, grid }: Search): Folded {
  if (grid.watchedLines.length === 0) return { problem, lines: new Set() };
  const idle = new Array(problem.units.length).fill(idleUnit(problem));
  const { injections } = new System(new Milp(), problem, grid, idle).balance;
  return foldPockets(problem, new Set(injections.map(({ bus }) => bus)));
}
