import type { Schedule } from "../../core/schedule.js";
import { Cuts } from "../cuts/cuts.js";
import { dive, largestFirst, roundingUp } from "../heuristics/dive.js";
import { Neighbourhoods } from "../heuristics/neighbourhoods.js";
import type { Generation, Point } from "../relaxations/generation.js";
import { scaleOf } from "../search.js";
import { BOX, CUTS, DIVE, NEIGHBOURHOOD, RELAXATION } from "../tuning.js";
import { Tree } from "./tree.js";

/** The stages that close the gap once a relaxation has converged, from the cheapest to the dearest. */
export class Closing {
  /** The relaxation with nothing fixed, and all cuts so far. */
  root: Point;
  /** The last dive's commitment, which may break rules. */
  guide?: Schedule;
  readonly #cuts: Cuts;
  #nearCount = 0;

  constructor(readonly generation: Generation) {
    this.root = generation.save();
    this.#cuts = new Cuts(generation.relaxation.coupling);
  }

  /** Cuts on capacity wait until a first dive has missed the gap: a large fleet seldom needs them. */
  cutAndDive(): void {
    const { generation } = this;
    const { search } = generation;
    for (const withCapacity of [false, true]) {
      if (search.isOver() || (withCapacity && !this.#returnToRoot()) || !this.#cut(withCapacity)) return;
      search.enter("dive");
      this.guide = dive(generation, withCapacity ? roundingUp : largestFirst(DIVE.greed));
    }
    // Where the tree follows, its first plunge does what this dive would.
    if (!generation.relaxation.takesPlansCheaply && !search.isOver() && this.#returnToRoot())
      this.guide = dive(generation, largestFirst(DIVE.greed));
  }

  /** Where many lines bind, capacity is scarce only behind them, so cuts on the whole system's would gain nothing. */
  cutLinesAndDive(): void {
    if (!this.#cut(false)) return;
    this.generation.search.enter("dive");
    this.guide = dive(this.generation, largestFirst(DIVE.greed));
  }

  /** Branches until the gap is met or the tree can do no more. In between, it searches around the best schedule. */
  branch(): void {
    const { generation, root } = this;
    const { search } = generation;
    const tree = new Tree(generation, root, true);
    const neighbourhoods = new Neighbourhoods(generation.relaxation.coupling, root.snapshot.blocks);
    // On the master, the work so far counts as the tree's, so the neighbourhoods go first and improve the dives' schedule.
    // On HiGHS the count starts below 0, so the tree goes first.
    let treeWork = generation.work * (generation.relaxation.takesPlansCheaply ? 1 : -NEIGHBOURHOOD.treeHeadStart);
    let nearWork = 0;
    let failureCount = 0;
    while (tree.isOpen && !search.isOver()) {
      const { work } = generation;
      const { best } = search;
      const patience = Math.min(NEIGHBOURHOOD.mostShareDivisor, 1 + failureCount / NEIGHBOURHOOD.failuresToHalveShare);
      if (best && nearWork * patience <= NEIGHBOURHOOD.workForEachOfTree * treeWork) {
        search.enter("neighbourhoods");
        this.#searchNear(neighbourhoods, tree.promisingPoint);
        failureCount = search.best === best ? failureCount + 1 : 0;
        nearWork += 1 + generation.work - work;
      } else {
        search.enter("branching");
        tree.step();
        treeWork += generation.work - work;
      }
    }
  }

  /** The tree closes nodes that are within the gap of the best schedule, so only this finds schedules a little better. */
  #searchNear(neighbourhoods: Neighbourhoods, point: Point): void {
    const { generation } = this;
    const { search, relaxation } = generation;
    const kind = NEIGHBOURHOOD.kinds[this.#nearCount++ % NEIGHBOURHOOD.kinds.length];
    if (kind !== "window") {
      if (!generation.restore(point) || generation.converge({ gap: this.#gap }) !== "converged") return;
      if (kind === "crossover") dive(generation, roundingUp);
    }
    if (!search.best) return;
    const { schedule } = search.best;
    const fixings =
      kind === "window"
        ? neighbourhoods.nextWindow(schedule)
        : neighbourhoods.agreeingWith(schedule, relaxation.values());
    if (!generation.restore(this.root, fixings)) return;
    if (generation.converge({ gap: this.#gap, cutoff: search.best.cost }) !== "converged") return;
    const tree = new Tree(generation, generation.save(), false);
    while (tree.isOpen && (tree.isPlunging || tree.nodeCount < NEIGHBOURHOOD.mostNodes) && !generation.isOver())
      tree.step();
  }

  /** How closely to converge: more so when the best schedule just misses the target, as a little more bound ends the search. */
  get #gap(): number {
    const { search } = this.generation;
    const isNear = search.gap <= (1 + RELAXATION.shareOfGap) * search.targetGap;
    return search.shareOfGap(isNear ? RELAXATION.shareOfGapWhenNear : RELAXATION.shareOfGap);
  }

  #returnToRoot(): boolean {
    const { generation } = this;
    return generation.restore(this.root, [], BOX.cold) && generation.converge({ gap: this.#gap }) === "converged";
  }

  /** Adds rounds of cuts while they raise the cost. Tells whether the relaxation is still solved, and still of use. */
  #cut(withCapacity: boolean): boolean {
    const { generation } = this;
    const { search, relaxation } = generation;
    for (let stallCount = 0; ; ) {
      const { objective, duals } = relaxation;
      const values = relaxation.values();
      this.root = generation.save();
      if (stallCount >= (withCapacity ? CUTS.mostStalls : 1)) return true;
      const lineCutCount = this.#cuts.addForLines(values, duals);
      if (lineCutCount + (withCapacity ? this.#cuts.addForCapacity(values) : 0) === 0) return true;
      search.enter("cuts");
      relaxation.takeNewRows();
      if (generation.converge({ gap: this.#gap }) !== "converged") return false;
      const hasStalled =
        relaxation.objective - objective < search.shareOfGap(CUTS.leastShareOfGap) * scaleOf(objective);
      stallCount = hasStalled ? stallCount + 1 : 0;
    }
  }
}
