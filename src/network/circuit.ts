import type { Problem, Topology } from "../core/problem.js";
import type { LossEffect } from "./joint-losses.js";
import { JointLosses } from "./joint-losses.js";
import type { Branch } from "./laplacian.js";
import { Laplacian, NO_FACTOR } from "./laplacian.js";

/** A line's flow, with nothing lost or after a loss, as a function of the buses' injections. */
export interface Flowgate {
  /** By bus: the flow for each MW injected there. Only differences within an island mean anything. */
  factors: Float64Array;
  /** By period: the flow that fixed demand causes. */
  demandFlowMw: Float64Array;
  /** The line itself and each lost line, with the share of its flow that counts. Their phase shifts count likewise. */
  parts: { line: number; share: number }[];
}

/** The PTDFs and LODFs of one topology. */
export class Circuit {
  /** A line that is out has no reactance here. */
  readonly branches: Branch[];
  readonly periods: number[];
  readonly watchedLines: number[];
  readonly #flowgates = new Map<number, Flowgate>();
  #laplacian?: Laplacian;
  #jointLosses?: JointLosses;
  #losses?: { from: Int32Array; to: Int32Array; factors: Float64Array };
  #detourShares?: Float64Array;
  #angles?: Float64Array;

  /** `fixedInjectionMw` is by period, then bus. */
  constructor(
    readonly problem: Problem,
    readonly topology: Topology,
    watchedLines: number[],
    readonly fixedInjectionMw: Float64Array[],
  ) {
    const { outLines } = topology;
    this.branches = problem.lines.map(({ from, to, reactance }, line) => ({
      from,
      to,
      reactance: outLines.has(line) ? undefined : reactance,
    }));
    this.periods = [...problem.topologies.keys()].filter((t) => problem.topologies[t] === topology);
    this.watchedLines = watchedLines.filter((line) => !outLines.has(line));
  }

  get laplacian(): Laplacian {
    this.#laplacian ??= new Laplacian(this.problem.demandMw.length, this.branches);
    return this.#laplacian;
  }

  jointLossesIn(t: number): LossEffect[] {
    if (this.problem.jointLosses.length === 0) return [];
    this.#jointLosses ??= new JointLosses(this.problem, this.topology, this.laplacian);
    return this.#jointLosses.effectsIn(t);
  }

  /** By contingency: the share of a transfer between the line's ends that takes other paths. */
  get detourShares(): Float64Array {
    this.#detourShares ??= this.laplacian.detourShares(this.topology.contingencies);
    return this.#detourShares;
  }

  /** The LODFs of a line, by contingency: the share of the lost line's flow that it takes over. The next call reuses the array. */
  outageFactorsOn(line: number): Float64Array {
    const { contingencies } = this.topology;
    if (contingencies.length === 0) return new Float64Array();
    const { branches, detourShares } = this;
    this.#losses ??= {
      from: Int32Array.from(contingencies, (lost) => branches[lost].from),
      to: Int32Array.from(contingencies, (lost) => branches[lost].to),
      factors: new Float64Array(contingencies.length),
    };
    const { from, to, factors } = this.#losses;
    const { reactance = Infinity } = branches[line];
    const angles = this.laplacian.transferAngles(branches[line], this.#angles);
    this.#angles = angles;
    for (let loss = 0; loss < factors.length; loss++) {
      const factor = (angles[from[loss]] - angles[to[loss]]) / (reactance * detourShares[loss]);
      factors[loss] = contingencies[loss] === line ? -1 : Math.abs(factor) < NO_FACTOR ? 0 : factor;
    }
    return factors;
  }

  /** What lost units add to the flow is not part of it, as that follows from their output and not from their buses'. */
  flowgate(t: number, line: number, loss?: number): Flowgate {
    const key = line + this.branches.length * (1 + (loss ?? -1));
    const flowgate =
      this.#flowgates.get(key) ?? this.#flowgateOf(line, [{ line, share: 1 }, ...this.#takenOver(t, line, loss)]);
    this.#flowgates.set(key, flowgate);
    return flowgate;
  }

  #takenOver(t: number, line: number, loss?: number): Flowgate["parts"] {
    if (loss === undefined) return [];
    if (loss < this.branches.length)
      return [{ line: loss, share: this.outageFactorsOn(line)[this.topology.contingencies.indexOf(loss)] }];
    const lost = this.jointLossesIn(t).find((effect) => effect.loss === loss)?.lines ?? [];
    return lost.map(({ index, factors }) => ({ line: index, share: factors[line] }));
  }

  #flowgateOf(line: number, parts: Flowgate["parts"]): Flowgate {
    const {
      branches,
      topology: { islandOfBus },
    } = this;
    // The network's matrix is symmetric, so one solve gives a line's PTDFs for all buses.
    const factors = new Float64Array(islandOfBus.length);
    for (const { line: part, share } of parts) {
      const { reactance = Infinity } = branches[part];
      const angles = this.laplacian.transferAngles(branches[part]);
      for (let bus = 0; bus < factors.length; bus++) factors[bus] += share * (angles[bus] / reactance);
    }
    // An island balances, so any constant may be taken off its factors. The median leaves the most of them at 0.
    const isInIsland = (bus: number): boolean => islandOfBus[bus] === islandOfBus[branches[line].from];
    const sorted = factors.filter((_, bus) => isInIsland(bus)).sort();
    const median = sorted[sorted.length >> 1];
    for (let bus = 0; bus < factors.length; bus++) {
      factors[bus] = isInIsland(bus) && Math.abs(factors[bus] - median) > NO_FACTOR ? factors[bus] - median : 0;
    }
    const demandFlowMw = new Float64Array(this.problem.periodCount);
    for (const t of this.periods) {
      const mw = this.fixedInjectionMw[t];
      for (let bus = 0; bus < mw.length; bus++) demandFlowMw[t] += factors[bus] * mw[bus];
    }
    return { factors, demandFlowMw, parts };
  }
}
