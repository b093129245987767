import type { Checkpoint, Generation } from "../master/generation.js";
import { type Search, scaleOf } from "../search.js";

/** Where a heuristic starts from. */
export interface Start {
  generation: Generation;
  /** The master with nothing fixed, and a solution that is as promising as any that the tree has open. */
  root: Checkpoint;
  promising: Checkpoint;
}

/** A way to find schedules, which it offers to the search. It may leave the master in any state. */
export interface Heuristic {
  name: string;
  run(start: Start): void;
}

/** Runs `work` under a name in the solver's statistics. Tells whether it found a better schedule. */
export function attempt(search: Pick<Search<unknown>, "best" | "clock">, name: string, work: () => unknown): boolean {
  const { best } = search;
  return search.clock.record(name, () => {
    work();
    return search.best !== undefined && (!best || search.best.cost < best.cost - 1e-7 * scaleOf(best.cost));
  });
}
