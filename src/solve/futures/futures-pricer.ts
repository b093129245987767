import type { Problem } from "../../core/problem.js";
import type { Asset } from "../unit-program/asset.js";
import { FleetPricer } from "../unit-program/fleet-pricer.js";
import { ModePath } from "../unit-program/mode-path.js";
import type { Draft, UnitPrices } from "../unit-program/pricer.js";
import { INITIAL_RUN } from "../unit-program/ramped-run.js";
import { ShortestPath } from "../unit-program/shortest-path.js";
import { emptyDraft, type FullDraft, type Run } from "../unit-program/unit-runs.js";
import type { Decision, FuturesSearch } from "./futures-search.js";
import { SharedRuns } from "./shared-runs.js";

/** The multipliers of a Lagrangian bound over all futures. */
export interface FuturePrices {
  /** By future, then row of its coupling, in $ of that future. */
  duals: Float64Array[];
  /** By future: how much its cost counts. Without risk aversion, its probability. */
  weights: number[];
}

/** The pricing problem of one decision, as in `Pricer`, but over all of the decision's futures. */
interface DecisionProgram {
  /** Weighted by future. */
  leastNetCost(status: Int8Array): number;
  /** The commitment behind the last `leastNetCost`, by cell. */
  on(): Uint8Array;
  /** In storage that the next call may reuse. */
  draft(future: number): Draft;
  /** What that schedule costs in one future, less its revenue, apart from what is the same in all. */
  netCostIn(future: number): number;
}

export class FuturesPricer {
  readonly #fleets: FleetPricer[];
  /** By number of units. */
  readonly #shared: SharedProgram[] = [];

  constructor(readonly search: FuturesSearch) {
    this.#fleets = search.recourses.map(({ problem }) => new FleetPricer(problem, search.clock));
  }

  /** The program is valid until the next call. */
  load({ group, asset, futures }: Decision, { duals, weights }: FuturePrices): DecisionProgram {
    const { recourses, problem } = this.search;
    const marketIn = (future: number): [Asset, UnitPrices] => {
      const { coupling } = recourses[future];
      return [coupling.groups[group].asset, coupling.pricesFor(coupling.groups[group], duals[future])];
    };
    if (futures.length > 1 && asset.hasProgram) {
      this.#shared[asset.units.length] ??= new SharedProgram(problem, asset.units.length, recourses.length);
      return this.#shared[asset.units.length].load(futures.map(marketIn), weights);
    }
    // Pricing a shared asset in each future on its own relaxes the sharing, so the bound still holds.
    const fleets = this.#fleets;
    const netCosts: number[] = [];
    for (const future of futures) fleets[future].load(...marketIn(future));
    return {
      leastNetCost(status) {
        for (const future of futures) netCosts[future] = fleets[future].leastNetCost(status);
        return futures.reduce((all, future) => all + weights[future] * netCosts[future], 0);
      },
      on: () => fleets[futures[0]].draft().on.slice(),
      draft: (future) => fleets[future].draft(),
      netCostIn: (future) => netCosts[future],
    };
  }
}

/** One shortest path for all futures: over the runs of a unit, or the modes of a plant. */
class SharedProgram implements DecisionProgram {
  /** By unit of the asset. */
  readonly #units: SharedRuns[];
  readonly #unitPath: ShortestPath;
  readonly #modePath: ModePath;
  readonly #draft: FullDraft;
  readonly #unitDrafts: FullDraft[];
  #asset!: Asset;
  #runs: Run[][] = [];
  #startCells: number[] = [];

