import { lowest, type Series, valueAt } from "../core/fields.js";
import type { LineInput, NetworkInput } from "./input.js";
import { type Branch, Laplacian } from "./laplacian.js";
import { branchesOf, DisjointSets } from "./topology.js";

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

/** The share of each lost line's flow that one line takes over. Shares up to `leftOutUpTo` in size are not listed. */
interface Takeovers {
  lostLines: Int32Array;
  shares: Float64Array;
  leftOutUpTo: number;
}

export const AT_LIMIT_MW = 1e-4;

/**
 * The verifier's own DC power flow. It shares only the factorisation with the model, and checks Kirchhoff's law on its
 * solutions rather than trust it. Islands, and the losses that would split one, are worked out here apart.
 */
export class PowerFlow {
  readonly islandOfBus: number[];
  readonly #network: NetworkInput;
  readonly #lines: LineInput[];
  readonly #branches: Branch[];
  readonly #takeovers: (Takeovers | undefined)[] = [];
  #laplacian?: Laplacian;
  #losses?: { lines: Int32Array; from: Int32Array; to: Int32Array; detours: Float64Array };

  constructor(network: NetworkInput = { buses: [{ id: "" }] }) {
    this.#network = network;
    this.#lines = this.#network.lines ?? [];
    this.#branches = branchesOf(this.#network);
    const joined = new DisjointSets(this.#network.buses.length);
    for (const { from, to, reactance } of this.#branches) if (reactance !== undefined) joined.join(from, to);
    const islandOfRoot = new Map<number, number>();
    this.islandOfBus = this.#network.buses.map((_, bus) => {
      if (!islandOfRoot.has(joined.rootOf(bus))) islandOfRoot.set(joined.rootOf(bus), islandOfRoot.size);
      return islandOfRoot.get(joined.rootOf(bus)) ?? 0;
    });
  }

  /** Takes injections by period, then bus, with the links' flows already counted in. */
  lineStates(injectionMw: Float64Array[], linkMw: (number[] | undefined)[]): LineState[] {
    if (this.#lines.length === 0) return [];
    const flowsByPeriod = injectionMw.map((injections) => this.#flows(injections));
    const flowMw = this.#lines.map((_, line) => linkMw[line] ?? flowsByPeriod.map((flows) => flows[line]));
    const peakMw = new Float64Array(flowMw.map((flows) => flows.reduce((peak, mw) => Math.max(peak, Math.abs(mw)), 0)));
    const largestMw = peakMw.reduce((most, mw) => Math.max(most, mw), 0);
    const none = injectionMw.map(() => 0);
    return this.#lines.map(({ limitMw = Infinity, emergencyLimitMw = limitMw }, line): LineState => {
      const worstLoss = this.#worstLosses(line, emergencyLimitMw, flowMw, peakMw, largestMw);
      if (worstLoss.length === 0 && peakMw[line] <= lowest(limitMw)) {
        return { flowMw: flowMw[line], worstLoss, overloadMw: none };
      }
      const overloadMw = flowMw[line].map((mw, t) => {
        const afterLossMw = Math.abs(worstLoss[t]?.flowMw ?? 0);
        return Math.max(0, Math.abs(mw) - valueAt(limitMw, t), afterLossMw - valueAt(emergencyLimitMw, t));
      });
      return { flowMw: flowMw[line], worstLoss, overloadMw };
    });
  }

