import type { Prices, Schedule } from "../../schedule/schedule.js";
import { branch } from "../branch.js";
import { Solver } from "../highs.js";
import { type Search, scaleOf } from "../search.js";
import type { PricedUnit } from "../unit-program/priced-unit.js";
import { UnitProgram } from "../unit-program/unit-program.js";
import type { WarmStart } from "../warm-start.js";
import { type Ascent, ascend } from "./ascent.js";
import { offerBaseCommitment } from "./base-commitment.js";
import { Box } from "./box.js";
import { Core } from "./core.js";
import { Coupling } from "./coupling.js";
import { dive } from "./dive.js";
import { type FirstPrices, firstPrices } from "./first-prices.js";
import { type Convergence, Generation } from "./generation.js";
import { groupUnits } from "./groups.js";
import { K, trace } from "./knobs.js";
import { Master } from "./master.js";
import { Regrets } from "./regret.js";

/** A master that needs more than this has many rows that its plans meet only slowly. The core takes over from it. */
const MOST_MASTER_WORK = K("work", 3e6);
/** Up to this size, HiGHS improves the master's schedule sooner than a dive on the core does. */
const SMALL_UNIT_PERIODS = 5000;

/** Finds the prices first, and gives HiGHS's branching only what they leave in doubt. docs/method.md tells how. */
export class Decomposition {
  readonly #coupling: Coupling;
  readonly #program: UnitProgram;
  /** Those of the best bound. */
  #duals?: Float64Array;

  constructor(readonly search: Search) {
    this.#coupling = new Coupling(search.problem, search.grid, groupUnits(search.problem));
    this.#program = new UnitProgram(search.problem);
  }

  /** The prices that prove the best Lagrangian bound. */
  get prices(): Prices | undefined {
    return this.#duals && this.#coupling.pricesFrom(this.#duals);
  }

  /** Leaves the search without a schedule if there seems to be none. */
  solve(warmStart?: WarmStart): this {
    const { search } = this;
    search.enter("ascent");
    const first = firstPrices(this.#coupling, warmStart);
    const ascent = ascend(search, this.#coupling, this.#program, first);
    if (!ascent) return this;
    this.#duals = ascent.duals;
    trace("ascended", search.lowerBound);
    if (warmStart && !search.isOver()) offerBaseCommitment(search, this.#coupling, warmStart.units);
    trace("based", search.gap);
    if (search.isOver()) return this;
    // Line limits are dense rows, which make the master slower than the core.
    const hasLimits = search.grid.watchedLines.length > 0 || K("corelp", 0);
    const convergence = hasLimits ? "stopped" : this.#diveOnMaster(ascent, first);
    if (K("nocore", 0) && !search.best) throw new Error("none");
    if (convergence === "unbalanced" || search.isOver() || K("nocore", 0)) return this;

    let guide = search.best?.schedule;
    const isSmall = search.problem.units.length * search.problem.periodCount <= SMALL_UNIT_PERIODS;
    if (convergence !== "converged" || !guide || !isSmall) {
      const core = new Core(search, this.#coupling, this.#program, this.#duals, first.scale);
      guide = core.solve() ?? guide;
      this.#duals = core.duals;
    }
    if (guide && !search.isOver() && !K("nobranch", 0)) this.#branch(this.#duals, guide);
    return this;
  }

  #diveOnMaster({ plans, duals }: Ascent, { scale, isWarm }: FirstPrices): Convergence {
    const { search } = this;
    search.enter("master");
    return Solver.use(search.clock, (solver) => {
      const master = new Master(solver, this.#coupling, plans);
      const box = new Box(master, duals, scale, isWarm ? K("wwidth", 0.01) : K("width", 0.05));
      let mostWork = MOST_MASTER_WORK + 15 * search.problem.units.length * search.problem.periodCount;
      const isOver = (): boolean => search.isOver() || master.work > mostWork;
      const generation = new Generation(search, master, box, this.#program, isOver);
      const convergence = generation.converge({ gap: Math.max(K("mgap", 0.15) * search.targetGap, 1e-6) });
      trace("master", convergence, master.work);
      if (generation.bound >= search.lowerBound) this.#duals = box.centre;
      if (convergence !== "converged") return convergence;
      search.enter("dive");
      mostWork = master.work + 3 * MOST_MASTER_WORK;
      dive(generation);
      trace("dived", master.work, search.gap);
      return convergence;
    });
  }

  #branch(duals: Float64Array, guide: Schedule): void {
    const { search } = this;
    search.enter("coreMilp");
    const regrets = new Regrets(this.#coupling, this.#program, duals);
    const copies = this.#coupling.groups
      .filter(({ unit, members }) => K("copies", 1) && members.length > 1 && isCountable(unit))
      .map(({ members }) => members);
    const provingRegret = (): number => {
      const cost = search.best?.cost ?? Infinity;
      return search.best ? cost - 0.9 * search.targetGap * scaleOf(cost) - regrets.bound : Infinity;
    };
    for (let count = K("core", 200); count <= K("coremax", 800) && !search.isOver(); count *= 2) {
      const threshold = regrets.thresholdFor(count);
      if (threshold >= provingRegret()) break;
      const { restrictions } = regrets.fixAbove(threshold, search.best?.schedule ?? guide);
      branch(search, {
        restrictions,
        copies,
        outsideBound: -Infinity,
        gap: search.targetGap / 4,
        options: { mip_max_nodes: K("nodes", 100), mip_allow_restart: false, mip_heuristic_run_rins: false, mip_heuristic_run_root_reduced_cost: false, ...JSON.parse(process.env.K_copt ?? "{}") },
      });
      trace("core", count, threshold, search.gap);
    }
    if (search.isOver()) return;
    search.enter("fullMilp");
    if (copies.length > 0) branch(search, { ...regrets.fixAbove(provingRegret(), search.best?.schedule), copies });
    if (!search.isOver()) branch(search, regrets.fixAbove(provingRegret(), search.best?.schedule));
  }
}

/** Whether any average of such units can be dealt out to them again at the same cost. */
function isCountable({ isRampBound, maxStarts, curves, isExact }: PricedUnit): boolean {
  return !isRampBound && maxStarts >= curves.length && (isExact || curves.some(({ parabola }) => parabola));
}
