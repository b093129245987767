import { entryOrLast, type Unit } from "../../core/problem.js";
import { INITIAL_RUN } from "./ramped-run.js";
import type { RunCosts } from "./run-costs.js";
import type { SwitchCosts } from "./switch-costs.js";
import type { Run } from "./unit-runs.js";

const NEVER_ON = -1;

/** The least costs of arriving at each start and stop, with a given number of starts used, and where they came from. */
class Layer {
  readonly toStart: Float64Array;
  readonly toStop: Float64Array;
  readonly stopBefore: Int32Array;
  readonly startBefore: Int32Array;

  constructor(periodCount: number) {
    this.toStart = new Float64Array(periodCount + 1);
    this.toStop = new Float64Array(periodCount + 1);
    this.stopBefore = new Int32Array(periodCount + 1);
    this.startBefore = new Int32Array(periodCount + 1);
  }
}

/** A unit's cheapest commitment, as a path that alternates between runs on and times off. */
export class ShortestPath {
  runs: Run[] = [];
  readonly #layers: Layer[] = [];

  constructor(
    readonly costs: RunCosts,
    readonly switchCosts: SwitchCosts,
  ) {}

  /** Returns the least net cost, or Infinity if the unit's rules allow no commitment, and sets `runs`. */
  find(unit: Unit, status: Int8Array): number {
    const cost = this.#findWithin(unit, status, undefined);
    if (this.runs.length <= unit.maxStarts) return cost;
    if (this.runs.filter(({ start }) => start !== INITIAL_RUN).length <= unit.maxStarts) return cost;
    return this.#findWithin(unit, status, unit.maxStarts);
  }

  /** With a limit on starts, each start moves up a layer. Without, all share one. */
  #findWithin(unit: Unit, status: Int8Array, maxStarts: number | undefined): number {
    const { periodCount } = this.costs;
    let lastOn = periodCount - 1;
    while (lastOn >= 0 && status[lastOn] !== 1) lastOn--;
    const step = maxStarts === undefined ? 0 : 1;
    let best = unit.isInitiallyOn || lastOn >= 0 ? Infinity : 0;
    let bestLevel = 0;
    let end = NEVER_ON;
    for (let level = 0; level <= (maxStarts ?? 0); level++) {
      this.#layers[level] ??= new Layer(periodCount);
      const layer = this.#layers[level];
      this.#sweep(unit, status, layer, level >= step ? this.#layers[level - step] : undefined, level, level - step);
      for (let stop = lastOn + 1; stop <= periodCount; stop++) {
        if (layer.toStop[stop] >= best) continue;
        best = layer.toStop[stop];
        bestLevel = level;
        end = stop;
      }
    }
    this.runs = [];
    for (let level = bestLevel; end > 0; level -= step) {
      const start = this.#layers[level].startBefore[end];
      this.runs.push({ start, end });
      end = start === INITIAL_RUN ? NEVER_ON : this.#layers[level].stopBefore[start];
    }
    return best;
  }

  #sweep(
    unit: Unit,
    status: Int8Array,
    layer: Layer,
    below: Layer | undefined,
    level: number,
    levelBelow: number,
  ): void {
    const { periodCount, exactStarts, exactCosts, isExact, prefix, asFirst, asLast } = this.costs;
    const { atStart, atStop } = this.switchCosts;
    const { toStart, toStop, startBefore, stopBefore } = layer;
    const { minUpPeriods, minDownPeriods, restartCost, firstStartCost, mayStart, mayStop, shutdownCost, trips } = unit;
    const toStopBelow = (below ?? layer).toStop;
    const longRun = Math.max(2, minUpPeriods);
    const longRest = Math.max(minDownPeriods, restartCost.length - 1);
    const coldStartCost = restartCost[restartCost.length - 1];
    let lastOff = -1;
    let lastOn = -1;
    // Long runs differ only in a term of their start, and long rests only in their stop, so the best of each is enough.
    let openStart = 0;
    let openCost = Infinity;
    let coldStop = 0;
    let coldCost = Infinity;

    for (let t = 0; t <= periodCount; t++) {
      const ripe = t - longRun;
      if (ripe > lastOff && isExact[ripe + 1] === 0 && toStart[ripe] + asFirst[ripe] - prefix[ripe + 1] < openCost) {
        openCost = toStart[ripe] + asFirst[ripe] - prefix[ripe + 1];
        openStart = ripe;
      }
      let best = Infinity;
      let from = INITIAL_RUN;
      const isEnd = t === periodCount;
      // Like the horizon's end, a trip cuts a run of any length, for free.
      const isCut = isEnd || trips?.[t] === true;
      if (isEnd || (status[t] !== 1 && mayStop[t])) {
        const throughLast = t === 0 ? 0 : prefix[t - 1] + asLast[t - 1];
        if (level === 0 && unit.isInitiallyOn && lastOff < 0)
          best = t > 0 && isExact[0] ? exactCosts[0][t] : throughLast;
        if (openCost + throughLast < best) {
          best = openCost + throughLast;
          from = openStart;
        }
        const latestStart = t - (isCut ? 1 : minUpPeriods);
        const shortCount = Math.max(0, latestStart - Math.max(ripe, lastOff));
        for (let k = 0; k < shortCount + exactStarts.length; k++) {
          const start = k < shortCount ? latestStart - k : exactStarts[k - shortCount];
          if (start <= lastOff || start > latestStart) continue;
          let cost = asFirst[start] - prefix[start + 1] + throughLast;
          if (isExact[start + 1]) cost = exactCosts[start + 1][t];
          // More room never costs more, so in a run of one period the lower limit gives the higher cost.
          else if (start === t - 1) cost = Math.max(asFirst[start], asLast[start]);
          if (toStart[start] + cost < best) {
            best = toStart[start] + cost;
            from = start;
          }
        }
      }
      toStop[t] = best + atStop[t] + (isCut ? 0 : shutdownCost);
      startBefore[t] = from;
      if (isEnd) return;

      best = Infinity;
      from = NEVER_ON;
      if (below && t - longRest > lastOn && toStopBelow[t - longRest] < coldCost) {
        coldStop = t - longRest;
        coldCost = toStopBelow[coldStop];
      }
      if (below && status[t] !== 0 && mayStart[t]) {
        if (levelBelow === 0 && !unit.isInitiallyOn && lastOn < 0) best = entryOrLast(firstStartCost, t);
        if (coldCost + coldStartCost < best) {
          best = coldCost + coldStartCost;
          from = coldStop;
        }
        for (let stop = Math.max(lastOn, t - longRest) + 1; stop <= t - minDownPeriods; stop++) {
          const cost = toStopBelow[stop] + restartCost[t - stop];
          if (cost < best) {
            best = cost;
            from = stop;
          }
        }
      }
      toStart[t] = best + atStart[t];
      stopBefore[t] = from;

      if (status[t] === 0) {
        lastOff = t;
        openCost = Infinity;
      } else if (status[t] === 1) {
        lastOn = t;
        coldCost = Infinity;
      }
    }
  }
}
