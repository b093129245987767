import { Cuts, type Separator } from "../cuts/cuts.js";
import { greedyDive, rounding, upwardDive } from "../heuristics/dive.js";
import { attempt, type Heuristic } from "../heuristics/heuristic.js";
import { neighbourhoodSearches } from "../heuristics/neighbourhoods.js";
import type { Checkpoint, Generation } from "../master/generation.js";
import { scaleOf } from "../search.js";
import { CUTS, TREE } from "../tuning.js";
import { Tree } from "./tree.js";

/** The stages that close the gap once a master has converged, from the cheapest to the dearest. */
export class Closing {
  /** The master with nothing fixed, and all cuts so far. */
  root: Checkpoint;
  readonly #cuts: Cuts;

  constructor(readonly generation: Generation) {
    this.root = generation.save();
    this.#cuts = new Cuts(generation.master.coupling);
  }

  /** Cuts on capacity wait until this has missed the gap: a large fleet seldom needs them. `first` is tried before all else. */
  dive(first?: Heuristic): void {
    if (first) this.#fromRoot(first);
    this.#fromRoot(rounding);
    if (this.#cut([this.#cuts.onLines, this.#cuts.onStores, this.#cuts.onRuns], 1)) this.#fromRoot(greedyDive);
  }

  /** Cuts, and branches until the gap is met or the tree can do no more. In between, it searches around the best schedule. */
  branch(): void {
    const { generation } = this;
    const { search } = generation;
    const { onLines, onStores, onRuns, onCapacity } = this.#cuts;
    const divesFirst = generation.master.coupling.unitPeriods > CUTS.mostUnitPeriodsBeforeDive;
    if (divesFirst) this.#fromRoot(upwardDive);
    if (!this.#cut([onLines, onStores, onRuns, onCapacity], CUTS.mostStalls)) return;
    if (!divesFirst) this.#fromRoot(upwardDive);
    const { root } = this;
    const tree = new Tree(generation, root, true);
    const searches = neighbourhoodSearches().map((heuristic) => ({ heuristic, work: 0, share: 1 }));
    let treeWork = 0;
    let nearWork = 0;
    while (tree.isOpen && !search.isOver()) {
      const { work } = generation;
      const treeShare = Math.max(TREE.leastShareOfWork, Math.min(1 - TREE.leastShareOfWork, tree.progress));
      if (treeWork > treeShare * (treeWork + nearWork)) {
        search.enter("neighbourhoods");
        // Each search's share of the work grows with its successes.
        const next = searches.reduce((a, b) => (b.work / b.share < a.work / a.share ? b : a));
        const start = { generation, root, promising: tree.promisingCheckpoint };
        // Where every dive runs into a hard cap, the searches start from a solution that nearly keeps it.
        generation.box.isLenient = !search.best;
        const hasSucceeded = attempt(search, next.heuristic.name, () => next.heuristic.run(start));
        generation.box.isLenient = false;
        next.share += Number(hasSucceeded);
        next.work += 1 + generation.work - work;
        nearWork += 1 + generation.work - work;
      } else {
        search.enter("branching");
        tree.step();
        treeWork += generation.work - work;
      }
    }
  }

  #fromRoot({ name, run }: Heuristic): void {
    const { generation, root } = this;
    if (generation.search.isOver()) return;
    generation.search.enter("dive");
    attempt(generation.search, name, () => run({ generation, root, promising: root }));
  }

  /** Adds rounds of cuts to the root while they raise its cost. Tells whether the search can go on from there. */
  #cut(separators: Separator[], mostStalls: number): boolean {
    const { generation } = this;
    const { search, master } = generation;
    if (search.isOver() || !generation.resume(this.root)) return false;
    for (let stallCount = 0; ; ) {
      const { objective, duals, values } = master;
      this.root = generation.save();
      if (stallCount >= mostStalls || search.isOver()) return true;
      search.enter("cuts");
      const found = separators.filter(({ name, separate }) =>
        search.clock.record(name, () => separate(values, duals) > 0),
      );
      if (found.length === 0) return true;
      master.takeNewRows();
      if (generation.converge({ gap: generation.rootGap }) !== "converged") return false;
      const hasStalled = master.objective - objective < search.shareOfGap(CUTS.leastShareOfGap) * scaleOf(objective);
      stallCount = hasStalled ? stallCount + 1 : 0;
    }
  }
}
