import { TREE } from "../tuning.js";
import type { Branch } from "./fraction.js";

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

  learn({ key, mw, sides }: Branch, side: number, gain: number): void {
    const { distance } = sides[side];
    if (distance <= 0) return;
    const tally = this.#tallies.get(key) ?? new Tally();
    this.#tallies.set(key, tally);
    tally.add(side, distance, Math.max(0, gain));
    this.#all.add(side, mw * distance, Math.max(0, gain));
  }

  isReliable(key: string): boolean {
    return this.#tallies.get(key)?.counts.every((count) => count >= TREE.reliableCount) ?? false;
  }

  /** A branch that has not been seen counts as an average one of its size. */
  gainOf({ key, mw, sides }: Branch, side: number): number {
    const own = this.#tallies.get(key);
    const { gains, distances } = own?.counts[side] ? own : this.#all;
    const distance = sides[side].distance * (own?.counts[side] ? 1 : mw);
    return distances[side] > 0 ? (distance * gains[side]) / distances[side] : distance;
  }
}
