import type { Problem, Topology } from "../core/problem.js";
import { Laplacian, NO_FACTOR } from "./laplacian.js";
import { splitsAnIsland } from "./topology.js";

/** By line: the flow that is added for each MW that a lost line carried, or a lost unit gave. */
export interface Displacement {
  /** The lost line or unit. */
  index: number;
  factors: Float64Array;
}

/** What a joint loss does to the flows in one period. */
export interface LossEffect {
  /** Its number among all losses, which begin with the lines. */
  loss: number;
  lines: Displacement[];
  units: Displacement[];
}

/** The effects of a problem's joint losses in one topology. Those that split an island, or that no unit picks up, are skipped. */
export class JointLosses {
  /** By joint loss: the network that it leaves. */
  readonly #remains: ({ laplacian: Laplacian; lines: Displacement[] } | undefined)[];
  readonly #effects = new Map<number, LossEffect[]>();

  constructor(
    readonly problem: Problem,
    readonly topology: Topology,
    whole: Laplacian,
  ) {
    this.#remains = problem.jointLosses.map(({ lines }) => {
      const lost = lines.filter((line) => !topology.outLines.has(line));
      if (lost.length === 0) return { laplacian: whole, lines: [] };
      if (splitsAnIsland(whole.branches, topology, lost)) return undefined;
      const branches = whole.branches.map((branch, line) =>
        lost.includes(line) ? { ...branch, reactance: undefined } : branch,
      );
      const laplacian = new Laplacian(whole.busCount, branches);
      return {
        laplacian,
        lines: lost.map((index) => ({ index, factors: flowsOf(laplacian, laplacian.transferAngles(branches[index])) })),
      };
    });
  }

  effectsIn(t: number): LossEffect[] {
    const { units, topologies, lines } = this.problem;
    const isAsBefore =
      topologies[t - 1] === this.topology &&
      this.#effects.has(t - 1) &&
      units.every(({ participation }) => participation?.[t] === participation?.[t - 1]);
    const effects =
      this.#effects.get(t) ??
      (isAsBefore ? this.#effects.get(t - 1) : undefined) ??
      this.#remains.flatMap((remains, k) => {
        if (!remains) return [];
        const lost = this.problem.jointLosses[k].units;
        const pickedUp = lost.flatMap((unit) => this.#pickUp(remains.laplacian, unit, lost, t) ?? []);
        if (pickedUp.length < lost.length || pickedUp.length + remains.lines.length === 0) return [];
        return { loss: lines.length + k, lines: remains.lines, units: pickedUp };
      });
    this.#effects.set(t, effects);
    return effects;
  }

  #pickUp(laplacian: Laplacian, index: number, lostUnits: number[], t: number): Displacement | undefined {
    const { units } = this.problem;
    const { islandOfBus } = this.topology;
    const injections = new Float64Array(laplacian.busCount);
    let all = 0;
    for (const [unit, { bus, participation }] of units.entries()) {
      if (!participation || islandOfBus[bus] !== islandOfBus[units[index].bus] || lostUnits.includes(unit)) continue;
      injections[bus] += participation[t];
      all += participation[t];
    }
    if (all === 0) return undefined;
    for (let bus = 0; bus < injections.length; bus++) injections[bus] /= all;
    injections[units[index].bus] -= 1;
    return { index, factors: flowsOf(laplacian, laplacian.solve(injections)) };
  }
}

export function flowsOf({ branches }: Laplacian, angles: Float64Array): Float64Array {
  const flows = new Float64Array(branches.length);
  for (let line = 0; line < flows.length; line++) {
    const { from, to, reactance = Infinity } = branches[line];
    const flow = (angles[from] - angles[to]) / reactance;
    flows[line] = Math.abs(flow) < NO_FACTOR ? 0 : flow;
  }
  return flows;
}
