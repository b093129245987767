import { topMwOf, topOutputMwOf } from "../../core/problem.js";
import { CappedStep } from "./capped-step.js";
import type { UnitAtPrices } from "./period.js";
import { Polyline } from "./polyline.js";

/** The start of the run that a unit is already in when the horizon begins. */
export const INITIAL_RUN = -1;

/** The exact dispatch of one run under ramps, by a forward pass over the least net cost of reaching each output. */
export class RampedRun {
  #reached = new Polyline();
  #next = new Polyline();
  readonly #scratch = new Polyline();
  /** By period: the best output of the period before, had ramps no limit; or the step that can tell. */
  readonly #idealBeforeMw: Float64Array;
  readonly #cappedSteps: (CappedStep | undefined)[];
  readonly #stepPool: CappedStep[] = [];
  /** The start of the run whose pass to the horizon's end is still in place. */
  #passedFrom?: number;
  #hasPassed = false;

  /** By period: what an earlier pass at these prices reached there, that pass's costs, and the first end that it may have. */
  readonly #earlier: { reached: Polyline; costs?: Float64Array; firstEnd: number }[];

  constructor(readonly periodCount: number) {
    this.#earlier = Array.from({ length: periodCount }, () => ({ reached: new Polyline(), firstEnd: 0 }));
    this.#idealBeforeMw = new Float64Array(periodCount);
    this.#cappedSteps = new Array(periodCount).fill(undefined);
  }

