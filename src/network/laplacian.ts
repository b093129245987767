/** A line between two buses, by their indexes. One without a reactance is a controllable link. */
export interface Branch {
  from: number;
  to: number;
  reactance?: number;
}

/** A factor this small is the factorisation's rounding. */
export const NO_FACTOR = 1e-11;

/** Negative reactances cancel the others, so that the flows have no single solution. */
export class SingularNetworkError extends Error {}

/**
 * A sparse LDLᵀ factorisation of the network's susceptance matrix, which solves the DC equations for bus angles. It
 * eliminates the bus with the fewest neighbours first (minimum degree), which keeps the factors sparse. The last bus of
 * each island has angle 0 and takes up the island's imbalance.
 */
export class Laplacian {
  /** By elimination step: its bus, 1 / pivot (0 for an island's last bus), and where its entries start. */
  readonly #buses: Int32Array;
  readonly #inversePivots: Float64Array;
  readonly #starts: Int32Array;
  /** By entry: a neighbour that is eliminated later, and its share of the step's injection. */
  readonly #neighbours: Int32Array;
  readonly #shares: Float64Array;

  constructor(
    readonly busCount: number,
    readonly branches: Branch[],
  ) {
    const links = Array.from({ length: busCount }, () => new Map<number, number>());
    const connect = (a: number, b: number, susceptance: number): void => {
      links[a].set(b, (links[a].get(b) ?? 0) + susceptance);
      links[b].set(a, (links[b].get(a) ?? 0) + susceptance);
    };
    for (const { from, to, reactance } of branches) if (reactance !== undefined) connect(from, to, 1 / reactance);

    this.#buses = new Int32Array(busCount);
    this.#inversePivots = new Float64Array(busCount);
    this.#starts = new Int32Array(busCount + 1);
    const neighbours: number[] = [];
    const shares: number[] = [];
    const queue = new DegreeQueue(links);
    for (let step = 0; step < busCount; step++) {
      const { bus, pivot } = queue.takeFewestNeighbours();
      const first = neighbours.length;
      for (const [neighbour, susceptance] of links[bus]) {
        links[neighbour].delete(bus);
        for (let k = first; k < neighbours.length; k++) connect(neighbour, neighbours[k], susceptance * shares[k]);
        neighbours.push(neighbour);
        shares.push(susceptance / pivot);
      }
      for (let k = first; k < neighbours.length; k++) queue.update(neighbours[k]);
      this.#buses[step] = bus;
      this.#inversePivots[step] = pivot === 0 ? 0 : 1 / pivot;
      this.#starts[step + 1] = neighbours.length;
    }
    this.#neighbours = Int32Array.from(neighbours);
    this.#shares = Float64Array.from(shares);
  }

  /** Turns injections in MW into angles, in place. */
  solve(values: Float64Array): Float64Array {
    const buses = this.#buses;
    const starts = this.#starts;
    const neighbours = this.#neighbours;
    const shares = this.#shares;
    const inversePivots = this.#inversePivots;
    for (let step = 0; step < buses.length; step++) {
      const mw = values[buses[step]];
      if (mw !== 0) for (let k = starts[step]; k < starts[step + 1]; k++) values[neighbours[k]] += shares[k] * mw;
    }
    for (let step = buses.length - 1, k = neighbours.length - 1; step >= 0; step--) {
      let angle = values[buses[step]] * inversePivots[step];
      for (const first = starts[step]; k >= first; k--) angle += shares[k] * values[neighbours[k]];
      values[buses[step]] = angle;
    }
    return values;
  }

  /** The same for several sets of injections at once, which are by bus and then by set. */
  solveSets(values: Float64Array, setCount: number): Float64Array {
    const buses = this.#buses;
    const starts = this.#starts;
    const neighbours = this.#neighbours;
    const shares = this.#shares;
    for (let step = 0; step < buses.length; step++) {
      const own = buses[step] * setCount;
      for (let k = starts[step]; k < starts[step + 1]; k++) {
        const other = neighbours[k] * setCount;
        const share = shares[k];
        for (let set = 0; set < setCount; set++) values[other + set] += share * values[own + set];
      }
    }
    for (let step = buses.length - 1; step >= 0; step--) {
      const own = buses[step] * setCount;
      const inversePivot = this.#inversePivots[step];
      for (let set = 0; set < setCount; set++) values[own + set] *= inversePivot;
      for (let k = starts[step + 1] - 1; k >= starts[step]; k--) {
        const other = neighbours[k] * setCount;
        const share = shares[k];
        for (let set = 0; set < setCount; set++) values[own + set] += share * values[other + set];
      }
    }
    return values;
  }

