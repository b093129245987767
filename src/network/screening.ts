import { lowest } from "../core/fields.js";
import type { Circuit } from "./circuit.js";

/** sign·flow ≤ limit, for one line and period, with nothing lost or after a loss. */
export interface LineLimit {
  line: number;
  /** The lost line, or the number of a joint loss. */
  loss?: number;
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

/** A solution, as far as the flows need more of it than the buses' injections. */
export interface Dispatched {
  shiftMw: Map<number, number[]>;
  unitMw(unit: number, t: number): number;
  paidOverloadMw(line: number, t: number, loss?: number): number;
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
  /** By line, then by the circuit's periods. */
  readonly #flowMw: Float64Array;
  /** By bus, then by the circuit's periods. */
  readonly #fixedMw: Float64Array;
  readonly #injectionMw: Float64Array;
  readonly #keptLosses: Int32Array;

  constructor(readonly circuit: Circuit) {
    const {
      problem: { lines, demandMw },
      periods,
      topology,
    } = circuit;
    this.#flowMw = new Float64Array(lines.length * periods.length);
    this.#fixedMw = new Float64Array(demandMw.length * periods.length);
    for (const [bus, mw] of demandMw.entries()) {
      for (let k = 0; k < periods.length; k++) this.#fixedMw[bus * periods.length + k] = -mw[periods[k]];
    }
    this.#injectionMw = this.#fixedMw.slice();
    this.#keptLosses = new Int32Array(topology.contingencies.length);
  }

  /** By bus, then by the circuit's periods: fixed demand, with the sign of an injection. The next call reuses the array. */
  fixedInjections(): Float64Array {
    this.#injectionMw.set(this.#fixedMw);
    return this.#injectionMw;
  }

  /** By the circuit's periods: each line's worst broken limit that is not paid for, worst first. It uses the injections up. */
  brokenLimits(injectionMw: Float64Array, { shiftMw, unitMw, paidOverloadMw }: Dispatched): BrokenLimit[][] {
    const {
      problem: { lines },
      periods,
      watchedLines,
    } = this.circuit;
    const count = periods.length;
    const flowMw = this.#flowMw;
    const peakMw = this.#writeFlows(injectionMw, shiftMw);
    const largestMw = peakMw.reduce((most, mw) => Math.max(most, mw), 0);
    const found = periods.map((): BrokenLimit[] => []);
    const worst: (BrokenLimit | undefined)[] = found.map(() => undefined);
    let isAnyBroken = false;

    const note = (
      line: number,
      k: number,
      mw: number,
      limitMw: number,
      reverseLimitMw: number,
      loss?: number,
    ): void => {
      const excessMw = mw > 0 ? mw - limitMw : -mw - reverseLimitMw;
      if (excessMw <= BROKEN_BY_MW + (worst[k]?.excessMw ?? 0)) return;
      const paysEach = lines[line].emergencyOverloadCost !== undefined;
      if (paysEach && excessMw <= BROKEN_BY_MW + paidOverloadMw(line, periods[k], loss)) return;
      worst[k] = { line, loss, periodIndex: periods[k], sign: Math.sign(mw), excessMw };
      isAnyBroken = true;
    };

    /**
     * Notes where the line breaks its limits, with `lostLine` out if one is given. Returns the headroom: how far a loss must
     * move the flow to break an emergency limit by more than the worst excess so far.
     */
    const scan = (line: number, factor: number, lostLine?: number): number => {
      const { emergencyLimitMw, reverseEmergencyLimitMw } = lines[line];
      const limitMw = lostLine === undefined ? lines[line].limitMw : emergencyLimitMw;
      const reverseLimitMw = lostLine === undefined ? lines[line].reverseLimitMw : reverseEmergencyLimitMw;
      let headroomMw = Infinity;
      const lost = (lostLine ?? line) * count;
      for (let k = 0; k < count; k++) {
        const t = periods[k];
        const ownMw = flowMw[line * count + k];
        note(line, k, ownMw + factor * flowMw[lost + k], limitMw[t], reverseLimitMw[t], lostLine);
        headroomMw = Math.min(
          headroomMw,
          Math.min(emergencyLimitMw[t] - ownMw, reverseEmergencyLimitMw[t] + ownMw) + (worst[k]?.excessMw ?? 0),
        );
      }
      return headroomMw;
    };

    const joint = periods.flatMap((t, k) =>
      this.circuit.jointLossesIn(t).map(({ loss, lines: lost, units }) => {
        const displaced = [
          ...lost.map(({ index, factors }) => ({ factors, mw: flowMw[index * count + k] })),
          ...units.map(({ index, factors }) => ({ factors, mw: unitMw(index, t) })),
        ];
        return { k, loss, displaced, lostLines: lost.map(({ index }) => index) };
      }),
    );

    for (const line of watchedLines) {
      let headroomMw = scan(line, 0);
      const { lostLines, factors } = this.#lossesOf(line, headroomMw, largestMw);
      for (let k = 0; k < factors.length; k++) {
        if (Math.abs(factors[k]) * peakMw[lostLines[k]] > headroomMw) headroomMw = scan(line, factors[k], lostLines[k]);
      }
      for (const { k, loss, displaced, lostLines } of joint) {
        let movedMw = 0;
        for (const { factors, mw } of displaced) movedMw += factors[line] * mw;
        if (Math.abs(movedMw) <= headroomMw || lostLines.includes(line)) continue;
        const { emergencyLimitMw, reverseEmergencyLimitMw } = lines[line];
        note(
          line,
          k,
          flowMw[line * count + k] + movedMw,
          emergencyLimitMw[periods[k]],
          reverseEmergencyLimitMw[periods[k]],
          loss,
        );
      }
      if (!isAnyBroken) continue;
      for (const [k, limit] of worst.entries()) {
        if (limit && limit.excessMw > paidOverloadMw(line, periods[k], limit.loss) + BROKEN_BY_MW) found[k].push(limit);
      }
      worst.fill(undefined);
      isAnyBroken = false;
    }
    return found.map((limits) => limits.sort((a, b) => b.excessMw - a.excessMw));
  }

