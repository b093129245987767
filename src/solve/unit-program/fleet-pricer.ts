import type { Problem } from "../../scenario/problem.js";
import type { Clock } from "../clock.js";
import type { Asset } from "./asset.js";
import { MilpPricer } from "./milp-pricer.js";
import type { Draft, Plan, Pricer, UnitPrices } from "./pricer.js";
import { UnitProgram } from "./unit-program.js";

/** Prices every asset of a problem in turn, each with the fastest pricer that knows all of its rules. */
export class FleetPricer implements Pricer {
  readonly #program: UnitProgram;
  readonly #milp: MilpPricer;
  #loaded: Pricer;

  constructor(problem: Problem, clock: Clock) {
    this.#program = new UnitProgram(problem);
    this.#milp = new MilpPricer(problem, clock);
    this.#loaded = this.#program;
  }

  load(asset: Asset, prices: UnitPrices): this {
    this.#loaded = (asset.hasProgram ? this.#program : this.#milp).load(asset, prices);
    return this;
  }

  leastNetCost(status?: Int8Array): number {
    return this.#loaded.leastNetCost(status);
  }

  plan(): Plan {
    return this.#loaded.plan();
  }

  draft(): Draft {
    return this.#loaded.draft();
  }
}
