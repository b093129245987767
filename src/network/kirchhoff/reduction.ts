import { total } from "../../core/fields.js";

/** A line in service that has a reactance. */
export interface Wire {
  line: number;
  from: number;
  to: number;
  reactance: number;
}

/**
 * The verifier's own way to the angles: it takes one bus after another out of the network by the star-mesh transform.
 * It shares nothing with the model's factorisation, so a fault in one cannot hide behind the same fault in the other.
 */
export class Reduction {
  /** By step: the bus, the susceptance of its star, and where its arms begin. An island's last bus has no arms. */
  readonly #buses: Int32Array;
  readonly #susceptances: Float64Array;
  readonly #firstArms: Int32Array;
  /** By arm: the bus that it leads to, and its share of the star's susceptance. */
  readonly #ends: Int32Array;
  readonly #shares: Float64Array;
  readonly #stepOfBus: Int32Array;
  readonly #pushed: Float64Array;

  constructor(
    readonly busCount: number,
    wires: Wire[],
  ) {
    const stars = Array.from({ length: busCount }, () => new Map<number, number>());
    const join = (a: number, b: number, susceptance: number): void => {
      stars[a].set(b, (stars[a].get(b) ?? 0) + susceptance);
      stars[b].set(a, (stars[b].get(a) ?? 0) + susceptance);
    };
    for (const { from, to, reactance } of wires) join(from, to, 1 / reactance);

    const [buses, susceptances, firstArms, ends, shares]: number[][] = [[], [], [0], [], []];
    const remove = (bus: number): boolean => {
      const arms = [...stars[bus]];
      const susceptance = total(stars[bus].values());
      // Negative reactances may cancel here. The bus then waits until a neighbour is gone.
      if (arms.length > 0 && Math.abs(susceptance) <= 1e-9 * total(arms.map(([, own]) => Math.abs(own)))) return false;
      for (const [k, [end, own]] of arms.entries()) {
        stars[end].delete(bus);
        for (let other = 0; other < k; other++) join(end, arms[other][0], (own * arms[other][1]) / susceptance);
        ends.push(end);
        shares.push(own / susceptance);
      }
      buses.push(bus);
      susceptances.push(arms.length > 0 ? susceptance : Infinity);
      firstArms.push(ends.length);
      return true;
    };
    // Small stars go first, since each becomes a mesh among its ends.
    for (let left = [...stars.keys()], mostArms = 1; left.length > 0; ) {
      const kept = left.filter((bus) => stars[bus].size > mostArms || !remove(bus));
      if (kept.length === left.length && mostArms++ > left.length)
        throw new Error("The flows have no single solution.");
      left = kept;
    }
    this.#buses = new Int32Array(buses);
    this.#susceptances = new Float64Array(susceptances);
    this.#firstArms = new Int32Array(firstArms);
    this.#ends = new Int32Array(ends);
    this.#shares = new Float64Array(shares);
    this.#stepOfBus = new Int32Array(busCount);
    for (const [step, bus] of buses.entries()) this.#stepOfBus[bus] = step;
    this.#pushed = new Float64Array(busCount);
  }

  /** Turns injections into angles, in place. An island's last bus has angle 0, and keeps the island's imbalance. */
  toAngles(values: Float64Array): Float64Array {
    const [buses, firstArms, ends] = [this.#buses, this.#firstArms, this.#ends];
    const [shares, susceptances] = [this.#shares, this.#susceptances];
    for (let step = 0; step < buses.length; step++) {
      const mw = values[buses[step]];
      if (mw === 0) continue;
      for (let arm = firstArms[step]; arm < firstArms[step + 1]; arm++) values[ends[arm]] += mw * shares[arm];
    }
    for (let step = buses.length - 1; step >= 0; step--) {
      let angle = values[buses[step]] / susceptances[step];
      for (let arm = firstArms[step]; arm < firstArms[step + 1]; arm++) angle += values[ends[arm]] * shares[arm];
      values[buses[step]] = angle;
    }
    return values;
  }

  /** The reactance of the whole network between two buses of an island: what a transfer of 1 MW spends in the stars that it meets. */
  reactanceBetween(from: number, to: number): number {
    const pushed = this.#pushed;
    const steps = [this.#stepOfBus[from], this.#stepOfBus[to]];
    pushed[from] = 1;
    pushed[to] = -1;
    let reactance = 0;
    // All the ends of a star are joined by its mesh, so the transfer follows just two chains, which meet.
    for (let step = Math.min(...steps); step < Infinity; step = Math.min(steps[0], steps[1])) {
      const mw = pushed[this.#buses[step]];
      pushed[this.#buses[step]] = 0;
      reactance += (mw * mw) / this.#susceptances[step];
      let next = Infinity;
      for (let arm = this.#firstArms[step]; arm < this.#firstArms[step + 1]; arm++) {
        pushed[this.#ends[arm]] += mw * this.#shares[arm];
        next = Math.min(next, this.#stepOfBus[this.#ends[arm]]);
      }
      if (steps[0] === step) steps[0] = next;
      if (steps[1] === step) steps[1] = next;
    }
    return reactance;
  }
}
