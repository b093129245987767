import type { Wire } from "./reduction.js";
import { Reduction } from "./reduction.js";

/** The share of each lost line's flow that one line takes over. Shares up to `leftOutUpTo` in size are not listed. */
export interface Takeovers {
  lostLines: Int32Array;
  shares: Float64Array;
  leftOutUpTo: number;
}

interface Losses {
  lines: Int32Array;
  from: Int32Array;
  to: Int32Array;
  detours: Float64Array;
}

/** A network with some lines in service. Islands, and the losses that would split one, are worked out apart from the model's. */
export class Mesh {
  readonly islandOfBus: number[];
  readonly islandCount: number;
  readonly #wireOfLine: (Wire | undefined)[];
  readonly #isOnLoop: Set<number>;
  readonly #takeovers: (Takeovers | undefined)[] = [];
  #reduction?: Reduction;
  #losses?: Losses;

  constructor(
    readonly busCount: number,
    readonly lineCount: number,
    readonly wires: Wire[],
    readonly mayBeLost: (line: number) => boolean,
  ) {
    this.#wireOfLine = new Array(lineCount).fill(undefined);
    for (const wire of wires) this.#wireOfLine[wire.line] = wire;
    ({
      islandOfBus: this.islandOfBus,
      islandCount: this.islandCount,
      isOnLoop: this.#isOnLoop,
    } = spanningForest(busCount, wires));
  }

  has(line: number): boolean {
    return this.#wireOfLine[line] !== undefined;
  }

  without(lines: number[]): Mesh {
    return new Mesh(
      this.busCount,
      this.lineCount,
      this.wires.filter(({ line }) => !lines.includes(line)),
      this.mayBeLost,
    );
  }

  /** By line. It checks Kirchhoff's current law on what it finds. */
  flows(injectionMw: Float64Array, shiftMwOf?: (line: number) => number): Float64Array {
    const flowMw = new Float64Array(this.lineCount);
    const leftMw = injectionMw.slice();
    for (const { line, from, to } of shiftMwOf ? this.wires : []) {
      flowMw[line] = shiftMwOf?.(line) ?? 0;
      leftMw[from] -= flowMw[line];
      leftMw[to] += flowMw[line];
    }
    const sizeMw = leftMw.reduce((all, mw) => all + Math.abs(mw), 0);
    const angles = this.#reduced().toAngles(leftMw.slice());
    for (const { line, from, to, reactance } of this.wires) {
      const mw = (angles[from] - angles[to]) / reactance;
      flowMw[line] += mw;
      leftMw[from] -= mw;
      leftMw[to] += mw;
    }
    // An island's imbalance stays at its bus with angle 0. The balance check reports it.
    for (let bus = 0; bus < leftMw.length; bus++) {
      if (angles[bus] !== 0 && Math.abs(leftMw[bus]) > 1e-6 * sizeMw)
        throw new Error("The reactances differ too widely for an accurate power flow.");
    }
    return flowMw;
  }

  /**
   * With every loss that could move the line's flow by `headroomMw`, where no flow is above `largestMw`. Unless it
   * `listsEach`, one stands for all that leave the flow as it is.
   */
  takeoversBy(line: number, headroomMw: number, largestMw: number, listsEach: boolean): Takeovers {
    const known = this.#takeovers[line];
    if (known && (known.leftOutUpTo < 0 || known.leftOutUpTo * largestMw < headroomMw)) return known;
    const takeovers = this.#takeoversAbove(
      line,
      headroomMw > 0 ? Math.min(0.5, headroomMw / (4 * largestMw)) : -1,
      listsEach,
    );
    this.#takeovers[line] = takeovers;
    return takeovers;
  }

  /** By reciprocity, one transfer across this line tells what a transfer across each other line does to it. */
  #takeoversAbove(line: number, leftOutUpTo: number, listsEach: boolean): Takeovers {
    const { lines, from, to, detours } = this.losses;
    const wire = this.#wireOfLine[line];
    const angles = wire && lines.length > 0 ? this.transferAngles(wire) : undefined;
    const lostLines: number[] = [];
    const shares: number[] = [];
    let hasUnmovingLoss = false;
    for (let k = 0; k < lines.length; k++) {
      const exact = wire && angles ? (angles[from[k]] - angles[to[k]]) / (wire.reactance * detours[k]) : 0;
      const share = Math.abs(exact) < 1e-12 ? 0 : exact;
      if (Math.abs(share) <= leftOutUpTo || lines[k] === line || (share === 0 && hasUnmovingLoss)) continue;
      hasUnmovingLoss ||= share === 0 && !listsEach;
      lostLines.push(lines[k]);
      shares.push(share);
    }
    return { lostLines: new Int32Array(lostLines), shares: new Float64Array(shares), leftOutUpTo };
  }

  /** The losses that are asked for and that leave the flow a detour, with the share of a transfer that takes it. */
  get losses(): Losses {
    if (this.#losses) return this.#losses;
    const lost = this.wires.filter(({ line }) => this.#isOnLoop.has(line) && this.mayBeLost(line));
    this.#losses = {
      lines: Int32Array.from(lost, ({ line }) => line),
      from: Int32Array.from(lost, ({ from }) => from),
      to: Int32Array.from(lost, ({ to }) => to),
      detours: Float64Array.from(
        lost,
        ({ from, to, reactance }) => 1 - this.#reduced().reactanceBetween(from, to) / reactance,
      ),
    };
    return this.#losses;
  }

  transferAngles({ from, to }: Wire): Float64Array {
    const injections = new Float64Array(this.busCount);
    injections[from] = 1;
    injections[to] = -1;
    return this.#reduced().toAngles(injections);
  }

  #reduced(): Reduction {
    this.#reduction ??= new Reduction(this.busCount, this.wires);
    return this.#reduction;
  }
}

/** Each wire outside a spanning tree closes a loop with the tree's path between its ends. The loss of a line on a loop splits nothing. */
function spanningForest(
  busCount: number,
  wires: Wire[],
): { islandOfBus: number[]; islandCount: number; isOnLoop: Set<number> } {
  const wiresAt = Array.from({ length: busCount }, (): Wire[] => []);
  for (const wire of wires) for (const bus of [wire.from, wire.to]) wiresAt[bus].push(wire);
  const otherEnd = ({ from, to }: Wire, bus: number): number => from + to - bus;
  const islandOfBus = new Array<number>(busCount).fill(-1);
  const depth = new Int32Array(busCount);
  const toParent: Wire[] = [];
  let islandCount = 0;
  for (let root = 0; root < busCount; root++) {
    if (islandOfBus[root] >= 0) continue;
    islandOfBus[root] = islandCount++;
    const queue = [root];
    for (const bus of queue) {
      for (const wire of wiresAt[bus]) {
        const child = otherEnd(wire, bus);
        if (islandOfBus[child] >= 0) continue;
        islandOfBus[child] = islandOfBus[root];
        depth[child] = depth[bus] + 1;
        toParent[child] = wire;
        queue.push(child);
      }
    }
  }
  const isOnLoop = new Set<number>();
  for (const wire of wires) {
    if (toParent[wire.from] === wire || toParent[wire.to] === wire) continue;
    isOnLoop.add(wire.line);
    for (const ends = [wire.from, wire.to]; ends[0] !== ends[1]; ) {
      const deeper = depth[ends[0]] >= depth[ends[1]] ? 0 : 1;
      isOnLoop.add(toParent[ends[deeper]].line);
      ends[deeper] = otherEnd(toParent[ends[deeper]], ends[deeper]);
    }
  }
  return { islandOfBus, islandCount, isOnLoop };
}
