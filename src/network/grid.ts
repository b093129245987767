import type { Problem } from "../scenario/problem.js";
import { Laplacian } from "./laplacian.js";

/** sign·flow ≤ limit, for one line and period, with all lines in service or one lost. */
export interface LineLimit {
  line: number;
  lostLine?: number;
  periodIndex: number;
  sign: number;
}

const BROKEN_BY_MW = 1e-6;
const MOST_REMEMBERED_FACTORS = 20_000_000;

/** The network's shift and outage factors, and the limits that have mattered so far. All models of a solve share it. */
export class Grid {
  readonly knownLimits = new Map<string, LineLimit>();
  /** The lines with a reactance and a limit. */
  readonly watchedLines: number[];
  readonly #laplacian: Laplacian;
  readonly #shiftFactors = new Map<number, Float64Array>();
  readonly #outageFactors = new Map<number, Float64Array>();
  /** By line: the share of a transfer between its ends that takes other paths. */
  readonly #detourShare: number[] = [];

  constructor(readonly problem: Problem) {
    this.#laplacian = new Laplacian(problem.demandMw.length, problem.lines);
    this.watchedLines = [...problem.lines.keys()].filter((line) => {
      const { reactance, emergencyLimitMw } = problem.lines[line];
      return reactance !== undefined && emergencyLimitMw[0] < Infinity;
    });
  }

  /** By bus: the line's flow for each MW injected there. */
  shiftFactors(line: number): Float64Array {
    const factors = this.#shiftFactors.get(line) ?? this.#computeShiftFactors(line);
    this.#shiftFactors.set(line, factors);
    return factors;
  }

  /** The share of a lost line's flow that a line takes over. */
  outageFactor(line: number, lostLine: number, shiftFactors = this.shiftFactors(line)): number {
    const { from, to } = this.problem.lines[lostLine];
    if (this.#detourShare[lostLine] === undefined) {
      const own = this.#computeShiftFactors(lostLine);
      this.#detourShare[lostLine] = 1 - (own[from] - own[to]);
    }
    return line === lostLine ? -1 : (shiftFactors[from] - shiftFactors[to]) / this.#detourShare[lostLine];
  }

  /** The worst broken limit of each line, by period, worst first. Takes injections by period, then bus. */
  brokenLimits(injectionMw: number[][], overloadMw: (line: number, periodIndex: number) => number): LineLimit[][] {
    const { lines, topology } = this.problem;
    const angles = injectionMw.map((mw) => this.#laplacian.angles(mw));
    const flowMw = lines.map(({ from, to, reactance = Infinity }) =>
      angles.map((at) => (at[from] - at[to]) / reactance),
    );
    const peakMw = flowMw.map((flows) => flows.reduce((peak, mw) => Math.max(peak, Math.abs(mw)), 0));
    const found = injectionMw.map((): (LineLimit & { excessMw: number })[] => []);

    for (const line of this.watchedLines) {
      const { limitMw, emergencyLimitMw } = lines[line];
      const worst = limitMw.map((_, periodIndex) => {
        const excessMw = overloadMw(line, periodIndex) + BROKEN_BY_MW;
        return { line, lostLine: undefined as number | undefined, periodIndex, sign: 0, excessMw };
      });
      const scan = (limits: number[], factor: number, lostLine?: number): void => {
        for (let t = 0; t < worst.length; t++) {
          const mw = flowMw[line][t] + factor * flowMw[lostLine ?? line][t];
          if (Math.abs(mw) - limits[t] <= worst[t].excessMw) continue;
          worst[t] = { line, lostLine, periodIndex: t, sign: Math.sign(mw), excessMw: Math.abs(mw) - limits[t] };
        }
      };
      scan(limitMw, 0);
      const headroomMw = Math.min(...emergencyLimitMw) - peakMw[line];
      const factors = this.#outageFactorsOn(line);
      for (let k = 0; k < factors.length; k++) {
        const lostLine = topology.contingencies[k];
        if (Math.abs(factors[k]) * peakMw[lostLine] > headroomMw) scan(emergencyLimitMw, factors[k], lostLine);
      }
      for (const limit of worst) if (limit.sign !== 0) found[limit.periodIndex].push(limit);
    }
    return found.map((limits) => limits.sort((a, b) => b.excessMw - a.excessMw));
  }

  #outageFactorsOn(line: number): Float64Array {
    const { contingencies } = this.problem.topology;
    const known = contingencies.length === 0 ? new Float64Array() : this.#outageFactors.get(line);
    if (known) return known;
    const shiftFactors = this.#computeShiftFactors(line);
    const factors = new Float64Array(contingencies.length);
    for (let k = 0; k < factors.length; k++) factors[k] = this.outageFactor(line, contingencies[k], shiftFactors);
    if (this.#outageFactors.size * factors.length < MOST_REMEMBERED_FACTORS) this.#outageFactors.set(line, factors);
    return factors;
  }

  /** The network's matrix is symmetric, so one solve gives a line's factors for all buses. */
  #computeShiftFactors(line: number): Float64Array {
    const { reactance = Infinity } = this.problem.lines[line];
    return this.#laplacian.transferAngles(this.problem.lines[line]).map((angle) => angle / reactance);
  }
}

export function keyOf({ line, lostLine, periodIndex, sign }: LineLimit): string {
  return `${line} ${lostLine} ${periodIndex} ${sign}`;
}