  /** The angles when 1 MW enters at one end of a branch and leaves at the other. */
  transferAngles({ from, to }: Branch, angles: Float64Array = new Float64Array(this.busCount)): Float64Array {
    angles.fill(0);
    angles[from] = 1;
    angles[to] = -1;
    return this.solve(angles);
  }

  /**
   * For each of some lines: the share of a transfer between its ends that takes other paths. It needs the matrix's inverse only
   * where the factors have entries, which takes one backward pass for all branches (Takahashi, Fagan and Chin, 1973).
   */
  detourShares(lines: number[]): Float64Array {
    const buses = this.#buses;
    const starts = this.#starts;
    const neighbours = this.#neighbours;
    const shares = this.#shares;
    const stepOfBus = new Int32Array(this.busCount);
    for (const [step, bus] of buses.entries()) stepOfBus[bus] = step;
    const diagonal = new Float64Array(this.busCount);
    const offDiagonal = new Float64Array(neighbours.length);
    const inverseAt = (a: number, b: number): number => {
      if (a === b) return diagonal[a];
      const isEarlier = stepOfBus[a] < stepOfBus[b];
      return offDiagonal[neighbours.indexOf(isEarlier ? b : a, starts[stepOfBus[isEarlier ? a : b]])];
    };
    for (let step = buses.length - 1; step >= 0; step--) {
      diagonal[buses[step]] = this.#inversePivots[step];
      for (let k = starts[step]; k < starts[step + 1]; k++) {
        for (let j = starts[step]; j < starts[step + 1]; j++) {
          offDiagonal[k] += shares[j] * inverseAt(neighbours[j], neighbours[k]);
        }
        diagonal[buses[step]] += shares[k] * offDiagonal[k];
      }
    }
    return Float64Array.from(lines, (line) => {
      const { from, to, reactance = Infinity } = this.branches[line];
      const share = 1 - (diagonal[from] + diagonal[to] - 2 * inverseAt(from, to)) / reactance;
      // The difference above loses digits for a short line far from the reference bus. A solve of its own loses fewer.
      const error = (1e-15 * Math.abs(diagonal[from])) / Math.abs(reactance);
      if (error < 1e-10 * Math.abs(share)) return share;
      const angles = this.transferAngles(this.branches[line]);
      return 1 - (angles[from] - angles[to]) / reactance;
    });
  }
}

/** The buses that are still to be eliminated, in buckets by their number of neighbours. Stale entries are skipped. */
class DegreeQueue {
  readonly #buckets: number[][] = [];
  readonly #isTaken: Uint8Array;
  #leastDegree = 0;

  constructor(readonly links: Map<number, number>[]) {
    this.#isTaken = new Uint8Array(links.length);
    for (let bus = links.length - 1; bus >= 0; bus--) this.update(bus);
  }

  update(bus: number): void {
    const degree = this.links[bus].size;
    while (this.#buckets.length <= degree) this.#buckets.push([]);
    this.#buckets[degree].push(bus);
    this.#leastDegree = Math.min(this.#leastDegree, degree);
  }

  takeFewestNeighbours(): { bus: number; pivot: number } {
    while (this.#leastDegree < this.#buckets.length) {
      const bus = this.#buckets[this.#leastDegree].pop();
      if (bus === undefined) this.#leastDegree++;
      else if (!this.#isTaken[bus] && this.links[bus].size === this.#leastDegree) {
        let pivot = 0;
        let size = 0;
        for (const susceptance of this.links[bus].values()) {
          pivot += susceptance;
          size += Math.abs(susceptance);
        }
        // Negative reactances can cancel at a bus. It comes back when a neighbour's elimination changes it.
        if (this.#leastDegree > 0 && Math.abs(pivot) <= 1e-9 * size) continue;
        this.#isTaken[bus] = 1;
        return { bus, pivot };
      }
    }
    throw new SingularNetworkError();
  }
}
