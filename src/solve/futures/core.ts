import { total } from "../../core/fields.js";
import { FREE, unitPeriodsOf } from "../../core/problem.js";
import { capabilityOf } from "../../schedule/capability.js";
import { FUTURES } from "../tuning.js";
import type { BestPrices } from "./best-prices.js";
import type { FuturePrices } from "./futures-pricer.js";
import type { Decision } from "./futures-search.js";
import type { Recourse } from "./recourse.js";

/** The shared commitments that the master may change. A large fleet starts with those that the prices leave open. */
export class FuturesCore {
  /** By decision, then cell. */
  readonly statuses: Int8Array[];
  readonly isWhole: boolean;
  /** By decision, then cell: a commitment with all that the first core leaves open turned on. */
  readonly ample?: Uint8Array[];

  /** `samples` are commitments that must be among its choices: by sample, then decision, then cell. */
  constructor(
    readonly best: BestPrices,
    samples: Uint8Array[][],
  ) {
    const { decisions, problem } = best.search;
    this.isWhole = unitPeriodsOf(problem) <= FUTURES.mostUnitPeriodsAllFree;
    this.statuses = decisions.map(({ index, asset, isShared }) =>
      this.isWhole || !isShared ? asset.status.slice() : Int8Array.from(samples[0][index]),
    );
    if (!this.isWhole) {
      for (const sample of samples) for (const decision of decisions) this.#free(decision, sample[decision.index]);
      const { duals, weights } = best.prices;
      for (const factor of FUTURES.priceFactors) {
        this.#freeAt({ weights, duals: duals.map((own) => own.map((dual) => factor * dual)) }, Infinity);
      }
      this.#coverPeaks();
      this.ample = decisions.map((decision) => this.#freeAmple(decision));
    }
    this.#fixFirstRuns();
  }

  /**
   * Frees what the units would do at prices on the way to these, the nearest first: a missed row's price is far too
   * high, and would free every unit. Tells whether it freed any.
   */
  widenToward(prices: FuturePrices): boolean {
    let count = 0;
    for (const share of FUTURES.wideningShares) {
      count += this.#freeAt(this.best.toward(prices, share), FUTURES.mostFreedAtOnce - count);
    }
    this.#fixFirstRuns();
    return count > 0;
  }

  /** The ascent is slow to find the price of a peak that only one future has. Such periods' prices rise until it is covered. */
  #coverPeaks(): void {
    const { search, prices } = this.best;
    const spareMw = search.recourses
      .map(spareCapacityOf)
      .reduce((least, own) => least.map((mw, t) => Math.min(mw, own[t])));
    const duals = prices.duals.map((own) => own.slice());
    for (let round = 0; round < FUTURES.peakCover.rounds; round++) {
      const heldOffMw = spareMw.map(() => 0);
      for (const { index, asset } of search.decisions) {
        for (const [cell, status] of this.statuses[index].entries()) {
          if (status === 0 && asset.status[cell] === FREE) heldOffMw[cell % spareMw.length] += asset.maxMw[cell];
        }
      }
      const short = [...spareMw.keys()].filter((t) => heldOffMw[t] > Math.max(0, spareMw[t]));
      if (short.length === 0) return;
      for (const [future, { coupling }] of search.recourses.entries()) {
        for (const row of short.flatMap((t) => coupling.system.balance.rows[t]))
          duals[future][row] *= FUTURES.peakCover.factor;
      }
      this.#freeAt({ ...prices, duals }, Infinity);
    }
  }

  /** Minimum down times may keep the unit on in further periods, which are freed too. */
  #freeAmple(decision: Decision): Uint8Array {
    const { asset, index, isShared } = decision;
    const program = this.best.pricer.load(decision, this.best.prices);
    const isOpen = (cell: number): boolean => isShared && this.statuses[index][cell] !== 0;
    const allOn = asset.status.map((given, cell) => (given === FREE && isOpen(cell) ? 1 : given));
    if (program.leastNetCost(allOn) === Infinity) program.leastNetCost(asset.status);
    const on = program.on();
    if (isShared) this.#free(decision, on);
    return on;
  }

  /** A unit that starts high needs time to ramp down before it can stop. The master knows nothing of ramps. */
  #fixFirstRuns(): void {
    const { search, pricer, prices } = this.best;
    for (const decision of search.decisions) {
      const { asset, index, isShared } = decision;
      const [{ isRampBound, initialMw }] = asset.pricedUnits;
      if (!isShared || asset.plant || !isRampBound || initialMw === undefined) continue;
      const program = pricer.load(decision, prices);
      const status = this.statuses[index];
      for (let t = 0; t < status.length && status[t] !== 0; t++) {
        if (status[t] === FREE && program.leastNetCost(asset.status.with(t, 0)) < Infinity) break;
        status[t] = 1;
      }
    }
  }

  /** Returns how many cells it freed. It stops once they are `most`. */
  #freeAt(prices: FuturePrices, most: number): number {
    const { search, pricer } = this.best;
    let count = 0;
    for (const decision of search.decisions) {
      if (count >= most) break;
      if (!decision.isShared || !decision.asset.status.includes(FREE)) continue;
      const program = pricer.load(decision, prices);
      program.leastNetCost(decision.asset.status);
      count += this.#free(decision, program.on());
    }
    return count;
  }

  #free({ index }: Decision, on: Uint8Array): number {
    const status = this.statuses[index];
    const cells = [...status.keys()].filter((cell) => status[cell] === 1 - on[cell]);
    for (const cell of cells) status[cell] = FREE;
    return cells.length;
  }
}

/** By period: what all resources could give beyond demand, up reserve and a margin for ramps. */
function spareCapacityOf({ future, problem }: Recourse): number[] {
  const { demandMw, mostMw } = capabilityOf(future.scenario);
  const upReserves = problem.reserves.filter(({ isUp }) => isUp);
  return Array.from(demandMw, (mw, t) => {
    return mostMw[t] - (1 + FUTURES.peakCover.margin) * mw - total(upReserves.map(({ requiredMw }) => requiredMw[t]));
  });
}
