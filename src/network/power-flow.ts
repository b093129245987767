import { lowest, valueAt } from "../scenario/fields.js";
import type { Scenario, ScenarioNetwork } from "../scenario/schema.js";
import { type Branch, branchesOf, Laplacian } from "./laplacian.js";
import { topologyOf } from "./topology.js";

/** A line's flow after the loss that loads it most. */
export interface WorstLoss {
  lostLine: number;
  flowMw: number;
}

export interface LineState {
  flowMw: number[];
  /** By period, where some loss takes the line to its emergency limit or beyond. */
  worstLoss: (WorstLoss | undefined)[];
  overloadMw: number[];
}

const MOST_REMEMBERED_SHARES = 20_000_000;
export const AT_LIMIT_MW = 1e-4;

/** The verifier's own DC power flow. It checks Kirchhoff's law on every solution rather than trust the factorisation. */
export class PowerFlow {
  readonly islandOfBus: number[];
  readonly #lines: NonNullable<ScenarioNetwork["lines"]>;
  readonly #branches: Branch[];
  readonly #contingencies: number[];
  readonly #laplacian: Laplacian;
  readonly #sharesByLoss = new Map<number, Float64Array>();

  constructor(scenario: Scenario) {
    const network = scenario.network ?? { buses: [{ id: "" }] };
    const topology = topologyOf(network);
    this.islandOfBus = topology.islandOfBus;
    this.#contingencies = topology.contingencies;
    this.#lines = network.lines ?? [];
    this.#branches = branchesOf(scenario);
    this.#laplacian = new Laplacian(network.buses.length, this.#branches);
  }

  /** Takes injections by period, then bus, with the links' flows already counted in. */
  lineStates(injectionMw: Float64Array[], linkMw: (number[] | undefined)[]): LineState[] {
    if (this.#lines.length === 0) return [];
    const flowsByPeriod = injectionMw.map((injections) => this.#flows(injections));
    const states = this.#lines.map((_, line): LineState => {
      return { flowMw: linkMw[line] ?? flowsByPeriod.map((flows) => flows[line]), worstLoss: [], overloadMw: [] };
    });
    this.#findWorstLosses(states);
    this.#lines.forEach(({ limitMw = Infinity, emergencyLimitMw = limitMw }, line) => {
      const { flowMw, worstLoss } = states[line];
      states[line].overloadMw = flowMw.map((mw, t) => {
        const afterLossMw = Math.abs(worstLoss[t]?.flowMw ?? 0);
        return Math.max(0, Math.abs(mw) - valueAt(limitMw, t), afterLossMw - valueAt(emergencyLimitMw, t));
      });
    });
    return states;
  }

  #findWorstLosses(states: LineState[]): void {
    const limits = this.#lines.map(({ limitMw, emergencyLimitMw }) => emergencyLimitMw ?? limitMw ?? Infinity);
    const peakMw = states.map(({ flowMw }) => flowMw.reduce((peak, mw) => Math.max(peak, Math.abs(mw)), 0));
    const headroomMw = Float64Array.from(limits, (limit, line) => lowest(limit) - AT_LIMIT_MW - peakMw[line]);
    if (headroomMw.every((mw) => mw === Infinity)) return;
    for (const lostLine of this.#contingencies) {
      const [shares, lostMw] = [this.#sharesOfLoss(lostLine), states[lostLine].flowMw];
      for (let line = 0; line < shares.length; line++) {
        if (Math.abs(shares[line]) * peakMw[lostLine] < headroomMw[line] || line === lostLine) continue;
        const { flowMw, worstLoss } = states[line];
        for (let t = 0; t < flowMw.length; t++) {
          const afterMw = flowMw[t] + shares[line] * lostMw[t];
          const toBeatMw = Math.abs(worstLoss[t]?.flowMw ?? 0) || valueAt(limits[line], t) - AT_LIMIT_MW;
          if (Math.abs(afterMw) > toBeatMw) worstLoss[t] = { lostLine, flowMw: afterMw };
        }
      }
    }
  }

  /** The share of a lost line's flow that each other line takes over. */
  #sharesOfLoss(lostLine: number): Float64Array {
    const known = this.#sharesByLoss.get(lostLine);
    if (known) return known;
    const transfer = new Float64Array(this.islandOfBus.length);
    transfer[this.#branches[lostLine].from] = 1;
    transfer[this.#branches[lostLine].to] = -1;
    const shares = this.#flows(transfer);
    const detoured = 1 - shares[lostLine];
    for (let line = 0; line < shares.length; line++) shares[line] /= detoured;
    if (this.#sharesByLoss.size * shares.length < MOST_REMEMBERED_SHARES) this.#sharesByLoss.set(lostLine, shares);
    return shares;
  }

  #flows(injectionMw: Float64Array): Float64Array {
    const angles = this.#laplacian.angles(injectionMw);
    const [flowMw, leftMw] = [new Float64Array(this.#branches.length), injectionMw.slice()];
    for (let line = 0; line < flowMw.length; line++) {
      const { from, to, reactance } = this.#branches[line];
      if (reactance === undefined) continue;
      flowMw[line] = (angles[from] - angles[to]) / reactance;
      leftMw[from] -= flowMw[line];
      leftMw[to] += flowMw[line];
    }
    // An island's imbalance stays at its reference bus, the one with angle 0. The balance check reports it.
    let [sizeMw, errorMw] = [0, 0];
    for (let bus = 0; bus < leftMw.length; bus++) {
      sizeMw += Math.abs(injectionMw[bus]);
      if (angles[bus] !== 0) errorMw = Math.max(errorMw, Math.abs(leftMw[bus]));
    }
    if (errorMw > 1e-6 * sizeMw) throw new Error("The reactances differ too widely for an accurate power flow.");
    return flowMw;
  }
}
