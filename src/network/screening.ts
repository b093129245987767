import { largestSize } from "../core/fields.js";
import type { Circuit } from "./circuit.js";
import { ShortLists } from "./short-lists.js";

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

/** A solution, as far as the flows need more of it than the buses' injections. */
export interface Dispatched {
  shiftMw: Map<number, number[]>;
  unitMw(unit: number, t: number): number;
  paidOverloadMw(line: number, t: number, loss?: number): number;
}

const BROKEN_BY_MW = 1e-6;

/** Finds the limits that a dispatch breaks in one topology, exactly. */
export class Screening {
  readonly #shortLists: ShortLists;
  /** By line, then by the circuit's periods. */
  readonly #flowMw: Float64Array;
  /** By bus, then by the circuit's periods. */
  readonly #fixedMw: Float64Array;
  readonly #injectionMw: Float64Array;

  constructor(readonly circuit: Circuit) {
    const {
      problem: { lines, demandMw },
      periods,
    } = circuit;
    this.#flowMw = new Float64Array(lines.length * periods.length);
    this.#fixedMw = new Float64Array(demandMw.length * periods.length);
    for (const [bus, mw] of demandMw.entries()) {
      for (let k = 0; k < periods.length; k++) this.#fixedMw[bus * periods.length + k] = -mw[periods[k]];
    }
    this.#injectionMw = this.#fixedMw.slice();
    this.#shortLists = new ShortLists(circuit);
  }

  /** By bus, then by the circuit's periods: fixed demand, with the sign of an injection. The next call reuses the array. */
  fixedInjections(): Float64Array {
    this.#injectionMw.set(this.#fixedMw);
    return this.#injectionMw;
  }

  /**
   * By the circuit's periods: each line's worst broken limit that is not paid for, worst first. It follows `writeFlows`,
   * and takes its peaks. No loss of one line moves another's flow by more than `mostMoveMw`.
   */
  brokenLimits(
    peakMw: Float64Array,
    { unitMw, paidOverloadMw }: Dispatched,
    mostMoveMw?: (line: number) => number,
  ): BrokenLimit[][] {
    const {
      problem: { lines },
      periods,
      watchedLines,
    } = this.circuit;
    const count = periods.length;
    const flowMw = this.#flowMw;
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

    const jointMoveMw = this.#mostJointMovesMw(peakMw, unitMw);

    for (const line of watchedLines) {
      let headroomMw = scan(line, 0);
      if (!mostMoveMw || !(mostMoveMw(line) < headroomMw)) {
        const { lostLines, factors } = this.#shortLists.lossesOf(line, headroomMw, largestMw);
        for (let k = 0; k < factors.length; k++) {
          if (Math.abs(factors[k]) * peakMw[lostLines[k]] > headroomMw)
            headroomMw = scan(line, factors[k], lostLines[k]);
        }
      }
      for (const { k, loss, displaced, lostLines } of jointMoveMw[line] > headroomMw ? joint : []) {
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

  /** By line: how far any joint loss can move its flow. Most periods share their effects. */
  #mostJointMovesMw(peakMw: Float64Array, unitMw: Dispatched["unitMw"]): Float64Array {
    const { periods } = this.circuit;
    const mostMw = new Float64Array(peakMw.length);
    const movedMw = new Float64Array(peakMw.length);
    const add = (factors: Float64Array, mw: number): void => {
      for (let line = 0; line < factors.length; line++) movedMw[line] += Math.abs(factors[line]) * mw;
    };
    for (const { lines, units } of new Set(periods.flatMap((t) => this.circuit.jointLossesIn(t)))) {
      movedMw.fill(0);
      for (const { index, factors } of lines) add(factors, peakMw[index]);
      for (const { index, factors } of units) add(factors, largestSize(periods.map((t) => unitMw(index, t))));
      for (let line = 0; line < mostMw.length; line++) if (movedMw[line] > mostMw[line]) mostMw[line] = movedMw[line];
    }
    return mostMw;
  }

  /** Returns each line's largest flow. It uses the injections up. */
  writeFlows(injectionMw: Float64Array, shiftMw: Dispatched["shiftMw"]): Float64Array {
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
}