  /** Returns each line's largest flow. */
  #writeFlows(injectionMw: Float64Array, shiftMw: Dispatched["shiftMw"]): Float64Array {
    const { branches, periods, laplacian } = this.circuit;
    const count = periods.length;
    const angles = laplacian.solveSets(injectionMw, count);
    const flowMw = this.#flowMw;
    const peakMw = new Float64Array(branches.length);
    for (let line = 0, slot = 0; line < peakMw.length; line++) {
      const { from, to, reactance = Infinity } = branches[line];
      const shiftedMw = shiftMw.get(line);
      let mostMw = 0;
      for (let k = 0; k < count; k++) {
        const mw =
          (angles[from * count + k] - angles[to * count + k]) / reactance + (shiftedMw ? shiftedMw[periods[k]] : 0);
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
    const { contingencies } = this.circuit.topology;
    const all = this.circuit.outageFactorsOn(line);
    const { emergencyLimitMw, reverseEmergencyLimitMw, emergencyOverloadCost } = this.circuit.problem.lines[line];
    const limitMw = Math.min(lowest(emergencyLimitMw), lowest(reverseEmergencyLimitMw));
    const weakFactor = Math.min(WEAK_SHARE * limitMw, headroomMw / 2) / largestMw;
    const kept = this.#keptLosses;
    let keptCount = 0;
    let largestLeftOut = -1;
    let hasUnmovingLoss = false;
    for (let loss = 0; loss < all.length; loss++) {
      const size = Math.abs(all[loss]);
      if (size === 0) {
        // All losses that leave the line's flow as it is give the same limit, so one stands for them, unless each pays.
        if (!hasUnmovingLoss) kept[keptCount++] = loss;
        hasUnmovingLoss = emergencyOverloadCost === undefined;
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
