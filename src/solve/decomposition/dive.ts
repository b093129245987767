import { total } from "../../scenario/fields.js";
import { type Schedule, tidy, type UnitSchedule } from "../../schedule/schedule.js";
import { scaleOf } from "../search.js";
import { type Block, byCommitment, type Commitment } from "./block.js";
import type { Generation } from "./generation.js";
import { K, trace } from "./knobs.js";
import type { Master } from "./master.js";

const WHOLE = 1e-6;

/** A block whose units are split among commitments in fractions. */
interface Doubt {
  block: Block;
  commitments: Commitment[];
  /** The capacity in doubt, over all periods. */
  mw: number;
}

/**
 * Fixes the commitment of the unit most in doubt and lets the others make up for it, until none is left in doubt. The
 * schedule may miss the system's rows a little.
 */
export function dive(generation: Generation): Schedule | undefined {
  const { master, search, box } = generation;
  generation.isUnrestricted = false;
  const goal = { gap: Math.max(K("divegap", 0.1) * search.targetGap, 1e-6) };
  box.scaleWidths(1, K("divewidth", 0.1));
  if (!generation.solve()) return undefined;
  let pricedAt = master.objective;
  for (;;) {
    const doubts = doubtsIn(master);
    trace(
      "dive",
      master.objective.toFixed(2),
      "doubts",
      doubts.length,
      doubts[0]?.mw.toFixed(0),
      "imb",
      box.imbalanceMw.toFixed(2),
      master.solver.rowCount,
      master.solver.columnCount,
    );
    if (doubts.length === 0) {
      if (box.imbalanceMw === 0) return scheduleOf(master);
      const convergence = generation.converge({ ...goal, isExact: true });
      if (convergence === "stopped") return undefined;
      if (convergence === "unbalanced") return scheduleOf(master);
      continue;
    }
    const spare = search.lowerBound + search.targetGap * scaleOf(master.objective) - master.objective;
    if (!settle(generation, doubts[0], (K("allow", 0.5) * spare * doubts[0].mw) / total(doubts.map(({ mw }) => mw))))
      return undefined;
    if (
      master.objective - pricedAt > goal.gap * scaleOf(pricedAt) ||
      box.imbalanceMw * box.scale > goal.gap * scaleOf(pricedAt)
    ) {
      generation.bound = -Infinity;
      if (generation.converge({ ...goal, mostRounds: K("diverounds", 3) }) === "stopped") return undefined;
      pricedAt = master.objective;
    }
  }
}

/** Most in doubt first. */
function doubtsIn(master: Master): Doubt[] {
  const doubts: Doubt[] = [];
  for (const block of master.blocks) {
    if (block.columns.length === 0 || block.count === 0) continue;
    const commitments = byCommitment(master.mixOf(block)).filter(
      ({ weight }) => Math.abs(weight - Math.round(weight)) > WHOLE,
    );
    if (commitments.length < 2) continue;
    const mw = block.group.unit.maxMw.map((mw, t) =>
      commitments.some(({ on }) => on[t] !== commitments[0].on[t]) ? mw : 0,
    );
    doubts.push({ block, commitments, mw: K("size", 0) ? Math.max(...mw) : total(mw) });
  }
  return doubts.sort((a, b) => b.mw - a.mw);
}

/** Tries rounding each commitment's weight up, and keeps the cheapest, or the first that costs no more than allowed. */
function settle(generation: Generation, { block, commitments }: Doubt, allowedCost: number): boolean {
  const { master } = generation;
  const before = master.objective;
  const fix = ({ on, weight }: Commitment): Block => master.split(block, Math.ceil(weight), new Int8Array(on));
  const choices = commitments.sort((a, b) => (b.weight % 1) - (a.weight % 1)).slice(0, K("tries", 3));
  let [best, bestCost] = [choices[0], Infinity];
  for (const choice of choices) {
    const fixed = fix(choice);
    if (generation.isOver() || !generation.solve()) return false;
    if (master.objective < bestCost) [best, bestCost] = [choice, master.objective];
    if (best === choice && (bestCost - before <= allowedCost || choice === choices[choices.length - 1])) return true;
    master.rejoin(fixed);
  }
  fix(best);
  return generation.solve();
}

/** Deals each block's commitments out to its units. Units with one commitment share its average plan. */
function scheduleOf(master: Master): Schedule {
  const { groups, system } = master.coupling;
  const waiting = groups.map(({ members }) => [...members]);
  const units: UnitSchedule[] = [];
  for (const block of master.blocks) {
    const commitments = byCommitment(master.mixOf(block));
    for (const member of waiting[block.group.index].splice(0, block.count)) {
      const heaviest = commitments.reduce((a, b) => (b.weight > a.weight ? b : a));
      heaviest.weight--;
      units[member] = averageOf(heaviest);
    }
  }
  return system.scheduleWith(units, master.systemValues());
}

function averageOf({ on, shares }: Commitment): UnitSchedule {
  const allWeight = total(shares.map(({ weight }) => weight));
  const average = (series: (Float64Array | undefined)[]): number[] => {
    const mw = new Array<number>(on.length).fill(0);
    for (const [k, values] of series.entries()) {
      for (let t = 0; values && t < mw.length; t++) mw[t] += (shares[k].weight / allWeight) * values[t];
    }
    return mw.map((value) => tidy(value));
  };
  return {
    on: Array.from(on),
    mw: average(shares.map(({ plan }) => plan.mw)),
    reserveMw: shares[0].plan.reserveMw.map((held, k) => held && average(shares.map(({ plan }) => plan.reserveMw[k]))),
  };
}