  constructor(
    readonly problem: Problem,
    unitCount: number,
    futureCount: number,
  ) {
    const { periodCount, reserves } = problem;
    this.#units = Array.from({ length: unitCount }, () => new SharedRuns(problem, futureCount));
    this.#unitPath = new ShortestPath(this.#units[0].costs, this.#units[0].switchCosts);
    this.#modePath = new ModePath(periodCount, unitCount);
    this.#draft = emptyDraft(unitCount * periodCount, reserves.length);
    const { on, mw, reserveMw, fuel } = this.#draft;
    this.#unitDrafts = this.#units.map((_, k) => ({
      on: on.subarray(k * periodCount, (k + 1) * periodCount),
      startCells: [],
      mw: this.#cellsOf(mw, k),
      reserveMw: reserveMw.map((heldMw) => this.#cellsOf(heldMw, k)),
      fuel: this.#cellsOf(fuel, k),
    }));
  }

  load(markets: [Asset, UnitPrices][], weights: number[]): this {
    this.#asset = markets[0][0];
    for (const [k, shared] of this.#units.entries()) {
      for (const [future, [{ pricedUnits, plant }, prices]] of markets.entries()) {
        shared.futures[future].load(pricedUnits[k], plant ? this.#pricesOf(prices, k) : prices);
      }
      shared.combine(weights);
    }
    if (this.#asset.plant) this.#modePath.load(this.#asset.plant, this.#units);
    return this;
  }

  leastNetCost(status: Int8Array): number {
    for (;;) {
      const netCost = this.#asset.plant ? this.#findModes(status) : this.#findRuns(status);
      let isExact = true;
      for (const [k, runs] of this.#runs.entries())
        for (const run of runs) isExact = this.#units[k].confirm(run) && isExact;
      if (isExact) return netCost;
    }
  }

  on(): Uint8Array {
    const on = new Uint8Array(this.#draft.on.length);
    for (const [k, runs] of this.#runs.entries()) {
      const first = k * this.problem.periodCount;
      for (const { start, end } of runs) on.fill(1, first + Math.max(0, start), first + end);
    }
    return on;
  }

  draft(future: number): Draft {
    this.#draft.fuel.fill(0);
    for (let k = 0; k < this.#units.length; k++)
      this.#units[k].futures[future].write(this.#runs[k], this.#unitDrafts[k]);
    this.#draft.startCells = this.#startCells;
    return this.#draft;
  }

  netCostIn(future: number): number {
    let netCost = 0;
    for (const [k, runs] of this.#runs.entries()) {
      const { costs, switchCosts } = this.#units[k].futures[future];
      netCost += switchCosts.idleCost;
      for (const { start, end } of runs) {
        netCost += costs.of(start, end) + switchCosts.atStop[end] + (switchCosts.atStart[start] ?? 0);
      }
    }
    return netCost;
  }

  #findRuns(status: Int8Array): number {
    const netCost = this.#unitPath.find(this.#asset.pricedUnits[0], status);
    const { runs } = this.#unitPath;
    this.#runs = [runs];
    this.#startCells = runs.map(({ start }) => start).filter((start) => start !== INITIAL_RUN);
    return netCost + this.#units[0].switchCosts.idleCost;
  }

  #findModes(status: Int8Array): number {
    const netCost = this.#modePath.find(status);
    const { stays } = this.#modePath;
    const off = this.#units.length;
    this.#runs = this.#units.map((_, mode) => stays.filter(({ state, end }) => state === mode && end > 0));
    this.#startCells = stays
      .filter((_, k) => stays[k - 1]?.state === off)
      .map(({ state, start }) => state * this.problem.periodCount + start);
    return netCost;
  }

  #pricesOf({ energy, reserves, on, start, fuel }: UnitPrices, k: number): UnitPrices {
    return {
      energy: this.#cellsOf(energy, k),
      reserves: reserves.map((price) => this.#cellsOf(price, k)),
      on: on && this.#cellsOf(on, k),
      start: start && this.#cellsOf(start, k),
      fuel: fuel && this.#cellsOf(fuel, k),
    };
  }

  #cellsOf(series: Float64Array, k: number): Float64Array {
    return series.subarray(k * this.problem.periodCount, (k + 1) * this.problem.periodCount);
  }
}
