import type { Problem } from "../../core/problem.js";
import type { Asset } from "./asset.js";
import { ModePath } from "./mode-path.js";
import type { Plan, Pricer, UnitPrices } from "./pricer.js";
import { emptyDraft, type FullDraft, toPlan, UnitRuns } from "./unit-runs.js";

/** The dynamic program for a plant with modes. One instance serves all plants with that many modes in turn. */
export class PlantProgram implements Pricer {
  readonly #modes: UnitRuns[];
  readonly #path: ModePath;
  readonly #draft: FullDraft;
  /** By mode: its cells of the draft. */
  readonly #modeDrafts: FullDraft[];
  /** Callers reuse their storage for prices, so each one's cells by mode are cut out only once. */
  readonly #modePrices = new WeakMap<UnitPrices, UnitPrices[]>();
  #asset!: Asset;

  constructor(
    readonly problem: Pick<Problem, "periodCount" | "reserves">,
    modeCount: number,
    readonly mostWork = Infinity,
  ) {
    this.#modes = Array.from({ length: modeCount }, () => new UnitRuns(problem));
    this.#path = new ModePath(problem.periodCount, modeCount);
    this.#draft = emptyDraft(modeCount * problem.periodCount, problem.reserves.length);
    const { on, mw, reserveMw, fuel } = this.#draft;
    this.#modeDrafts = this.#modes.map((_, mode) => ({
      on: on.subarray(mode * problem.periodCount, (mode + 1) * problem.periodCount),
      startCells: [],
      mw: this.#cellsOf(mw, mode),
      reserveMw: reserveMw.map((heldMw) => this.#cellsOf(heldMw, mode)),
      fuel: this.#cellsOf(fuel, mode),
    }));
  }

  load(asset: Asset, prices: UnitPrices): this {
    if (!asset.plant) throw new Error("The asset is no plant.");
    const modePrices = this.#modePrices.get(prices) ?? this.#modes.map((_, mode) => this.#pricesOf(prices, mode));
    this.#modePrices.set(prices, modePrices);
    this.#asset = asset;
    for (const [mode, runs] of this.#modes.entries()) runs.load(asset.pricedUnits[mode], modePrices[mode]);
    this.#path.load(asset.plant, this.#modes);
    return this;
  }

  /** Ramps are worked out only for the stays on the best path, until that path is exact. NaN after `mostWork`. */
  leastNetCost(status = this.#asset.status): number {
    this.#path.workLeft = this.mostWork;
    for (;;) {
      const netCost = this.#path.find(status);
      if (Number.isNaN(netCost)) return netCost;
      let isExact = true;
      for (const stay of this.#path.stays) {
        if (stay.state < this.#modes.length && stay.end > 0) isExact = this.#modes[stay.state].confirm(stay) && isExact;
      }
      if (isExact) return netCost;
    }
  }

  plan(): Plan {
    const draft = this.draft();
    const { stays } = this.#path;
    const { pricedUnits } = this.#asset;
    let cost = 0;
    for (const [mode, runs] of this.#modes.entries()) cost += runs.runningCost(this.#modeDrafts[mode]);
    for (let k = 1; k < stays.length; k++) {
      const { state, start } = stays[k];
      cost += this.#path.moveCost(stays[k - 1], state, start);
      if (stays[k - 1].state === pricedUnits.length) cost += pricedUnits[state].startFuelCost?.[start] ?? 0;
    }
    return toPlan(draft, pricedUnits, cost);
  }

  draft(): FullDraft {
    const { stays } = this.#path;
    this.#draft.fuel.fill(0);
    for (const [mode, runs] of this.#modes.entries()) {
      const own = stays.filter(({ state, end }) => state === mode && end > 0);
      runs.write(own, this.#modeDrafts[mode]);
    }
    this.#draft.startCells = stays
      .filter((_, k) => stays[k - 1]?.state === this.#modes.length)
      .map(({ state, start }) => state * this.problem.periodCount + start);
    return this.#draft;
  }

  #pricesOf({ energy, reserves, on, start, fuel }: UnitPrices, mode: number): UnitPrices {
    return {
      energy: this.#cellsOf(energy, mode),
      reserves: reserves.map((price) => this.#cellsOf(price, mode)),
      on: on && this.#cellsOf(on, mode),
      start: start && this.#cellsOf(start, mode),
      fuel: fuel && this.#cellsOf(fuel, mode),
    };
  }

  #cellsOf(series: Float64Array, mode: number): Float64Array {
    return series.subarray(mode * this.problem.periodCount, (mode + 1) * this.problem.periodCount);
  }
}
