import type { Prices, Schedule } from "../../schedule/schedule.js";
import { branch } from "../branch.js";
import { type Search, scaleOf } from "../search.js";
import { UnitProgram } from "../unit-program/unit-program.js";
import type { WarmStart } from "../warm-start.js";
import { ascend } from "./ascent.js";
import { Core } from "./core.js";
import { Coupling } from "./coupling.js";
import { firstPrices } from "./first-prices.js";
import { groupUnits } from "./groups.js";
import { K, trace } from "./knobs.js";
import { MasterSearch } from "./master-search.js";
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
    search.enter("ascent");
    const first = firstPrices(this.#coupling, warmStart);
    const ascent = ascend(search, this.#coupling, this.#program, first);
    if (!ascent) return this;
    this.#duals = ascent.duals;
    // Line limits are dense rows, which make the master slower than the core.
    if (search.grid.watchedLines.length === 0 && !K("corelp", 0)) {
      const master = new MasterSearch(search, this.#coupling, this.#program, ascent, first.scale);
      if (master.solve()) master.improve();
      this.#duals = master.duals;
    }
    if (search.isOver() || K("nocore", 0)) return this;

    const core = new Core(search, this.#coupling, this.#program, this.#duals, first.scale);
    const guide = core.solve() ?? search.best?.schedule;
    this.#duals = core.duals;
    if (guide && !search.isOver() && !K("nobranch", 0)) this.#branch(this.#duals, guide);
    return this;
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