  #worstLosses(
    line: number,
    limitMw: Series,
    flowMw: number[][],
    peakMw: Float64Array,
    largestMw: number,
  ): LineState["worstLoss"] {
    const worstLoss: LineState["worstLoss"] = [];
    if (limitMw === Infinity) return worstLoss;
    const headroomMw = lowest(limitMw) - AT_LIMIT_MW - peakMw[line];
    let takeovers = this.#takeovers[line];
    if (!takeovers || (takeovers.leftOutUpTo >= 0 && takeovers.leftOutUpTo * largestMw >= headroomMw)) {
      takeovers = this.#takeoversBy(line, headroomMw > 0 ? Math.min(0.5, headroomMw / (4 * largestMw)) : -1);
      this.#takeovers[line] = takeovers;
    }
    const { lostLines, shares } = takeovers;
    const ownMw = flowMw[line];
    const toBeatMw = ownMw.map((_, t) => valueAt(limitMw, t) - AT_LIMIT_MW);
    // A loss must move the flow this far to be the worst of some period.
    let leastShiftMw = headroomMw;
    for (let k = 0; k < shares.length; k++) {
      const lostLine = lostLines[k];
      if (Math.abs(shares[k]) * peakMw[lostLine] < leastShiftMw) continue;
      leastShiftMw = Infinity;
      for (let t = 0; t < ownMw.length; t++) {
        const afterMw = ownMw[t] + shares[k] * flowMw[lostLine][t];
        if (Math.abs(afterMw) > toBeatMw[t]) {
          worstLoss[t] = { lostLine, flowMw: afterMw };
          toBeatMw[t] = Math.abs(afterMw);
        }
        leastShiftMw = Math.min(leastShiftMw, toBeatMw[t] - Math.abs(ownMw[t]));
      }
    }
    return worstLoss;
  }

  /** By reciprocity, one transfer across this line tells what a transfer across each other line does to it. */
  #takeoversBy(line: number, leftOutUpTo: number): Takeovers {
    this.#losses ??= this.#findLosses();
    const { lines, from, to, detours } = this.#losses;
    const { reactance = Infinity } = this.#branches[line];
    const angles = lines.length > 0 ? this.#factorised().transferAngles(this.#branches[line]) : [];
    const lostLines: number[] = [];
    const shares: number[] = [];
    let hasUnmovingLoss = false;
    for (let k = 0; k < lines.length; k++) {
      const exact = (angles[from[k]] - angles[to[k]]) / (reactance * detours[k]);
      const share = Math.abs(exact) < 1e-12 ? 0 : exact;
      if (Math.abs(share) <= leftOutUpTo || lines[k] === line || (share === 0 && hasUnmovingLoss)) continue;
      hasUnmovingLoss ||= share === 0;
      lostLines.push(lines[k]);
      shares.push(share);
    }
    return { lostLines: new Int32Array(lostLines), shares: new Float64Array(shares), leftOutUpTo };
  }

  /** The losses that the scenario asks for and that leave the flow a detour, with the share of a transfer that takes it. */
  #findLosses(): { lines: Int32Array; from: Int32Array; to: Int32Array; detours: Float64Array } {
    const branches = this.#branches;
    const named = new Set(this.#network.contingencies);
    const asked = [...branches.keys()].filter(
      (line) => branches[line].reactance !== undefined && (this.#network.nMinus1 || named.has(this.#lines[line].id)),
    );
    const onLoop = linesOnLoops(branches, this.islandOfBus.length);
    const lines = asked.filter((line) => onLoop[line]);
    const detours = this.#factorised().detourShares(lines);
    return {
      lines: new Int32Array(lines),
      from: Int32Array.from(lines, (line) => branches[line].from),
      to: Int32Array.from(lines, (line) => branches[line].to),
      detours,
    };
  }

  #factorised(): Laplacian {
    this.#laplacian ??= new Laplacian(this.islandOfBus.length, this.#branches);
    return this.#laplacian;
  }

  #flows(injectionMw: Float64Array): Float64Array {
    const angles = this.#factorised().solve(injectionMw.slice());
    const flowMw = new Float64Array(this.#branches.length);
    const leftMw = injectionMw.slice();
    for (let line = 0; line < flowMw.length; line++) {
      const { from, to, reactance } = this.#branches[line];
      if (reactance === undefined) continue;
      flowMw[line] = (angles[from] - angles[to]) / reactance;
      leftMw[from] -= flowMw[line];
      leftMw[to] += flowMw[line];
    }
    // An island's imbalance stays at its reference bus, the one with angle 0. The balance check reports it.
    let sizeMw = 0;
    let errorMw = 0;
    for (let bus = 0; bus < leftMw.length; bus++) {
      sizeMw += Math.abs(injectionMw[bus]);
      if (angles[bus] !== 0) errorMw = Math.max(errorMw, Math.abs(leftMw[bus]));
    }
    if (errorMw > 1e-6 * sizeMw) throw new Error("The reactances differ too widely for an accurate power flow.");
    return flowMw;
  }
}

/**
 * By line: whether it lies on a loop, so that its loss splits nothing. Each line outside a spanning tree closes a loop
 * with the tree's path between its ends. The model finds the same lines another way, by a search for bridges.
 */
function linesOnLoops(branches: Branch[], busCount: number): Uint8Array {
  const linesAt = Array.from({ length: busCount }, (): number[] => []);
  for (const [line, { from, to, reactance }] of branches.entries()) {
    if (reactance !== undefined) for (const bus of [from, to]) linesAt[bus].push(line);
  }
  const otherEnd = (line: number, bus: number): number => branches[line].from + branches[line].to - bus;
  const depth = new Int32Array(busCount).fill(-1);
  const lineToParent = new Int32Array(busCount).fill(-1);
  for (let root = 0; root < busCount; root++) {
    if (depth[root] >= 0) continue;
    depth[root] = 0;
    const queue = [root];
    for (const bus of queue) {
      for (const line of linesAt[bus]) {
        const child = otherEnd(line, bus);
        if (depth[child] >= 0) continue;
        depth[child] = depth[bus] + 1;
        lineToParent[child] = line;
        queue.push(child);
      }
    }
  }
  const onLoop = new Uint8Array(branches.length);
  for (const [line, { from, to, reactance }] of branches.entries()) {
    if (reactance === undefined || lineToParent[from] === line || lineToParent[to] === line) continue;
    onLoop[line] = 1;
    for (const ends = [from, to]; ends[0] !== ends[1]; ) {
      const deeper = depth[ends[0]] >= depth[ends[1]] ? 0 : 1;
      onLoop[lineToParent[ends[deeper]]] = 1;
      ends[deeper] = otherEnd(lineToParent[ends[deeper]], ends[deeper]);
    }
  }
  return onLoop;
}
