import { topMwOf } from "../../scenario/problem.js";
import { bestOutputMw, type Market, netCostAt } from "./period.js";
import { INITIAL_RUN, RampedRun } from "./ramped-run.js";

/**
 * The net cost of every run of periods on. Without ramps it is a prefix sum. With them that sum is a lower bound, which
 * stands in until the runs from a start are made exact.
 */
export class RunCosts {
  /** By period: its net cost as the first of a run, the last, or both. */
  readonly asFirst: Float64Array;
  readonly asLast: Float64Array;
  readonly asOnly: Float64Array;
  /** The net cost of all periods before an index, each in the middle of a run. */
  readonly prefix: Float64Array;
  readonly exactStarts: number[] = [];
  readonly ramped: RampedRun;
  /** Both by start + 1. */
  readonly #isExact: Uint8Array;
  readonly #exactCosts: Float64Array[] = [];

  constructor(readonly periodCount: number) {
    this.asFirst = new Float64Array(periodCount);
    this.asLast = new Float64Array(periodCount);
    this.asOnly = new Float64Array(periodCount);
    this.prefix = new Float64Array(periodCount + 1);
    this.#isExact = new Uint8Array(periodCount + 1);
    this.ramped = new RampedRun(periodCount);
  }

  load(market: Market): void {
    const { unit } = market;
    this.#isExact.fill(0);
    this.exactStarts.length = 0;
    for (let t = 0; t < this.periodCount; t++) {
      const maxMw = unit.maxMw[t];
      const cost = unit.status[t] === 0 ? 0 : leastNetCost(market, t, maxMw);
      this.prefix[t + 1] = this.prefix[t] + cost;
      const startBinds = unit.startupLimitMw < maxMw && (t > 0 ? unit.status[t - 1] !== 1 : !unit.isInitiallyOn);
      const stopBinds = unit.shutdownLimitMw < maxMw && t + 1 < this.periodCount && unit.status[t + 1] !== 1;
      this.asFirst[t] = startBinds ? leastNetCost(market, t, unit.startupLimitMw) : cost;
      const isSame = startBinds && unit.startupLimitMw === unit.shutdownLimitMw;
      this.asLast[t] = !stopBinds ? cost : isSame ? this.asFirst[t] : leastNetCost(market, t, unit.shutdownLimitMw);
      // More room never costs more, so the lower limit gives the higher cost.
      this.asOnly[t] = Math.max(this.asFirst[t], this.asLast[t]);
    }
  }

  isExact(start: number): boolean {
    return this.#isExact[start + 1] === 1;
  }

  makeExact(market: Market, start: number): void {
    this.#exactCosts[start + 1] ??= new Float64Array(this.periodCount + 1);
    this.ramped.writeCosts(market, start, this.#exactCosts[start + 1]);
    this.#isExact[start + 1] = 1;
    if (start !== INITIAL_RUN) this.exactStarts.push(start);
  }

  /** `end` is the first period off, or the number of periods. */
  of(start: number, end: number): number {
    if (this.#isExact[start + 1]) return this.#exactCosts[start + 1][end];
    if (start === end - 1) return this.asOnly[start];
    const throughLast = this.prefix[end - 1] + this.asLast[end - 1];
    return start === INITIAL_RUN ? throughLast : this.asFirst[start] - this.prefix[start + 1] + throughLast;
  }

  /** Writes the run's best outputs if no ramp bound. Tells whether they keep the ramps, reserve included. */
  writeFreeOutputs(market: Market, start: number, end: number, mw: Float64Array): boolean {
    const { unit, up, down } = market;
    let beforeMw = start === INITIAL_RUN ? unit.initialMw : undefined;
    for (let t = Math.max(0, start); t < end; t++) {
      const topMw = topMwOf(unit, t, t === start, t === end - 1 && end < this.periodCount);
      mw[t] = bestOutputMw(market, t, topMw);
      if (unit.isRampBound && beforeMw !== undefined) {
        if ((up.price[t] > 0 ? topMw : mw[t]) > beforeMw + unit.rampUpMw) return false;
        if ((down.price[t] > 0 ? unit.minMw[t] : mw[t]) < beforeMw - unit.rampDownMw) return false;
      }
      beforeMw = mw[t];
    }
    return true;
  }
}

function leastNetCost(market: Market, t: number, topMw: number): number {
  return topMw < market.unit.minMw[t] ? Infinity : netCostAt(market, t, topMw, bestOutputMw(market, t, topMw));
}