  /** To be called when the unit or the prices change. */
  forget(): void {
    this.#passedFrom = undefined;
    if (this.#hasPassed) for (const earlier of this.#earlier) earlier.costs = undefined;
    this.#hasPassed = false;
  }

  /** Writes the net cost of the run for each first period off, the horizon's end included. */
  writeCosts(priced: UnitAtPrices, start: number, costs: Float64Array): void {
    const { unit } = priced;
    costs.fill(Infinity);
    this.#passedFrom = undefined;
    this.#hasPassed = true;
    const firstEnd = start === INITIAL_RUN ? 0 : start + unit.minUpPeriods;
    for (let t = Math.max(0, start); t < this.periodCount && unit.status[t] !== 0; t++) {
      const end = t + 1;
      const mayStop =
        end < this.periodCount && end >= firstEnd && unit.mayStop[end] && unit.status[end] !== 1 && !unit.trips?.[end];
      const stopMw = mayStop ? topOutputMwOf(unit, t, false, true) : Infinity;
      const stopBinds = stopMw < unit.maxMw[t];
      // The shutdown limit caps reserve too. While that earns nothing, the limit only cuts the outputs short.
      const capsEarnings = stopBinds && priced.up.price[t] > 0;
      if (capsEarnings) costs[end] = this.#step(priced, start, t, true);
      const cost = this.#step(priced, start, t, false);
      if (cost === Infinity) return;
      if (!stopBinds) costs[end] = cost;
      else if (!capsEarnings && stopMw >= unit.minMw[t]) costs[end] = this.#next.leastUpTo(stopMw);
      this.#advance();
      if (end === this.periodCount) this.#passedFrom = start;
      else if (this.#joinsEarlierPass(t, costs, firstEnd)) return;
    }
  }

  /** A run soon forgets its start. From then on its costs are those of any other run, but for a constant. */
  #joinsEarlierPass(t: number, costs: Float64Array, firstEnd: number): boolean {
    const earlier = this.#earlier[t];
    if (!earlier.costs || earlier.firstEnd > Math.max(firstEnd, t + 2)) {
      earlier.costs = costs;
      earlier.firstEnd = firstEnd;
      earlier.reached.setWithKinks(this.#reached, Infinity, Infinity);
      return false;
    }
    const offset = this.#reached.offsetFrom(earlier.reached);
    if (offset === undefined) return false;
    for (let end = t + 2; end < costs.length; end++) costs[end] = earlier.costs[end] + offset;
    return true;
  }

  writeOutputs(priced: UnitAtPrices, start: number, end: number, mw: Float64Array): void {
    const first = Math.max(0, start);
    const isInPlace = this.#passedFrom === start && end === this.periodCount;
    if (!isInPlace) this.#passedFrom = undefined;
    for (let t = first; t < end && !isInPlace; t++) {
      this.#step(priced, start, t, t === end - 1 && end < this.periodCount);
      this.#advance();
    }
    mw[end - 1] = this.#reached.x[this.#reached.lowestIndex()];
    const { rampUpMw, rampDownMw, minMw, maxMw } = priced.unit;
    for (let t = end - 1; t > first; t--) {
      const withinRampsMw = Math.min(mw[t] + rampDownMw[t], Math.max(mw[t] - rampUpMw[t], this.#idealBeforeMw[t]));
      const beforeMw = this.#cappedSteps[t]?.bestBeforeMw(mw[t]) ?? withinRampsMw;
      mw[t - 1] = Math.min(maxMw[t - 1], Math.max(minMw[t - 1], beforeMw));
    }
  }

  #advance(): void {
    const reached = this.#next;
    this.#next = this.#reached;
    this.#reached = reached;
  }

  /** Extends the run by period `t` into `#next`, and returns its least net cost. */
  #step(priced: UnitAtPrices, start: number, t: number, isLast: boolean): number {
    const { unit, energyPrice, up, down } = priced;
    const reach = this.#scratch;
    const next = this.#next;
    const minMw = unit.minMw[t];
    const rampUpMw = unit.rampUpMw[t];
    const rampDownMw = unit.rampDownMw[t];
    const topMw = topMwOf(unit, t, t === start, isLast);
    const isFirst = t === Math.max(0, start);
    const isTied = !isFirst || (start === INITIAL_RUN && unit.initialMw !== undefined);
    if (isFirst && isTied) this.#reached.setLevel(unit.initialMw ?? 0, unit.initialMw ?? 0);
    this.#cappedSteps[t] = undefined;

    let price = energyPrice[t];
    if (!isTied) writeFreeReach(priced, t, topMw, reach);
    else if (up.isLinearAt(t) && down.isLinearAt(t)) {
      // The unit holds all its room, min(top, before + rampUp) − p and p − max(min, before − rampDown), which separates.
      const upPrice = up.price[t];
      const downPrice = down.price[t];
      const upBendMw = upPrice > 0 ? topMw - rampUpMw : Infinity;
      const downBendMw = downPrice > 0 ? minMw + rampDownMw : Infinity;
      reach.setWithKinks(this.#reached, Math.min(upBendMw, downBendMw), Math.max(upBendMw, downBendMw));
      for (let i = 0; i < reach.count && upPrice + downPrice > 0; i++) {
        const beforeMw = reach.x[i];
        reach.y[i] += downPrice * Math.max(minMw, beforeMw - rampDownMw);
        reach.y[i] -= upPrice * Math.min(topMw, beforeMw + rampUpMw);
      }
      const lowest = reach.lowestIndex();
      this.#idealBeforeMw[t] = reach.x[lowest];
      reach.spread(lowest, rampDownMw, rampUpMw);
      price += downPrice - upPrice;
    } else {
      this.#stepPool[t] ??= new CappedStep(t);
      this.#stepPool[t].load(priced, this.#reached, topMw).writeReach(reach);
      this.#cappedSteps[t] = this.#stepPool[t];
    }
    next.setSum(reach, priced.curves[t], isLast ? topOutputMwOf(unit, t, t === start, true) : topMw, price);
    return next.count === 0 ? Infinity : next.y[next.lowestIndex()];
  }
}

/** With no period before it to ramp from, every output is in reach and only the reserve revenue differs. */
function writeFreeReach({ unit, up, down }: UnitAtPrices, t: number, topMw: number, reach: Polyline): void {
  const minMw = unit.minMw[t];
  const add = (mw: number): void => {
    if (mw >= minMw && mw <= topMw) reach.lower(mw, -up.earnings(t, topMw - mw) - down.earnings(t, mw - minMw));
  };
  reach.count = 0;
  for (const mw of down.kinksMw(t).capacity) add(minMw + mw);
  for (const mw of up.kinksMw(t).capacity) add(topMw - mw);
}
