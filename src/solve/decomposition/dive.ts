import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { dispatch } from "../dispatch.js";
import { scaleOf } from "../search.js";
import type { Block, Commitment } from "./block.js";
import type { Generation } from "./generation.js";
import { K, trace } from "./knobs.js";
import { type Doubt, doubtsIn, roundedUp } from "./rounding.js";

/**
 * Fixes the commitment of the unit most in doubt and lets the others make up for it. Whenever the doubts look small
 * enough, it rounds them up and dispatches. Returns its last schedule, which may miss the system's rows.
 */
export function dive(generation: Generation): void {
  const { master, search, box, program } = generation;
  generation.isUnrestricted = false;
  const goal = { gap: Math.max(K("divegap", 0.1) * search.targetGap, 1e-6) };
  box.scaleWidths(1, K("divewidth", 0.1));
  if (!generation.solve()) return;
  let pricedAt = master.objective;
  let roundingCostPerMw = K("kappa", 0.4) * box.scale;
  let triedAtMw = Infinity;
  for (;;) {
    const doubts = doubtsIn(master);
    const addedMw = total(doubts.map((doubt) => doubt.addedMw));
    const spare = search.spareAt(master.objective);
    trace(
      "dive",
      master.objective.toFixed(2),
      "spare",
      spare.toFixed(1),
      "doubts",
      doubts.length,
      doubts[0]?.mw.toFixed(0),
      "added",
      addedMw.toFixed(0),
      "imb",
      box.imbalanceMw.toFixed(2),
      master.solver.rowCount,
      master.solver.columnCount,
    );
    if (box.imbalanceMw > 0 && doubts.length === 0) {
      generation.bound = -Infinity;
      const convergence = generation.converge({ ...goal, isExact: true });
      if (convergence === "stopped") return;
      if (convergence === "converged") continue;
    }
    if (master.objective - goal.gap * scaleOf(master.objective) * K("prune", 0) >= (search.best?.cost ?? Infinity) - 1e-7 * scaleOf(master.objective)) return;
    const allowed = search.best ? spare : Math.max(spare, goal.gap * scaleOf(master.objective));
    if (
      doubts.length === 0 ||
      K("always", 0) ||
      (addedMw * roundingCostPerMw <= allowed && addedMw < 0.6 * triedAtMw)
    ) {
      const guide = roundedUp(master, program, doubts);
      if (doubts.length === 0) search.offer(guide);
      const cost = search.isOver() || (doubts.length === 0 && search.best && K("nodisp", 0)) ? undefined : dispatch(search, guide)?.cost;
      trace(
        "  rounded",
        cost?.toFixed(1),
        "kappa",
        (((cost ?? 0) - master.objective) / addedMw / box.scale).toFixed(3),
      );
      if (doubts.length === 0 || (search.isOver() && !K("always", 0))) return;
      triedAtMw = addedMw;
      if (cost !== undefined) roundingCostPerMw = Math.max(0, cost - master.objective) / addedMw;
    }
    if (!settle(generation, doubts[0], (K("allow", 0.5) * spare * doubts[0].mw) / total(doubts.map(({ mw }) => mw))))
      return;
    const tolerance = goal.gap * scaleOf(pricedAt);
    if (master.objective - pricedAt > tolerance || box.imbalanceMw * box.scale > tolerance * (1 - K("exact", 1))) {
      generation.bound = -Infinity;
      if (generation.converge({ ...goal, isExact: K("exact", 1) > 0, mostRounds: K("diverounds", 6) }) === "stopped")
        return;
      pricedAt = master.objective;
    }
  }
}

/** Tries rounding each commitment's weight up, and keeps the cheapest, or the first that costs no more than allowed. */
function settle(generation: Generation, { block, commitments }: Doubt, allowedCost: number): boolean {
  const { master } = generation;
  const before = master.objective;
  const isDisputed = (t: number): boolean =>
    !K("partial", 0) || commitments.some(({ on }) => on[t] !== commitments[0].on[t]);
  const fix = ({ on, weight }: Commitment): Block =>
    master.split(
      block,
      Math.ceil(weight),
      block.status.map((given, t) => (given === FREE && isDisputed(t) ? on[t] : given)),
    );
  const hours = ({ on }: Commitment): number => on.reduce((a, b) => a + b, 0);
  const choices = commitments.sort((a, b) => (b.weight % 1) - (a.weight % 1)).slice(0, K("tries", 3));
  if (K("upfirst", 1)) choices.sort((a, b) => hours(b) - hours(a));
  let [best, bestCost] = [choices[0], Infinity];
  for (const choice of choices) {
    const fixed = fix(choice);
    if (generation.isOver() || !generation.solve()) return false;
    const cost = master.objective + K("imbpen", 1) * generation.box.scale * generation.box.imbalanceMw;
    if (cost < bestCost) [best, bestCost] = [choice, cost];
    if (best === choice && (bestCost - before <= allowedCost || choice === choices[choices.length - 1])) return true;
    master.rejoin(fixed);
  }
  fix(best);
  return generation.solve();
}
