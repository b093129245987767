import { TREE } from "../tuning.js";

/** The sums behind a mean, for each side of a branch. */
class Tally {
  readonly gains = [0, 0];
  readonly distances = [0, 0];
  readonly counts = [0, 0];

  add(side: number, distance: number, gain: number): void {
    this.gains[side] += gain;
    this.distances[side] += distance;
    this.counts[side]++;
  }
}

/** How much each branch has raised the master's cost, for each unit by which it moved the count that it fixes. */
export class PseudoCosts {
  readonly #tallies = new Map<string, Tally>();
  readonly #all = new Tally();

  learn(key: string, side: number, distance: number, gain: number): void {
    if (distance <= 0) return;
    const tally = this.#tallies.get(key) ?? new Tally();
    this.#tallies.set(key, tally);
    for (const sums of [tally, this.#all]) sums.add(side, distance, Math.max(0, gain));
  }

  isReliable(key: string): boolean {
    return this.#tallies.get(key)?.counts.every((count) => count >= TREE.reliableCount) ?? false;
  }

  /** A branch that has not been seen counts as an average one. */
  gainOf(key: string, side: number, distance: number): number {
    const own = this.#tallies.get(key);
    const { gains, distances } = own?.counts[side] ? own : this.#all;
    return distances[side] > 0 ? (distance * gains[side]) / distances[side] : distance;
  }
}
