import { type Fault, InputError } from "../scenario/faults.js";
import type { Scenario } from "../scenario/schema.js";
import { busFinder } from "../scenario/system.js";
import { topologyOf } from "./topology.js";

export interface Branch {
  from: number;
  to: number;
  reactance?: number;
}

const CANCELLING = "The negative reactances cancel the others, so the flows have no single solution";

export function branchesOf(scenario: Scenario): Branch[] {
  const [busOf, lines] = [busFinder(scenario), scenario.network?.lines ?? []];
  return lines.map(({ from, to, reactance }) => ({ from: busOf(from), to: busOf(to), reactance }));
}

/** Whether negative reactances leave the flows undefined, with all lines in service or after a loss. */
export function reactanceFaults(scenario: Scenario): Fault[] {
  const [{ network }, branches] = [scenario, branchesOf(scenario)];
  if (!network || !branches.some(({ reactance = 0 }) => reactance < 0)) return [];
  try {
    const laplacian = new Laplacian(network.buses.length, branches);
    return topologyOf(network).contingencies.flatMap((line) => {
      const [{ from, to, reactance = Infinity }, angles] = [branches[line], laplacian.transferAngles(branches[line])];
      const hasDetour = Math.abs(1 - (angles[from] - angles[to]) / reactance) > 1e-9;
      return hasDetour ? [] : [{ pointer: `/network/lines/${line}`, message: `${CANCELLING} after this line's loss.` }];
    });
  } catch (error) {
    if (error instanceof InputError) return error.faults;
    throw error;
  }
}

/**
 * Solves a network's DC equations for bus angles. It eliminates the bus with the fewest neighbours first, which keeps
 * the factors sparse. The last bus of each island has angle 0 and takes up the island's imbalance.
 */
export class Laplacian {
  readonly #steps: { bus: number; pivot: number; neighbours: Int32Array; shares: Float64Array }[] = [];

  constructor(
    readonly busCount: number,
    branches: Branch[],
  ) {
    const links = Array.from({ length: busCount }, () => new Map<number, number>());
    const connect = (a: number, b: number, susceptance: number): void => {
      links[a].set(b, (links[a].get(b) ?? 0) + susceptance);
      links[b].set(a, (links[b].get(a) ?? 0) + susceptance);
    };
    for (const { from, to, reactance } of branches) if (reactance !== undefined) connect(from, to, 1 / reactance);

    // Negative reactances can cancel at a bus, which must then wait for its neighbours.
    const pivotOf = (bus: number): number => {
      let [sum, size] = [0, 0];
      for (const susceptance of links[bus].values()) [sum, size] = [sum + susceptance, size + Math.abs(susceptance)];
      return Math.abs(sum) > 1e-9 * size ? sum : 0;
    };
    const waiting = new Set(links.keys());
    while (waiting.size > 0) {
      let bus = -1;
      for (const other of waiting) {
        const degree = links[other].size;
        if ((bus < 0 || degree < links[bus].size) && (degree === 0 || pivotOf(other) !== 0)) bus = other;
        if (bus >= 0 && links[bus].size <= 1) break;
      }
      if (bus < 0) throw new InputError([{ pointer: "/network/lines", message: `${CANCELLING}.` }]);
      waiting.delete(bus);
      const [pivot, neighbours] = [pivotOf(bus), Int32Array.from(links[bus].keys())];
      const shares = Float64Array.from(links[bus].values(), (susceptance) => susceptance / pivot);
      this.#steps.push({ bus, pivot, neighbours, shares });
      neighbours.forEach((a, i) => {
        links[a].delete(bus);
        for (let j = 0; j < i; j++) connect(a, neighbours[j], shares[i] * shares[j] * pivot);
      });
    }
  }

  angles(injectionMw: ArrayLike<number>): Float64Array {
    const values = Float64Array.from(injectionMw);
    for (const { bus, neighbours, shares } of this.#steps) {
      const mw = values[bus];
      if (mw !== 0) for (let i = 0; i < neighbours.length; i++) values[neighbours[i]] += shares[i] * mw;
    }
    for (let step = this.#steps.length - 1; step >= 0; step--) {
      const { bus, pivot, neighbours, shares } = this.#steps[step];
      let angle = neighbours.length === 0 ? 0 : values[bus] / pivot;
      for (let i = 0; i < neighbours.length; i++) angle += shares[i] * values[neighbours[i]];
      values[bus] = angle;
    }
    return values;
  }

  /** The angles when 1 MW enters at one end of a branch and leaves at the other. */
  transferAngles({ from, to }: Branch): Float64Array {
    const injectionMw = new Float64Array(this.busCount);
    injectionMw[from] = 1;
    injectionMw[to] = -1;
    return this.angles(injectionMw);
  }
}
