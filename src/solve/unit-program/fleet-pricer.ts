import type { Problem } from "../../core/problem.js";
import type { Clock } from "../clock.js";
import { PRICER } from "../tuning.js";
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
  #asset!: Asset;
  #prices!: UnitPrices;

  constructor(
    readonly problem: Problem,
    clock: Clock,
    readonly mostWorkPerCell = PRICER.mostComparisonsACell,
  ) {
    this.#program = new UnitProgram(problem);
    this.#milp = new MilpPricer(problem, clock);
    this.#loaded = this.#program;
  }

  load(asset: Asset, prices: UnitPrices): this {
    this.#asset = asset;
    this.#prices = prices;
    this.#loaded = this.#pricerOf(asset).load(asset, prices);
    return this;
  }

  leastNetCost(status?: Int8Array): number {
    const netCost = this.#loaded.leastNetCost(status);
    if (!Number.isNaN(netCost)) return netCost;
    this.#loaded = this.#milp.load(this.#asset, this.#prices);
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
    const mostWork = this.mostWorkPerCell * units.length * this.problem.periodCount;
    this.#plantPrograms[units.length] ??= new PlantProgram(this.problem, units.length, mostWork);
    return this.#plantPrograms[units.length];
  }
}
