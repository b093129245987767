import { type Problem, switchingCost } from "../../core/problem.js";
import type { Asset } from "./asset.js";
import type { PricedUnit } from "./priced-unit.js";
import type { Plan, Pricer, UnitPrices } from "./pricer.js";
import { INITIAL_RUN } from "./ramped-run.js";
import { ShortestPath } from "./shortest-path.js";
import { emptyDraft, type FullDraft, toPlan, UnitRuns } from "./unit-runs.js";

/** The dynamic program for a lone unit. One instance serves all units in turn. */
export class UnitProgram implements Pricer {
  readonly #runs: UnitRuns;
  readonly #path: ShortestPath;
  readonly #draft: FullDraft;
  #units!: PricedUnit[];

  constructor(problem: Pick<Problem, "periodCount" | "reserves">) {
    this.#runs = new UnitRuns(problem);
    this.#path = new ShortestPath(this.#runs.costs, this.#runs.switchCosts);
    this.#draft = emptyDraft(problem.periodCount, problem.reserves.length);
  }

  load({ pricedUnits }: Asset, prices: UnitPrices): this {
    this.#units = pricedUnits;
    this.#runs.load(pricedUnits[0], prices);
    return this;
  }

  /** Ramps are worked out only for the runs on the best path, until that path is exact. */
  leastNetCost(status = this.#units[0].status): number {
    for (;;) {
      const netCost = this.#path.find(this.#units[0], status);
      let isExact = true;
      for (const run of this.#path.runs) isExact = this.#runs.confirm(run) && isExact;
      if (isExact) return netCost + this.#runs.switchCosts.idleCost;
    }
  }

  plan(): Plan {
    const draft = this.draft();
    return toPlan(draft, this.#units, this.#runs.runningCost(draft) + switchingCost(this.#units[0], draft.on));
  }

  draft(): FullDraft {
    const draft = this.#draft;
    this.#runs.write(this.#path.runs, draft);
    draft.startCells = [];
    for (const { start } of this.#path.runs) if (start !== INITIAL_RUN) draft.startCells.push(start);
    return draft;
  }
}
