import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { dispatch } from "../dispatch.js";
import { scaleOf } from "../search.js";
import type { Plan } from "../unit-program/priced-unit.js";
import type { Block } from "./block.js";
import type { Convergence, Generation } from "./generation.js";
import { type Doubt, doubtsIn, planOnWherever, roundedUp } from "./rounding.js";
import { RoundingGuess } from "./rounding-guess.js";

const MOST_PRICING_ROUNDS = 6;
const MOST_CHOICES = 3;
/** In typical prices. In a narrower box, missing a row looks cheaper than any unit that could meet it. */
const LEAST_BOX_WIDTH = 0.1;
/** What all doubts together may cost without a look at their other choices. New doubts follow, so it is not all. */
const SHARE_OF_ALLOWANCE = 0.25;

/**
 * Settles the unit most in doubt and lets the others make up for it. Whenever the doubts look small enough, it rounds
 * them up and offers the dispatch. It ends when none is left, or when it can no longer beat the best schedule.
 */
export function dive(generation: Generation): void {
  const { master, search, box, program } = generation;
  generation.isUnrestricted = false;
  const goal = { gap: search.shareOfGap(0.1), mostRounds: MOST_PRICING_ROUNDS };
  const guess = new RoundingGuess(search, box.scale);
  box.widenAllTo(LEAST_BOX_WIDTH);
  if (!generation.solve()) return;
  let pricedAt = master.objective;
  const reprice = (): Convergence => {
    if (box.imbalanceMw === 0 && master.objective - pricedAt <= goal.gap * scaleOf(pricedAt)) return "converged";
    generation.bound = -Infinity;
    const convergence = generation.converge(goal);
    pricedAt = master.objective;
    return convergence === "converged" && box.imbalanceMw > 0 ? "unbalanced" : convergence;
  };
  for (;;) {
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

    const share = doubts[0].mw / total(doubts.map(({ mw }) => mw));
    const choices = choicesFor(generation, doubts[0]);
    const fixed = settle(generation, choices, SHARE_OF_ALLOWANCE * share * guess.allowanceAt(cost));
    if (!fixed) return;
    let convergence = reprice();
    if (convergence === "unbalanced" && fixed.status !== choices[0].status) {
      master.rejoin(fixed);
      convergence = settle(generation, choices.slice(0, 1), 0) ? reprice() : "stopped";
    }
    if (convergence === "stopped") return;
  }
}

/** Units of a block to hold to a status. */
interface Choice {
  block: Block;
  count: number;
  status: Int8Array;
  plans: Plan[];
}

/**
 * Each commitment's weight rounded up, and one unit on wherever any of them is. The one most on comes first. Only the
 * periods in dispute are fixed, so that the unit can still help in others.
 */
function choicesFor({ master, program }: Generation, doubt: Doubt): Choice[] {
  const { block, commitments } = doubt;
  const isDisputed = (t: number): boolean => commitments.some(({ on }) => on[t] !== commitments[0].on[t]);
  const choiceOf = (on: Uint8Array, count: number, plans: Plan[]): Choice => {
    const status = block.status.map((given, t) => (given === FREE && isDisputed(t) ? on[t] : given));
    return { block, count, status, plans };
  };
  const choices = commitments
    .toSorted((a, b) => (b.weight % 1) - (a.weight % 1))
    .slice(0, MOST_CHOICES)
    .map(({ on, weight }) => choiceOf(on, Math.ceil(weight), []));
  const onCount = ({ status }: Choice): number => status.filter((given) => given === 1).length;
  choices.sort((a, b) => onCount(b) - onCount(a));
  const plan = planOnWherever(master, program, doubt, 0);
  const widest = plan && choiceOf(plan.on, 1, [plan]);
  return widest && onCount(widest) > onCount(choices[0]) ? [widest, ...choices] : choices;
}

/** Keeps the first choice that costs no more than allowed, or else the cheapest. */
function settle(generation: Generation, choices: Choice[], allowedCost: number): Block | undefined {
  const { master, box } = generation;
  const before = master.objective;
  const fix = ({ block, count, status, plans }: Choice): Block => master.split(block, count, status, plans);
  let [best, bestCost] = [choices[0], Infinity];
  for (const choice of choices) {
    const fixed = fix(choice);
    if (generation.isOver() || !generation.solve()) return undefined;
    const cost = master.objective + box.scale * box.imbalanceMw;
    if (cost < bestCost) [best, bestCost] = [choice, cost];
    if (best === choice && (bestCost - before <= allowedCost || choice === choices.at(-1))) return fixed;
    master.rejoin(fixed);
  }
  const fixed = fix(best);
  return generation.solve() ? fixed : undefined;
}
