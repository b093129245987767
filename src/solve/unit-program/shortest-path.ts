import { entryOrLast, type Unit } from "../../scenario/problem.js";
import { INITIAL_RUN } from "./ramped-run.js";
import type { RunCosts } from "./run-costs.js";

/** On from `start` until just before `end`. */
export interface Run {
  start: number;
  end: number;
}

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

  constructor(readonly costs: RunCosts) {}

  /** Returns the least net cost, or Infinity if the unit's rules allow no commitment, and sets `runs`. */
  find(unit: Unit, status: Int8Array): number {
    const cost = this.#findWithin(unit, status, undefined);
    if (this.runs.filter(({ start }) => start !== INITIAL_RUN).length <= unit.maxStarts) return cost;
    return this.#findWithin(unit, status, unit.maxStarts);
  }

  /** With a limit on starts, each start moves up a layer. Without, all share one. */
  #findWithin(unit: Unit, status: Int8Array, maxStarts: number | undefined): number {
    const { periodCount } = this.costs;
    const lastOn = status.lastIndexOf(1);
    const step = maxStarts === undefined ? 0 : 1;
    let [best, bestLevel, bestStop] = [unit.isInitiallyOn || lastOn >= 0 ? Infinity : 0, 0, NEVER_ON];
    for (let level = 0; level <= (maxStarts ?? 0); level++) {
      this.#layers[level] ??= new Layer(periodCount);
      const layer = this.#layers[level];
      this.#sweep(unit, status, layer, level >= step ? this.#layers[level - step] : undefined, level, level - step);
      for (let stop = lastOn + 1; stop <= periodCount; stop++) {
        if (layer.toStop[stop] < best) [best, bestLevel, bestStop] = [layer.toStop[stop], level, stop];
      }
    }
    this.runs = [];
    for (let [level, end] = [bestLevel, bestStop]; end > 0; level -= step) {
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
    const { costs } = this;
    const { periodCount, exactStarts } = costs;
    const { toStart, toStop } = layer;
    const { minUpPeriods, minDownPeriods, restartCost } = unit;
    const [longRun, longRest] = [Math.max(2, minUpPeriods), Math.max(minDownPeriods, restartCost.length - 1)];
    let [lastOff, lastOn] = [-1, -1];
    // Long runs differ only in a term of their start, and long rests only in their stop, so the best of each is enough.
    let [openStart, openCost, coldStop, coldCost] = [0, Infinity, 0, Infinity];

    for (let t = 0; t <= periodCount; t++) {
      const ripe = t - longRun;
      if (ripe > lastOff && toStart[ripe] < Infinity && !costs.isExact(ripe)) {
        const cost = toStart[ripe] + costs.asFirst[ripe] - costs.prefix[ripe + 1];
        if (cost < openCost) {
          openCost = cost;
          openStart = ripe;
        }
      }
      let best = Infinity;
      let from = INITIAL_RUN;
      const isEnd = t === periodCount;
      if (isEnd || (status[t] !== 1 && unit.mayStop[t])) {
        if (level === 0 && unit.isInitiallyOn && lastOff < 0) best = t === 0 ? 0 : costs.of(INITIAL_RUN, t);
        const latestStart = t - (isEnd ? 1 : minUpPeriods);
        const shortCount = Math.max(0, latestStart - Math.max(ripe, lastOff));
        for (let k = openCost < Infinity ? -1 : 0; k < shortCount + exactStarts.length; k++) {
          const start = k < 0 ? openStart : k < shortCount ? latestStart - k : exactStarts[k - shortCount];
          if (start <= lastOff || start > latestStart) continue;
          const cost = toStart[start] + costs.of(start, t);
          if (cost < best) {
            best = cost;
            from = start;
          }
        }
      }
      toStop[t] = isEnd ? best : best + unit.shutdownCost;
      layer.startBefore[t] = from;
      if (isEnd) return;

      best = Infinity;
      from = NEVER_ON;
      if (below && t - longRest > lastOn && below.toStop[t - longRest] < coldCost) {
        coldStop = t - longRest;
        coldCost = below.toStop[coldStop];
      }
      if (below && status[t] !== 0 && unit.mayStart[t]) {
        if (levelBelow === 0 && !unit.isInitiallyOn && lastOn < 0) best = entryOrLast(unit.firstStartCost, t);
        if (coldCost + restartCost[restartCost.length - 1] < best) {
          best = coldCost + restartCost[restartCost.length - 1];
          from = coldStop;
        }
        for (let stop = Math.max(lastOn, t - longRest) + 1; stop <= t - minDownPeriods; stop++) {
          const cost = below.toStop[stop] + restartCost[t - stop];
          if (cost < best) {
            best = cost;
            from = stop;
          }
        }
      }
      toStart[t] = best;
      layer.stopBefore[t] = from;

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
