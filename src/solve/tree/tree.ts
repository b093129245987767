import { total } from "../../core/fields.js";
import { greedyDive, offerSolution } from "../heuristics/dive.js";
import type { Checkpoint, Convergence, Generation } from "../master/generation.js";
import { SAME_COST, scaleOf } from "../search.js";
import { MASTER, TREE } from "../tuning.js";
import type { Branch } from "./fraction.js";
import { fractionsIn } from "./fractions.js";

/** Nodes are closed this share inside the gap, so that rounding cannot leave the result a hair outside it. */
const GAP_MARGIN = 1e-3;

/** What is left to search below a point, or below a fixing that has not been solved yet. */
interface Node {
  point: Checkpoint;
  pending?: { branch: Branch; side: number };
  /** The cost that its master is expected to have. */
  estimate: number;
  /** Its part of the whole tree: half of its parent's. */
  weight?: number;
  /** Whether a dive has settled the system's integer columns here or above. */
  hasDived?: boolean;
}

/**
 * Branch and price: it fixes one decision each way, and generates columns again. Each node's bound
 * is Lagrangian, so it holds however far the master has converged. It follows one child down while that can lead to a
 * better schedule, and then takes the open node with the least estimate.
 */
export class Tree {
  nodeCount = 0;
  readonly #search: Generation["search"];
  readonly #open: Node[];
  /** The least bound of the nodes that are done with. */
  #closedBound = Infinity;
  /** In a neighbourhood: the least cost with whole statuses. Rounding the other columns adds about the same to each. */
  #leastLeafCost = Infinity;
  #isStuck = false;
  #isPlunging = false;

  /** `isWhole` tells whether the root is the whole problem. If not, the tree only looks for better schedules. */
  constructor(
    readonly generation: Generation,
    readonly root: Checkpoint,
    readonly isWhole: boolean,
  ) {
    this.#search = generation.search;
    this.#open = [{ point: root, estimate: root.objective }];
  }

