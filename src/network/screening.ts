import { lowest } from "../core/fields.js";
import type { Problem } from "../core/problem.js";
import type { Laplacian } from "./laplacian.js";

/** sign·flow ≤ limit, for one line and period, with all lines in service or one lost. */
export interface LineLimit {
  line: number;
  lostLine?: number;
  periodIndex: number;
  sign: number;
}

export interface BrokenLimit extends LineLimit {
  excessMw: number;
}

/** The losses that move a line's flow most, with their line outage distribution factors (LODFs). */
interface Losses {
  lostLines: Int32Array;
  factors: Float64Array;
  /** No loss that is left out has a larger factor. It is -1 if none with any effect is left out. */
  largestLeftOut: number;
}

interface Screened {
  problem: Problem;
  laplacian: Laplacian;
  watchedLines: number[];
  outageFactorsOn(line: number): Float64Array;
}

const BROKEN_BY_MW = 1e-6;
/** A loss is left out of a line's short list if it can move no more than this share of the line's limit. */
const WEAK_SHARE = 0.05;

/**
 * Finds the limits that a dispatch breaks, exactly. Of all pairs of a line and a loss, few can matter: each line keeps a
 * short list of losses, which is made longer when the line comes so near its limit that the others could break it.
 */
export class Screening {
  readonly #losses: (Losses | undefined)[] = [];
  /** By line, then period. */
  readonly #flowMw: Float64Array;
  /** By bus, then period. */
  readonly #fixedMw: Float64Array;
  readonly #injectionMw: Float64Array;
  readonly #keptLosses: Int32Array;

  constructor(readonly grid: Screened) {
    const { lines, periodCount, demandMw, topology } = grid.problem;
    this.#flowMw = new Float64Array(lines.length * periodCount);
    this.#fixedMw = new Float64Array(demandMw.length * periodCount);
    for (const [bus, mw] of demandMw.entries()) {
      for (let t = 0; t < periodCount; t++) this.#fixedMw[bus * periodCount + t] = -mw[t];
    }
    this.#injectionMw = this.#fixedMw.slice();
    this.#keptLosses = new Int32Array(topology.contingencies.length);
  }

  /** By bus, then period: fixed demand, with the sign of an injection. The next call reuses the array. */
  fixedInjections(): Float64Array {
    this.#injectionMw.set(this.#fixedMw);
    return this.#injectionMw;
  }

  /** By period: each line's worst broken limit, worst first. Takes injections by bus, then period, and uses them up. */
  brokenLimits(injectionMw: Float64Array, paidOverloadMw: (line: number, t: number) => number): BrokenLimit[][] {
    const { lines, periodCount } = this.grid.problem;
    const flowMw = this.#flowMw;
    const peakMw = this.#writeFlows(injectionMw);
    const largestMw = peakMw.reduce((most, mw) => Math.max(most, mw), 0);
    const found = Array.from({ length: periodCount }, (): BrokenLimit[] => []);
    const worst: (BrokenLimit | undefined)[] = found.map(() => undefined);
    let isAnyBroken = false;
    /**
     * Records in `worst` where the line breaks `limitMw`, with `lostLine` out if one is given. Returns the headroom: how far
     * a loss must move the flow to break the emergency limit by more than the worst excess so far.
     */
    const scan = (line: number, limitMw: number[], factor: number, lostLine?: number): number => {
      const { emergencyLimitMw } = lines[line];
      let headroomMw = Infinity;
      const own = line * periodCount;
      const lost = (lostLine ?? line) * periodCount;
      for (let t = 0; t < periodCount; t++) {
        const mw = flowMw[own + t] + factor * flowMw[lost + t];
        const excessMw = Math.abs(mw) - limitMw[t];
        if (excessMw > BROKEN_BY_MW + (worst[t]?.excessMw ?? 0)) {
          worst[t] = { line, lostLine, periodIndex: t, sign: Math.sign(mw), excessMw };
          isAnyBroken = true;
        }
        headroomMw = Math.min(headroomMw, emergencyLimitMw[t] + (worst[t]?.excessMw ?? 0) - Math.abs(flowMw[own + t]));
      }
      return headroomMw;
    };

    for (const line of this.grid.watchedLines) {
      const { limitMw, emergencyLimitMw } = lines[line];
      let headroomMw = scan(line, limitMw, 0);
      const { lostLines, factors } = this.#lossesOf(line, headroomMw, largestMw);
      for (let k = 0; k < factors.length; k++) {
        if (Math.abs(factors[k]) * peakMw[lostLines[k]] <= headroomMw) continue;
        headroomMw = scan(line, emergencyLimitMw, factors[k], lostLines[k]);
      }
      if (!isAnyBroken) continue;
      for (const [t, limit] of worst.entries()) {
        if (limit && limit.excessMw > paidOverloadMw(line, t) + BROKEN_BY_MW) found[t].push(limit);
      }
      worst.fill(undefined);
      isAnyBroken = false;
    }
    return found.map((limits) => limits.sort((a, b) => b.excessMw - a.excessMw));
  }

  /** Returns each line's largest flow. */
  #writeFlows(injectionMw: Float64Array): Float64Array {
    const { lines, periodCount } = this.grid.problem;
    const angles = this.grid.laplacian.solveSets(injectionMw, periodCount);
    const flowMw = this.#flowMw;
    const peakMw = new Float64Array(lines.length);
    for (let line = 0, slot = 0; line < peakMw.length; line++) {
      const { from, to, reactance = Infinity } = lines[line];
      let mostMw = 0;
      for (let t = 0; t < periodCount; t++) {
        const mw = (angles[from * periodCount + t] - angles[to * periodCount + t]) / reactance;
        flowMw[slot++] = mw;
        if (Math.abs(mw) > mostMw) mostMw = Math.abs(mw);
      }
      peakMw[line] = mostMw;
    }
    return peakMw;
  }

  /** A list that holds every loss that could use up the line's headroom. */
  #lossesOf(line: number, headroomMw: number, largestMw: number): Losses {
    const known = this.#losses[line];
    if (known && (known.largestLeftOut < 0 || known.largestLeftOut * largestMw <= headroomMw)) return known;
    const { contingencies } = this.grid.problem.topology;
    const all = this.grid.outageFactorsOn(line);
    const limitMw = lowest(this.grid.problem.lines[line].emergencyLimitMw);
    const weakFactor = Math.min(WEAK_SHARE * limitMw, headroomMw / 2) / largestMw;
    const kept = this.#keptLosses;
    let keptCount = 0;
    let largestLeftOut = -1;
    let hasUnmovingLoss = false;
    for (let loss = 0; loss < all.length; loss++) {
      const size = Math.abs(all[loss]);
      if (size === 0) {
        // All losses that leave the line's flow as it is give the same limit, so one stands for them.
        if (!hasUnmovingLoss) kept[keptCount++] = loss;
        hasUnmovingLoss = true;
      } else if (size >= weakFactor) kept[keptCount++] = loss;
      else if (size > largestLeftOut) largestLeftOut = size;
    }
    const losses = { lostLines: new Int32Array(keptCount), factors: new Float64Array(keptCount), largestLeftOut };
    for (let k = 0; k < keptCount; k++) {
      losses.lostLines[k] = contingencies[kept[k]];
      losses.factors[k] = all[kept[k]];
    }
    this.#losses[line] = losses;
    return losses;
  }
}
