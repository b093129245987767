import type { Schedule } from "../../core/schedule.js";
import type { Solution } from "../highs.js";
import { scaleOf } from "../search.js";
import { FUTURES } from "../tuning.js";
import { ascendFutures } from "./ascent.js";
import type { Benders, Evaluation } from "./benders.js";
import type { BestPrices } from "./best-prices.js";
import type { FuturesCore } from "./core.js";
import { NO_MISS_MW } from "./dispatch-lp.js";
import { MasterDive } from "./dive.js";
import type { FuturesSearch } from "./futures-search.js";
import { improveByWindows } from "./windows.js";

/** Runs Benders' decomposition on one core: first its relaxation, for the bound, and then whole commitments. */
export class BendersSearch {
  readonly search: FuturesSearch;
  /** The last whole commitment's schedules, which may break rules. */
  guide?: Schedule[];
  /** The master's solutions so far. */
  readonly #points: Float64Array[] = [];
  #bestPoint?: Float64Array;
  #lastWhole?: Float64Array;
  /** The master's latest cost in `relax`. */
  #relaxedCost = -Infinity;

  constructor(
    readonly benders: Benders,
    readonly core: FuturesCore,
    readonly best: BestPrices,
  ) {
    this.search = benders.search;
  }

  /**
   * Adds cuts until the master's cost stands still. Each round goes only part of the way to the master's solution, which
   * swings widely at first (Ben-Ameur and Neto, 2007). "widened" means that the core has grown, and needs new LPs.
   */
  relax(start: Float64Array): "converged" | "widened" | "failed" {
    const { search, benders, core, best } = this;
    const steepTangents: number[] = [];
    let point = start;
    for (let round = 0, stalls = 0; ; round++) {
      const evaluation = benders.evaluate(point);
      const solution = evaluation && this.#solveMaster(stalls > 0 || round >= FUTURES.capacityCuts.firstRoundToRound);
      if (!solution) return "failed";
      if (evaluation.missedMw >= NO_MISS_MW) steepTangents.push(round);
      const costOf = (shareOfGap: number): number => search.shareOfGap(shareOfGap) * scaleOf(solution.objective);
      stalls = Math.abs(solution.objective - this.#relaxedCost) < costOf(FUTURES.stallShareOfGap) ? stalls + 1 : 0;
      this.#relaxedCost = solution.objective;
      const isLast = stalls === FUTURES.mostStalls || round === FUTURES.mostRounds;
      if (stalls > 0 || isLast) {
        const prices = benders.pricesAt(solution);
        const gain = best.offer(prices, core.isWhole ? undefined : core.statuses);
        if (gain > costOf(FUTURES.wideningShareOfGap) && core.widenToward(prices)) return "widened";
      }
      if (isLast) {
        // A steep cut's split by period is the least reliable, and would mislead the rounding.
        for (const tangent of steepTangents.slice(0, -FUTURES.steepTangentsKept)) {
          benders.master.retireSlackCuts(tangent, solution);
        }
        return "converged";
      }
      const step = stalls > 0 ? 1 : FUTURES.stepToMaster;
      point = point.map((value, column) => value + step * (Math.min(1, Math.max(0, solution.values[column])) - value));
    }
  }

  /** Offers a whole commitment as it is, and takes no cuts from it. */
  offerRough(point: Float64Array): void {
    const solutions = this.benders.dispatch(point);
    if (solutions?.every(({ missedMw }) => missedMw < NO_MISS_MW)) {
      this.search.offerCommitment(this.benders.schedulesFrom(solutions));
    }
  }

  /** Makes the master whole, again and again. Each commitment is dispatched, and its cuts correct the next. */
  round(): void {
    const { search, benders, best } = this;
    const mostFailures = search.isSmall ? FUTURES.mostFailures.small : FUTURES.mostFailures.large;
    for (let round = 0, failures = 0; failures < mostFailures && !search.isOver(); round++) {
      const before = search.best?.cost ?? Infinity;
      search.enter(round === 0 ? "dive" : "coreMilp");
      const whole =
        round === 0 ? new MasterDive(benders.master, benders.capacityCuts).solve() : this.#branchNearby(failures);
      const point = whole?.values.map(Math.round);
      const evaluation = point && benders.evaluate(point);
      if (point && evaluation) this.#offer(point, evaluation);
      const solution = search.isOver() ? undefined : this.#solveMaster();
      if (!solution) return;

      // The bound is concave, so a mean of two near misses tends to beat both.
      best.offer(best.toward(benders.pricesAt(solution), 0.5));
      if (round === 0) this.#polishPrices();
      const leastGain = search.shareOfGap(FUTURES.leastGainInGaps) * scaleOf(solution.objective);
      failures = (search.best?.cost ?? Infinity) < before - leastGain ? 0 : failures + 1;
    }
  }

  /** An ascent from the best prices, unless their bound is as good as the relaxation allows. */
  #polishPrices(): void {
    const { search, benders, best } = this;
    const { roundCount, firstStep, shareOfGap } = FUTURES.polish;
    if (this.#relaxedCost - best.bound < search.shareOfGap(shareOfGap) * scaleOf(best.bound)) return;
    const polished = ascendFutures(search, best.pricer, best.prices, roundCount, firstStep * benders.scale);
    if (polished) best.offer(polished.prices);
  }

  /** Solves it a few times, with the capacity cuts that each solution breaks. */
  #solveMaster(withRounding = false): Solution | undefined {
    const { master, capacityCuts } = this.benders;
    let solution = master.solve();
    for (let pass = 0; solution && pass < FUTURES.capacityCuts.passes; pass++) {
      const isChanged = capacityCuts.separate(solution.values, withRounding) || capacityCuts.dropPenalised(solution);
      if (!isChanged) break;
      solution = master.solve();
    }
    if (solution) this.#points.push(solution.values);
    return solution;
  }

  #offer(point: Float64Array, evaluation: Evaluation): void {
    const { search, benders } = this;
    const before = search.best;
    this.#points.push(point);
    this.#lastWhole = point;
    this.guide = benders.schedulesFrom(evaluation.solutions);
    if (evaluation.missedMw < NO_MISS_MW) search.offerCommitment(this.guide);
    else {
      // The new cuts must be steep enough that the master does not choose to miss the same rule again.
      benders.raiseElasticCost(evaluation);
      benders.evaluate(point);
    }
    if (search.best !== before) this.#bestPoint = point;
  }

  /** Searches between the best commitment and the master's last solutions. Each failure adds some, and widens the windows. */
  #branchNearby(failures: number): Solution | undefined {
    const near = this.#points.slice(-(FUTURES.nearPoints + 2 * failures));
    const start = this.#bestPoint ?? this.#lastWhole;
    const { hours, hoursAFailure } = FUTURES.windows;
    // Without a whole point to hold the other hours, one window must take them all.
    const windowHours = start ? hours + hoursAFailure * failures : Infinity;
    return improveByWindows(this.benders.master, start ?? near[0], near, windowHours);
  }
}