  /** Whether more nodes can help. They cannot once a whole solution's bound has missed the cutoff. */
  get isOpen(): boolean {
    const { unitPeriods } = this.generation.master.coupling;
    const hasNodesLeft = this.nodeCount < TREE.leastNodes + TREE.nodesAUnitPeriod * unitPeriods;
    const { length } = this.#open;
    return length > 0 && length < TREE.mostOpenNodes && hasNodesLeft && !(this.isWhole && this.#isStuck);
  }

  /** Expands the better child of the last node or, after a leaf, the most promising open node. */
  step(): void {
    const open = this.#open;
    const least = this.#isPlunging ? open.length - 1 : this.#mostPromising();
    const [node] = open.splice(least, 1);
    const children = this.#expand(node).sort((a, b) => b.estimate - a.estimate);
    open.push(...children.map((child) => ({ ...child, weight: (node.weight ?? 1) / children.length })));
    this.#isPlunging = children.length > 0;
    if (!this.isWhole) return;
    this.#search.raiseBound(open.reduce((bound, { point }) => Math.min(bound, point.bound), this.#closedBound));
  }

  /** How far the open nodes have come from the root's cost to the cutoff, on average: from 0 to 1. */
  get progress(): number {
    const cutoff = this.#cutoff;
    const left = total(this.#open.map(({ weight = 1, estimate }) => weight * Math.max(0, cutoff - estimate)));
    return cutoff > this.root.objective ? 1 - left / (cutoff - this.root.objective) || 0 : 1;
  }

  /** A solution that is as promising as any still open. */
  get promisingCheckpoint(): Checkpoint {
    return this.#open[this.#mostPromising()].point;
  }

  #mostPromising(): number {
    return this.#open.reduce((best, { estimate }, k, open) => (estimate < open[best].estimate ? k : best), 0);
  }

  get isPlunging(): boolean {
    return this.#isPlunging;
  }

  /** A node whose bound reaches this needs no further look. */
  get #cutoff(): number {
    const { targetGap } = this.#search;
    const { bestCost } = this.generation;
    const gap = this.isWhole ? (1 - GAP_MARGIN) * targetGap : TREE.leastGainInGaps * targetGap;
    return bestCost < Infinity ? Math.min(bestCost, this.#leastLeafCost) - gap * scaleOf(bestCost) : Infinity;
  }

  #expand(node: Node): Node[] {
    const { generation } = this;
    this.nodeCount++;
    const convergence = this.#solve(node);
    if (convergence === "stopped" && generation.isOver()) return [node];
    if (convergence !== "converged") return this.#close();
    const fractions = fractionsIn(generation);
    if (fractions.length > 0) {
      const ofStatus = fractions.filter(({ isOfStatus }) => isOfStatus);
      const ofClasses = this.isWhole ? generation.sizeClasses.fractionsIn(generation.master) : [];
      const branches = (ofStatus.length > 0 ? [...ofClasses, ...ofStatus] : fractions).flatMap((one) => one.branches());
      const point = generation.save();
      // A store's fraction moves from period to period at little cost, so a dive settles it sooner than branching does.
      const hasDived = !fractions.some(({ isOfStatus }) => isOfStatus);
      if (hasDived && !node.hasDived) greedyDive.run({ generation, root: point, promising: point });
      if (hasDived && !this.isWhole) {
        this.#leastLeafCost = Math.min(this.#leastLeafCost, point.objective);
        return [];
      }
      return this.#childrenOfBest(point, branches).map((child) => ({ ...child, hasDived: hasDived || node.hasDived }));
    }

    if (generation.master.objective < generation.bestCost) {
      const leaf = generation.save();
      offerSolution(generation);
      if (!generation.resume(leaf)) return this.#close();
    }
    if (generation.bound >= this.#cutoff) return this.#close();
    // The master was left early, when its cost showed that the node was worth a look. Its bound has to catch up.
    const gap = this.#search.shareOfGap(TREE.shareOfGap);
    const { objective } = generation.master;
    const isConverged = generation.converge({ gap, cutoff: this.#cutoff }) === "converged";
    const hasMoved = isConverged && generation.master.objective < objective - SAME_COST * scaleOf(objective);
    return hasMoved ? [{ point: generation.save(), estimate: generation.master.objective }] : this.#close();
  }

  #solve({ point, pending }: Node, mostRounds?: number): Convergence {
    const { generation } = this;
    const search = this.#search;
    const cutoff = this.#cutoff;
    generation.bound = point.bound;
    if (point.bound >= cutoff) return "cutOff";
    const side = pending?.branch.sides[pending.side];
    if (!generation.restore(point, side?.fixings())) return generation.bound === Infinity ? "cutOff" : "stopped";
    const convergence = generation.converge({
      gap: search.shareOfGap(TREE.shareOfGap),
      gapBelowCutoff: search.shareOfGap(MASTER.shareOfGap),
      cutoff,
      mostRounds,
    });
    if (pending && side && convergence !== "stopped") {
      const reached = convergence === "converged" ? generation.master.objective : Math.max(cutoff, point.objective);
      const gain = Math.min(reached, this.#search.best?.cost ?? reached) - point.objective;
      if (Number.isFinite(gain)) generation.pseudoCosts.learn(pending.branch, pending.side, gain);
    }
    return convergence;
  }

  #close(): Node[] {
    const { bound, master } = this.generation;
    if (master.coupling.isAboveAnyCost(bound)) return [];
    this.#closedBound = Math.min(this.#closedBound, bound);
    this.#isStuck ||= bound < this.#cutoff;
    return [];
  }

  /** Reliability branching (Achterberg, Koch and Martin, 2005): a branch is tried out until its pseudo-costs are known. */
  #childrenOfBest(point: Checkpoint, branches: Branch[]): Node[] {
    const { generation } = this;
    const { pseudoCosts } = generation;
    const leastGain = TREE.leastGainInGaps * this.#search.shareOfGap(1) * scaleOf(point.objective);
    const scoreOf = (children: Node[]): number =>
      children.reduce((score, { estimate }) => score * Math.max(leastGain, estimate - point.objective), 1);
    const candidates = branches
      .map((branch) => {
        const children = branch.sides.map((_, side): Node => {
          const estimate = point.objective + pseudoCosts.gainOf(branch, side);
          return { point, pending: { branch, side }, estimate };
        });
        return { children, isKnown: pseudoCosts.isReliable(branch.key), score: scoreOf(children) };
      })
      .sort((a, b) => b.score - a.score);

    let best = { children: candidates[0].children, score: -1 };
    let triesLeft = this.isWhole ? TREE.mostTries : 0;
    for (let { children, isKnown, score } of candidates) {
      if (!isKnown) {
        if (triesLeft-- <= 0 || generation.isOver()) continue;
        const tried: Node[] = [];
        for (const child of children) {
          const convergence = this.#solve(child, TREE.roundsATry);
          if (convergence === "cutOff") this.#close();
          else if (convergence !== "converged") tried.push(child);
          else tried.push({ point: generation.save(), estimate: generation.master.objective });
        }
        if (tried.length < 2) return tried;
        children = tried;
        score = scoreOf(tried);
      }
      if (score > best.score) best = { children, score };
    }
    return best.children;
  }
}
