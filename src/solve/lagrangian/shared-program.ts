import type { Asset } from "../unit-program/asset.js";
import { ModePath } from "../unit-program/mode-path.js";
import type { Draft, UnitPrices } from "../unit-program/pricer.js";
import { INITIAL_RUN } from "../unit-program/ramped-run.js";
import { ShortestPath } from "../unit-program/shortest-path.js";
import { emptyDraft, type FullDraft, type Run } from "../unit-program/unit-runs.js";
import type { WeightedFuture } from "./groups.js";
import { SharedRuns } from "./shared-runs.js";

/** Prices an asset whose commitment all futures share, by one shortest path: over a unit's runs, or a plant's modes. */
export class SharedProgram {
  readonly #periodCount: number;
  readonly #weights: number[];
  /** By unit of the asset. */
  readonly #units: SharedRuns[];
  readonly #unitPath: ShortestPath;
  readonly #modePath: ModePath;
  readonly #draft: FullDraft;
  /** The prices in each future's own $, laid out as a draft's amounts are. */
  readonly #ownPrices: FullDraft;
  /** By future, then unit: its part of those two. */
  readonly #parts: { draft: FullDraft; prices: FullDraft }[][];
  #asset!: Asset;
  #runs: Run[][] = [];

  constructor(futures: WeightedFuture[], unitCount: number) {
    const [{ problem }] = futures;
    const { periodCount, reserves } = problem;
    this.#periodCount = periodCount;
    this.#weights = futures.map(({ weight }) => weight);
    this.#units = Array.from({ length: unitCount }, () => new SharedRuns(futures.map((future) => future.problem)));
    this.#unitPath = new ShortestPath(this.#units[0].costs, this.#units[0].switchCosts);
    this.#modePath = new ModePath(periodCount, unitCount);
    this.#ownPrices = emptyDraft(futures.length * unitCount * periodCount, reserves.length);
    this.#draft = emptyDraft(this.#ownPrices.mw.length, reserves.length);
    this.#draft.on = new Uint8Array(unitCount * periodCount);
    this.#parts = futures.map((_, future) =>
      this.#units.map((_, k) => {
        const own = (series: Float64Array): Float64Array => this.#periodsOf(series, future * unitCount + k);
        const partOf = ({ mw, reserveMw, fuel }: FullDraft): FullDraft => {
          const on = this.#draft.on.subarray(k * periodCount, (k + 1) * periodCount);
          return { on, startCells: [], mw: own(mw), reserveMw: reserveMw.map(own), fuel: own(fuel) };
        };
        return { draft: partOf(this.#draft), prices: partOf(this.#ownPrices) };
      }),
    );
  }

  /** Takes the asset as each future has it, and prices that include each future's weight. */
  load(assets: Asset[], { energy, reserves, fuel, on, start }: UnitPrices): this {
    [this.#asset] = assets;
    const cellCount = this.#draft.on.length;
    const unweigh = (prices: Float64Array, own: Float64Array): void => {
      for (let future = 0, at = 0; future < assets.length; future++)
        for (const end = at + cellCount; at < end; at++) own[at] = prices[at] / this.#weights[future];
    };
    unweigh(energy, this.#ownPrices.mw);
    for (const [product, prices] of reserves.entries()) unweigh(prices, this.#ownPrices.reserveMw[product]);
    if (fuel) unweigh(fuel, this.#ownPrices.fuel);
    for (const [k, shared] of this.#units.entries()) {
      const [ownOn, ownStart] = [on && this.#periodsOf(on, k), start && this.#periodsOf(start, k)];
      for (const [future, { pricedUnits }] of assets.entries()) {
        const { mw, reserveMw, fuel: ownFuel } = this.#parts[future][k].prices;
        const prices = { energy: mw, reserves: reserveMw, fuel: fuel && ownFuel, on: ownOn, start: ownStart };
        shared.futures[future].load(pricedUnits[k], prices);
      }
      shared.combine(this.#weights);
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

  /** In storage that the next call reuses. */
  draft(): Draft {
    this.#draft.fuel.fill(0);
    for (const [future, parts] of this.#parts.entries())
      for (const [k, { draft }] of parts.entries()) this.#units[k].futures[future].write(this.#runs[k], draft);
    return this.#draft;
  }

  #findRuns(status: Int8Array): number {
    const netCost = this.#unitPath.find(this.#asset.pricedUnits[0], status);
    const { runs } = this.#unitPath;
    this.#runs = [runs];
    this.#draft.startCells = runs.map(({ start }) => start).filter((start) => start !== INITIAL_RUN);
    return netCost + this.#units[0].switchCosts.idleCost;
  }

  #findModes(status: Int8Array): number {
    const netCost = this.#modePath.find(status);
    const { stays } = this.#modePath;
    const off = this.#units.length;
    this.#runs = this.#units.map((_, mode) => stays.filter(({ state, end }) => state === mode && end > 0));
    this.#draft.startCells = stays
      .filter((_, k) => stays[k - 1]?.state === off)
      .map(({ state, start }) => state * this.#periodCount + start);
    return netCost;
  }

  #periodsOf(series: Float64Array, k: number): Float64Array {
    return series.subarray(k * this.#periodCount, (k + 1) * this.#periodCount);
  }
}
