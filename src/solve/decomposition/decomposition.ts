import { unitPeriodsOf } from "../../scenario/problem.js";
import type { Prices } from "../../schedule/schedule.js";
import { Solver } from "../highs.js";
import type { Search } from "../search.js";
import { FleetPricer } from "../unit-program/fleet-pricer.js";
import type { WarmStart } from "../warm-start.js";
import { type Ascent, ascend } from "./ascent.js";
import { offerBaseCommitment } from "./base-commitment.js";
import { Box } from "./box.js";
import { branchByRegret } from "./branching.js";
import { Core } from "./core.js";
import { Coupling } from "./coupling.js";
import { Dive } from "./dive.js";
import { type FirstPrices, firstPrices } from "./first-prices.js";
import { type Convergence, Generation } from "./generation.js";
import { groupUnits } from "./groups.js";
import { Master } from "./master.js";
import { Regrets } from "./regret.js";

/** In units of `Master.work`. A master that needs more meets its rows only slowly, and the core takes over from it. */
const MOST_WORK = { master: 3e6, masterPerUnitPeriod: 15, dive: 9e6 };
/** In typical prices. */
const BOX_WIDTH = { cold: 0.05, warm: 0.01 };
/** For one dive after another: see `Dive`. */
const HASTES = [0.25, 0, 0.6];
/** Up to this size, HiGHS improves the master's schedule sooner than a dive on the core does. */
const SMALL_UNIT_PERIODS = 5000;

/** Finds the prices first, and gives HiGHS's branching only what they leave in doubt. docs/method.md tells how. */
export class Decomposition {
  readonly #coupling: Coupling;
  readonly #program: FleetPricer;
  /** Those of the best bound. */
  #duals?: Float64Array;

  constructor(readonly search: Search) {
    this.#coupling = new Coupling(search.problem, search.grid, groupUnits(search.problem, search.grid));
    this.#program = new FleetPricer(search.problem, search.clock);
  }

  /** The prices that prove the best Lagrangian bound. */
  get prices(): Prices | undefined {
    return this.#duals && this.#coupling.pricesFrom(this.#duals);
  }

  /** Leaves the search without a schedule if there seems to be none. */
  solve(warmStart?: WarmStart): this {
    const [{ search }, coupling, program] = [this, this.#coupling, this.#program];
    search.enter("ascent");
    const first = firstPrices(coupling, warmStart);
    const ascent = ascend(search, coupling, program, first);
    if (!ascent) return this;
    this.#duals = ascent.duals;
    if (warmStart && !search.isOver()) offerBaseCommitment(search, coupling, warmStart.units);
    if (search.isOver()) return this;

    // Line limits are dense rows, which make the master slower than the core.
    const convergence = search.grid.watchedLines.length > 0 ? "stopped" : this.#diveWhileNear(ascent, first);
    if ((convergence === "unbalanced" && !search.best) || search.isOver()) return this;

    const core = new Core(search, coupling, program, this.#duals, first.scale);
    const needsDive = !search.best || unitPeriodsOf(search.problem) > SMALL_UNIT_PERIODS;
    const guide = core.solve(needsDive) ?? search.best?.schedule;
    this.#duals = core.duals;
    if (!guide || search.isOver()) return this;

    search.enter("coreMilp");
    branchByRegret(search, coupling.groups, new Regrets(coupling, program, this.#duals), guide);
    return this;
  }

  /** A dive that just misses the gap is followed by others: quicker than branching, unless that is on a few counts. */
  #diveWhileNear(ascent: Ascent, first: FirstPrices): Convergence {
    const { search } = this;
    let convergence: Convergence = "stopped";
    const hasFewKinds = 4 * this.#coupling.groups.length <= search.problem.units.length;
    for (const haste of hasFewKinds ? HASTES.slice(0, 1) : HASTES) {
      convergence = this.#diveOnMaster({ ...ascent, duals: this.#duals ?? ascent.duals }, first, haste);
      if (convergence !== "converged" || search.isOver() || search.gap > 2 * search.targetGap) break;
    }
    return convergence;
  }

  #diveOnMaster({ plans, duals }: Ascent, { scale, isWarm }: FirstPrices, haste: number): Convergence {
    const { search } = this;
    search.enter("master");
    return Solver.use(search.clock, (solver) => {
      const master = new Master(solver, this.#coupling, plans);
      const box = new Box(master, duals, scale, isWarm ? BOX_WIDTH.warm : BOX_WIDTH.cold);
      let mostWork = MOST_WORK.master + MOST_WORK.masterPerUnitPeriod * unitPeriodsOf(search.problem);
      const isOver = (): boolean => search.isOver() || master.work > mostWork;
      const generation = new Generation(search, master, box, this.#program, isOver);
      const convergence = generation.converge({ gap: search.shareOfGap(0.15) });
      if (generation.bound >= search.lowerBound) this.#duals = box.centre;
      if (convergence !== "converged") return convergence;
      search.enter("dive");
      mostWork = master.work + MOST_WORK.dive;
      new Dive(generation, haste).run();
      return convergence;
    });
  }
}
