import type { Unit } from "../../core/problem.js";
import type { Run } from "./unit-runs.js";

/** A mode's limit on starts or, with `exits`, its minimum down time. */
interface Rule {
  mode: number;
  /** By period: whether the minimum down time is enforced after an exit there. */
  exits?: Uint8Array;
}

/**
 * The rules of a plant that depend on more of the past than its current stay. Each is ignored until a best path breaks
 * it, and a minimum down time is then enforced only around there (decremental state-space relaxation: Righini and
 * Salani, 2008). A path has a number for each rule: the starts used, or the first period in which the mode is free again.
 */
export class TrackedRules {
  readonly #rules: Rule[] = [];

  constructor(
    readonly modes: Unit[],
    readonly periodCount: number,
  ) {}

  get isEmpty(): boolean {
    return this.#rules.length === 0;
  }

  unused(): number[] {
    return this.#rules.map(() => 0);
  }

  /** Takes a move between two states into period `t`. Nothing if it breaks a tracked rule. */
  usedAfter(used: number[], from: number, to: number, t: number): number[] | undefined {
    let after = used;
    for (let k = 0; k < used.length; k++) {
      const { mode, exits } = this.#rules[k];
      if (exits) {
        if (to === mode && t < used[k]) return undefined;
        if (from !== mode || !exits[t]) continue;
        after = after.with(k, Math.min(t + this.modes[mode].minDownPeriods, this.periodCount));
      } else if (to === mode && from === this.modes.length) {
        if (used[k] >= this.modes[mode].maxStarts) return undefined;
        after = after.with(k, used[k] + 1);
      }
    }
    return after;
  }

  /** Whether `used` leaves open every move that `otherUsed` does, from period `t` on. */
  isAsFree(used: number[], otherUsed: number[], t: number): boolean {
    for (let k = 0; k < used.length; k++) {
      if (used[k] > otherUsed[k] && (used[k] > t || !this.#rules[k].exits)) return false;
    }
    return true;
  }

  /** Tracks what a path breaks, and tells whether there was anything. */
  addBrokenBy(stays: Stay[]): boolean {
    let isBroken = false;
    for (const [mode, { minDownPeriods, maxStarts }] of this.modes.entries()) {
      let leftAt = -Infinity;
      let startCount = 0;
      for (const [k, { state, start, end }] of stays.entries()) {
        if (state !== mode) continue;
        if (k > 0 && stays[k - 1].state === this.modes.length) startCount++;
        if (start - leftAt < minDownPeriods) {
          // The next best path would most often leave a little earlier or later.
          this.#exitsOf(mode).fill(1, Math.max(0, start - minDownPeriods), start + 1);
          isBroken = true;
        }
        leftAt = end;
      }
      if (startCount > maxStarts) this.#rules.push({ mode, exits: undefined });
      isBroken ||= startCount > maxStarts;
    }
    return isBroken;
  }

  #exitsOf(mode: number): Uint8Array {
    const known = this.#rules.find((rule) => rule.mode === mode && rule.exits)?.exits;
    const exits = known ?? new Uint8Array(this.periodCount);
    if (!known) this.#rules.push({ mode, exits });
    return exits;
  }
}

/** A time in one state: a mode, by its position in the plant, or off, which comes after the modes. */
export interface Stay extends Run {
  state: number;
}
