import type { Problem, Topology } from "../core/problem.js";
import type { Flowgate } from "./circuit.js";
import { Circuit } from "./circuit.js";
import { MoveBounds } from "./move-bounds.js";
import { type BrokenLimit, type Dispatched, type LineLimit, Screening } from "./screening.js";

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
  /** By period. */
  readonly circuits: Circuit[];
  #moveBounds?: MoveBounds;
  #screenings?: Screening[];

  constructor(readonly problem: Problem) {
    const { lines, demandMw, periodCount } = problem;
    this.watchedLines = [...lines.keys()].filter(
      (line) =>
        lines[line].reactance !== undefined &&
        Math.min(lines[line].emergencyLimitMw[0], lines[line].reverseEmergencyLimitMw[0]) < Infinity,
    );
    const byPeriod = (): number[][] => Array.from({ length: periodCount }, () => []);
    this.namedBuses = { unserved: byPeriod(), surplus: byPeriod() };
    this.fixedInjectionMw = Array.from({ length: periodCount }, () => new Float64Array(demandMw.length));
    for (const [bus, mw] of demandMw.entries()) {
      for (let t = 0; t < periodCount; t++) this.fixedInjectionMw[t][bus] = -mw[t];
    }
    const circuitOf = (topology: Topology): Circuit =>
      new Circuit(problem, topology, this.watchedLines, this.fixedInjectionMw);
    const circuits = new Map([...new Set(problem.topologies)].map((topology) => [topology, circuitOf(topology)]));
    this.circuits = problem.topologies.flatMap((topology) => circuits.get(topology) ?? []);
  }

  /** By period, in the order of the topologies: each line's worst broken limit that is not paid for, worst first. */
  brokenLimits(injectionsIn: (screening: Screening) => Float64Array, dispatched: Dispatched): BrokenLimit[][] {
    const circuits = [...new Set(this.circuits)];
    this.#screenings ??= circuits.map((circuit) => new Screening(circuit));
    if (circuits.length > 1) this.#moveBounds ??= new MoveBounds(circuits);
    const peaksMw = this.#screenings.map((own) => own.writeFlows(injectionsIn(own), dispatched.shiftMw));
    const mostMovesMw = this.#moveBounds?.mostMovesMw(peaksMw);
    return this.#screenings.flatMap((own, k) => own.brokenLimits(peaksMw[k], dispatched, mostMovesMw?.[k]));
  }

  flowgate(t: number, line: number, loss?: number): Flowgate {
    return this.circuits[t].flowgate(t, line, loss);
  }
}
