import { topMwOf, topOutputMwOf } from "../../core/problem.js";
import { type Optima, type UnitAtPrices, writeOptima } from "./period.js";
import { INITIAL_RUN, RampedRun } from "./ramped-run.js";

/**
 * The net cost of every run of periods on. Without ramps it is a prefix sum. With them that sum is a lower bound, which
 * stands in until the runs from a start are made exact.
 */
export class RunCosts {
  /** By period: its net cost as the first of a run, and as the last. */
  readonly asFirst: Float64Array;
  readonly asLast: Float64Array;
  /** The net cost of all periods before an index, each in the middle of a run. */
  readonly prefix: Float64Array;
  readonly exactStarts: number[] = [];
  readonly ramped: RampedRun;
  /** Both by start + 1. The costs are then by the first period off, or the number of periods. */
  readonly isExact: Uint8Array;
  readonly exactCosts: Float64Array[] = [];
  /** With no limit but the maximum, with the start-up limit, and with the shutdown limit. */
  readonly #free: Optima;
  readonly #first: Optima;
  readonly #last: Optima;

  constructor(readonly periodCount: number) {
    const optima = (): Optima => ({ netCost: new Float64Array(periodCount), mw: new Float64Array(periodCount) });
    this.#free = optima();
    this.#first = optima();
    this.#last = optima();
    this.asFirst = this.#first.netCost;
    this.asLast = this.#last.netCost;
    this.prefix = new Float64Array(periodCount + 1);
    this.isExact = new Uint8Array(periodCount + 1);
    this.ramped = new RampedRun(periodCount);
  }

  load(priced: UnitAtPrices): void {
    const { periodCount, prefix } = this;
    const { isStartCapped, stopsAsItStarts, trips } = priced.unit;
    this.isExact.fill(0);
    // Setting `length` is slower in this hot path.
    while (this.exactStarts.length > 0) this.exactStarts.pop();
    this.ramped.forget();
    writeOptima(priced, "middle", this.#free);
    const { netCost } = this.#free;
    for (let t = 0; t < periodCount; t++) prefix[t + 1] = prefix[t] + netCost[t];

    if (isStartCapped) writeOptima(priced, "first", this.#first);
    else copy(this.#free, this.#first);
    if (stopsAsItStarts) copy(this.#first, this.#last);
    else writeOptima(priced, "last", this.#last);
    // Neither the horizon's end nor a trip keeps the shutdown limit.
    this.#last.netCost[periodCount - 1] = netCost[periodCount - 1];
    for (let t = 1; trips && t < periodCount; t++) if (trips[t]) this.#last.netCost[t - 1] = netCost[t - 1];
  }

  /** The net cost of a run that ends just before `end`: a lower bound, until its start is made exact. */
  of(start: number, end: number): number {
    const { prefix, asFirst, asLast } = this;
    if (end === 0) return 0;
    if (this.isExact[start + 1]) return this.exactCosts[start + 1][end];
    if (start === end - 1) return Math.max(asFirst[start], asLast[start]);
    return prefix[end - 1] + asLast[end - 1] + (start === INITIAL_RUN ? 0 : asFirst[start] - prefix[start + 1]);
  }

  makeExact(priced: UnitAtPrices, start: number): void {
    this.exactCosts[start + 1] ??= new Float64Array(this.periodCount + 1);
    this.ramped.writeCosts(priced, start, this.exactCosts[start + 1]);
    this.isExact[start + 1] = 1;
    if (start !== INITIAL_RUN) this.exactStarts.push(start);
  }

  /** Writes the run's best outputs if no ramp bound. Tells whether they keep the ramps, reserve included. */
  writeFreeOutputs(priced: UnitAtPrices, start: number, end: number, mw: Float64Array): boolean {
    const { unit, up, down } = priced;
    let beforeMw = (start === INITIAL_RUN ? unit.initialMw : undefined) ?? Number.NaN;
    for (let t = Math.max(0, start); t < end; t++) {
      const isLast = t === end - 1 && end < this.periodCount && !unit.trips?.[end];
      const isStopTighter = isLast && (t !== start || topOutputMwOf(unit, t, false, true) < unit.startupLimitMw[t]);
      // In a run of one period, the stop may cap the output and the start the reserve.
      if (isStopTighter && t === start && unit.startupLimitMw[t] < topMwOf(unit, t, false, true)) return false;
      mw[t] = (isStopTighter ? this.#last : t === start ? this.#first : this.#free).mw[t];
      // With no period before, these comparisons fail on NaN.
      if (unit.isRampBound) {
        const upMw = up.price[t] > 0 ? up.paidRampMw(t, topMwOf(unit, t, false, isLast) - mw[t]) : 0;
        if (mw[t] + upMw > beforeMw + unit.rampUpMw[t]) return false;
        if (mw[t] - down.paidRampMw(t, mw[t] - unit.minMw[t]) < beforeMw - unit.rampDownMw[t]) return false;
      }
      beforeMw = mw[t];
    }
    return true;
  }
}

function copy(from: Optima, to: Optima): void {
  to.netCost.set(from.netCost);
  to.mw.set(from.mw);
}
