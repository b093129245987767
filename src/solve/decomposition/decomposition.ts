import type { Prices, Schedule } from "../../schedule/schedule.js";
import { branch } from "../branch.js";
import { Solver } from "../highs.js";
import { type Search, scaleOf } from "../search.js";
import { UnitProgram } from "../unit-program/unit-program.js";
import type { WarmStart } from "../warm-start.js";
import { ascend } from "./ascent.js";
import { Box } from "./box.js";
import { Coupling } from "./coupling.js";
import { dive } from "./dive.js";
import { firstPrices } from "./first-prices.js";
import { Generation } from "./generation.js";
import { groupUnits } from "./groups.js";
import { K, trace } from "./knobs.js";
import { Master } from "./master.js";
import { Regrets } from "./regret.js";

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
    const guide = this.#priceAndDive(warmStart);
    if (!this.#duals || !guide) return this;
    trace("dispatched", search.gap);
    if (!search.isOver() && !K("nobranch", 0)) this.#branch(this.#duals, guide);
    return this;
  }

  #priceAndDive(warmStart?: WarmStart): Schedule | undefined {
    const { search } = this;
    search.enter("ascent");
    const first = firstPrices(this.#coupling, warmStart);
    const ascent = ascend(search, this.#coupling, this.#program, first);
    if (!ascent) return undefined;
    search.enter("master");
    return Solver.use(search.clock, (solver) => {
      const master = new Master(solver, this.#coupling, ascent.plans);
      const box = new Box(master, ascent.duals, first.scale, K("width", 0.05));
      const generation = new Generation(search, master, box, this.#program);
      const convergence = generation.converge({ gap: Math.max(K("mgap", 0.15) * search.targetGap, 1e-6) });
      if (convergence !== "converged") return undefined;
      this.#duals = box.centre;
      search.enter("dive");
      return dive(generation);
    });
  }

  #branch(duals: Float64Array, guide: Schedule): void {
    const { search } = this;
    search.enter("coreMilp");
    const regrets = new Regrets(this.#coupling, this.#program, duals);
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
        outsideBound: -Infinity,
        gap: search.targetGap / 4,
        options: { mip_max_nodes: K("nodes", 100) },
      });
      trace("core", count, threshold, search.gap);
    }
    if (search.isOver()) return;
    search.enter("fullMilp");
    branch(search, regrets.fixAbove(provingRegret(), search.best?.schedule));
  }
}
