import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { dispatch } from "../dispatch.js";
import { scaleOf } from "../search.js";
import type { Block, Commitment } from "./block.js";
import type { Generation } from "./generation.js";
import { K, trace } from "./knobs.js";
import { type Doubt, doubtsIn, roundedUp } from "./rounding.js";
import { RoundingGuess } from "./rounding-guess.js";

/**
 * Settles the unit most in doubt and lets the others make up for it. Whenever the doubts look small enough, it rounds
 * them up and offers the dispatch. It ends when none is left, or when it can no longer beat the best schedule.
 */
export function dive(generation: Generation): void {
  const { master, search, box, program } = generation;
  generation.isUnrestricted = false;
  const goal = { gap: Math.max(K("divegap", 0.1) * search.targetGap, 1e-6) };
  const guess = new RoundingGuess(search, box.scale);
  box.scaleWidths(1, K("divewidth", 0.1));
  if (!generation.solve()) return;
  for (let pricedAt = master.objective; ; ) {
    if (box.imbalanceMw > 0 || master.objective - pricedAt > goal.gap * scaleOf(pricedAt)) {
      generation.bound = -Infinity;
      if (generation.converge({ ...goal, mostRounds: K("diverounds", 6) }) !== "converged") return;
      pricedAt = master.objective;
    }
    const [cost, doubts] = [master.objective, doubtsIn(master)];
    const addedMw = total(doubts.map((doubt) => doubt.addedMw));
    trace(
      "dive",
      cost.toFixed(2),
      "doubts",
      doubts.length,
      doubts[0]?.mw.toFixed(0),
      "added",
      addedMw.toFixed(0),
      "imb",
      box.imbalanceMw.toFixed(2),
      master.solver.rowCount,
      master.solver.columnCount,
      master.work,
    );
    if (guess.allowanceAt(cost) <= 1e-7 * scaleOf(cost)) return;
    if (doubts.length === 0 || guess.isWorthTrying(cost, addedMw)) {
      const guide = roundedUp(master, program, doubts);
      if (doubts.length === 0) search.offer(guide);
      const rounded = search.isOver() ? undefined : dispatch(search, guide);
      trace("  rounded", rounded?.cost);
      if (doubts.length === 0 || search.isOver()) return;
      guess.learn(addedMw, rounded && rounded.cost - cost);
    }
    const share = doubts[0].mw / total(doubts.map(({ mw }) => mw));
    if (!settle(generation, doubts[0], K("allow", 0.5) * share * guess.allowanceAt(cost))) return;
  }
}

/**
 * Tries rounding each commitment's weight up, the one most on first. It keeps the first that costs no more than allowed,
 * or else the cheapest. Only the periods in dispute are fixed, so that the unit can still help in others.
 */
function settle(generation: Generation, { block, commitments }: Doubt, allowedCost: number): boolean {
  const { master, box } = generation;
  const before = master.objective;
  const isDisputed = (t: number): boolean =>
    !K("partial", 1) || commitments.some(({ on }) => on[t] !== commitments[0].on[t]);
  const fix = ({ on, weight }: Commitment): Block => {
    const status = block.status.map((given, t) => (given === FREE && isDisputed(t) ? on[t] : given));
    return master.split(block, Math.ceil(weight), status);
  };
  const periodsOn = ({ on }: Commitment): number => on.reduce((count, isOn) => count + isOn, 0);
  const choices = commitments
    .sort((a, b) => (b.weight % 1) - (a.weight % 1))
    .slice(0, K("tries", 3))
    .sort((a, b) => periodsOn(b) - periodsOn(a));
  let [best, bestCost] = [choices[0], Infinity];
  for (const choice of choices) {
    const fixed = fix(choice);
    if (generation.isOver() || !generation.solve()) return false;
    const cost = master.objective + K("imbpen", 1) * box.scale * box.imbalanceMw;
    if (cost < bestCost) [best, bestCost] = [choice, cost];
    if (best === choice && (bestCost - before <= allowedCost || choice === choices[choices.length - 1])) return true;
    master.rejoin(fixed);
  }
  fix(best);
  return generation.solve();
}
