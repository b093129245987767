import { total } from "../../scenario/fields.js";
import { dispatch } from "../dispatch.js";
import { scaleOf } from "../search.js";
import type { Block } from "./block.js";
import { type Choice, choicesFor } from "./choices.js";
import type { Generation } from "./generation.js";
import { doubtsIn, roundedUp } from "./rounding.js";
import { RoundingGuess } from "./rounding-guess.js";

const MOST_PRICING_ROUNDS = 6;
/** In typical prices. In a narrower box, missing a row looks cheaper than any unit that could meet it. */
const LEAST_BOX_WIDTH = 0.1;
/** A single step that costs more than this has its other choices priced in full too. */
const COSTLY_SHARE_OF_ALLOWANCE = 0.3;

/** A choice, and the master's cost with it before any new plans. `guess` adds a price for the rows that it misses. */
interface Trial {
  choice: Choice;
  cost: number;
  guess: number;
}

/**
 * Settles the unit most in doubt and lets the others make up for it. Whenever the doubts look small enough, it rounds
 * them up and offers the dispatch. It ends when none is left, or when it can no longer beat the best schedule.
 */
export class Dive {
  #pricedAt = Infinity;
  #isStopped = false;

  /** `haste` is the share of the allowance that all doubts together may cost without a look at their other choices. */
  constructor(
    readonly generation: Generation,
    readonly haste: number,
  ) {}

  run(): void {
    const { generation } = this;
    const { master, search, box, program } = generation;
    const guess = new RoundingGuess(search, box.scale);
    generation.isUnrestricted = false;
    box.widenAllTo(LEAST_BOX_WIDTH);
    this.#solve();
    this.#pricedAt = master.objective;
    while (!this.#isStopped) {
      const [cost, doubts] = [master.objective, doubtsIn(master)];
      const addedMw = total(doubts.map((doubt) => doubt.addedMw));
      if (box.imbalanceMw === 0 && guess.allowanceAt(cost) <= 1e-7 * scaleOf(cost)) return;
      if (doubts.length === 0 || guess.isWorthTrying(cost, addedMw)) {
        const guide = roundedUp(master, program, doubts);
        if (doubts.length === 0) search.offer(guide);
        const rounded = search.isOver() ? undefined : dispatch(search, guide);
        if (doubts.length === 0 || search.isOver()) return;
        guess.learn(addedMw, rounded && rounded.cost - cost);
      }
      const [allowance, share] = [guess.allowanceAt(cost), doubts[0].mw / total(doubts.map(({ mw }) => mw))];
      const [cheap, costly] = [this.haste * share * allowance, COSTLY_SHARE_OF_ALLOWANCE * allowance];
      this.#settle(choicesFor(generation, doubts[0]), cost + cheap, cost + costly);
    }
  }

  /** Keeps the first choice that stays below `cheapCost`, or else the cheapest. */
  #settle(choices: Choice[], cheapCost: number, costlyCost: number): void {
    const { master, box } = this.generation;
    const trials: Trial[] = [];
    let fixed: Block | undefined;
    for (const choice of choices) {
      fixed = this.#fix(choice, fixed);
      trials.push({ choice, cost: master.objective, guess: master.objective + box.scale * box.imbalanceMw });
      if (trials[trials.length - 1].guess <= cheapCost) break;
    }

    const restoreBox = box.save();
    let best = { choice: choices[0], cost: Infinity };
    for (const { choice, cost } of trials.sort((a, b) => a.guess - b.guess)) {
      if (best.cost <= costlyCost || cost >= best.cost) continue;
      restoreBox();
      fixed = this.#fix(choice, fixed);
      const pricedCost = this.#reprice();
      if (pricedCost < best.cost) best = { choice, cost: pricedCost };
    }
    if (fixed?.status === best.choice.status) return;
    restoreBox();
    this.#fix(best.choice, fixed);
    this.#reprice();
  }

  /** Leaves the master solved with this choice, in place of the one before. */
  #fix({ block, count, status, plans }: Choice, before?: Block): Block {
    if (before?.status === status) return before;
    const { master } = this.generation;
    if (before) master.rejoin(before);
    const fixed = master.split(block, count, status, plans);
    this.#solve();
    return fixed;
  }

  #solve(): void {
    this.#isStopped ||= this.generation.isOver() || !this.generation.solve();
  }

  /** Asks for new plans if the cost has drifted or a row is missed. Returns the cost: Infinity if one still is. */
  #reprice(): number {
    const { generation } = this;
    const { master, box, search } = generation;
    const gap = search.shareOfGap(0.1);
    if (box.imbalanceMw > 0 || Math.abs(master.objective - this.#pricedAt) > gap * scaleOf(master.objective)) {
      generation.bound = -Infinity;
      this.#isStopped ||= generation.converge({ gap, mostRounds: MOST_PRICING_ROUNDS }) === "stopped";
      this.#pricedAt = master.objective;
    }
    return box.imbalanceMw > 0 ? Infinity : master.objective;
  }
}
