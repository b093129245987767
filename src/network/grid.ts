import type { Problem } from "../core/problem.js";
import { Laplacian } from "./laplacian.js";
import { type LineLimit, Screening } from "./screening.js";

/** A line's flow, with all lines in service or one lost, as a function of the buses' injections. */
export interface Flowgate {
  /** By bus: the flow for each MW injected there. Only differences within an island mean anything. */
  factors: Float64Array;
  /** By period: the flow that fixed demand causes. */
  demandFlowMw: Float64Array;
}

/** A factor this small is the factorisation's rounding. */
const NO_FACTOR = 1e-11;

/** The network's PTDFs and LODFs, and what has mattered so far. All models of a solve share it. */
export class Grid {
  readonly knownLimits = new Map<string, LineLimit>();
  /** By period: the buses whose shedding, and whose surplus, have variables of their own. See `BusSlack`. */
  readonly namedBuses: Record<"unserved" | "surplus", number[][]>;
  /** Rises whenever a limit becomes known or a bus is named. */
  revision = 0;
  /** The lines with a reactance and a limit. */
  readonly watchedLines: number[];
  /** By period, then bus: fixed demand, with the sign of an injection. */
  readonly fixedInjectionMw: Float64Array[];
  readonly #flowgates = new Map<number, Flowgate>();
  #laplacian?: Laplacian;
  #screening?: Screening;
  #losses?: { from: Int32Array; to: Int32Array; detourShares: Float64Array; factors: Float64Array };
  #angles?: Float64Array;

  constructor(readonly problem: Problem) {
    const { lines, demandMw, periodCount } = problem;
    this.watchedLines = [...lines.keys()].filter(
      (line) => lines[line].reactance !== undefined && lines[line].emergencyLimitMw[0] < Infinity,
    );
    const byPeriod = (): number[][] => Array.from({ length: periodCount }, () => []);
    this.namedBuses = { unserved: byPeriod(), surplus: byPeriod() };
    this.fixedInjectionMw = Array.from({ length: periodCount }, () => new Float64Array(demandMw.length));
    for (const [bus, mw] of demandMw.entries()) {
      for (let t = 0; t < periodCount; t++) this.fixedInjectionMw[t][bus] = -mw[t];
    }
  }

  get laplacian(): Laplacian {
    this.#laplacian ??= new Laplacian(this.problem.demandMw.length, this.problem.lines);
    return this.#laplacian;
  }

  get screening(): Screening {
    this.#screening ??= new Screening(this);
    return this.#screening;
  }

  /** The line's PTDFs, by bus. The network's matrix is symmetric, so one solve gives them all. */
  shiftFactors(line: number): Float64Array {
    const { reactance = Infinity } = this.problem.lines[line];
    return this.laplacian.transferAngles(this.problem.lines[line]).map((angle) => angle / reactance);
  }

  /** The LODFs of a line, by contingency: the share of the lost line's flow that it takes over. The next call reuses the array. */
  outageFactorsOn(line: number): Float64Array {
    const { lines, topology } = this.problem;
    const { contingencies } = topology;
    if (contingencies.length === 0) return new Float64Array();
    this.#losses ??= {
      from: Int32Array.from(contingencies, (lost) => lines[lost].from),
      to: Int32Array.from(contingencies, (lost) => lines[lost].to),
      detourShares: this.laplacian.detourShares(contingencies),
      factors: new Float64Array(contingencies.length),
    };
    const { from, to, detourShares, factors } = this.#losses;
    const { reactance = Infinity } = lines[line];
    const angles = this.laplacian.transferAngles(lines[line], this.#angles);
    this.#angles = angles;
    for (let loss = 0; loss < factors.length; loss++) {
      const factor = (angles[from[loss]] - angles[to[loss]]) / (reactance * detourShares[loss]);
      factors[loss] = contingencies[loss] === line ? -1 : Math.abs(factor) < NO_FACTOR ? 0 : factor;
    }
    return factors;
  }

  flowgate(line: number, lostLine?: number): Flowgate {
    const key = line + this.problem.lines.length * (1 + (lostLine ?? -1));
    const flowgate = this.#flowgates.get(key) ?? this.#computeFlowgate(line, lostLine);
    this.#flowgates.set(key, flowgate);
    return flowgate;
  }

  #computeFlowgate(line: number, lostLine?: number): Flowgate {
    const { lines, topology } = this.problem;
    const factors = this.shiftFactors(line);
    if (lostLine !== undefined) {
      const share = this.outageFactorsOn(line)[topology.contingencies.indexOf(lostLine)];
      for (const [bus, factor] of this.shiftFactors(lostLine).entries()) factors[bus] += share * factor;
    }
    // An island balances, so any constant may be taken off its factors. The median leaves the most of them at 0.
    const isInIsland = (bus: number): boolean => topology.islandOfBus[bus] === topology.islandOfBus[lines[line].from];
    const sorted = factors.filter((_, bus) => isInIsland(bus)).sort();
    const median = sorted[sorted.length >> 1];
    for (let bus = 0; bus < factors.length; bus++) {
      factors[bus] = isInIsland(bus) && Math.abs(factors[bus] - median) > NO_FACTOR ? factors[bus] - median : 0;
    }
    const demandFlowMw = Float64Array.from(this.fixedInjectionMw, (mw) => {
      let flowMw = 0;
      for (let bus = 0; bus < mw.length; bus++) flowMw += factors[bus] * mw[bus];
      return flowMw;
    });
    return { factors, demandFlowMw };
  }
}
