import type { Problem } from "../../scenario/problem.js";
import type { Clock } from "../clock.js";
import type { Asset } from "./asset.js";
import { MilpPricer } from "./milp-pricer.js";
import { PlantProgram } from "./plant-program.js";
import type { Draft, Plan, Pricer, UnitPrices } from "./pricer.js";
import { UnitProgram } from "./unit-program.js";

/** Prices every asset of a problem in turn, each with the fastest pricer that knows all of its rules. */
export class FleetPricer implements Pricer {
  readonly #program: UnitProgram;
  readonly #milp: MilpPricer;
  /** By number of modes. */
  readonly #plantPrograms: PlantProgram[] = [];
  #loaded: Pricer;

  constructor(
    readonly problem: Problem,
    clock: Clock,
  ) {
    this.#program = new UnitProgram(problem);
    this.#milp = new MilpPricer(problem, clock);
    this.#loaded = this.#program;
  }

  load(asset: Asset, prices: UnitPrices): this {
    this.#loaded = this.#pricerOf(asset).load(asset, prices);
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

  #pricerOf({ hasProgram, plant, units }: Asset): Pricer {
    if (!hasProgram) return this.#milp;
    if (!plant) return this.#program;
    this.#plantPrograms[units.length] ??= new PlantProgram(this.problem, units.length);
    return this.#plantPrograms[units.length];
  }
}
