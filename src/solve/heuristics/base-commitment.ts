import { FREE } from "../../core/problem.js";
import type { UnitSchedule } from "../../core/schedule.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Checkpoint, Generation } from "../master/generation.js";
import type { StatusFixing } from "../master/mix.js";
import { SAME_COST, scaleOf } from "../search.js";
import type { Subject } from "../subject.js";
import { MASTER } from "../tuning.js";
import type { WarmStart } from "../warm-start.js";
import { greedyDive } from "./dive.js";
import type { Heuristic } from "./heuristic.js";
import { bestCommitmentOf } from "./neighbourhoods.js";
import { holding, solveWith } from "./trials.js";

/**
 * Offers a similar solve's commitment, unless a unit is new or its status now forbids it. After a small change that meets
 * the gap at once, and no unit changes without a reason.
 */
export function offerBaseCommitment(subject: Subject, { systems, milp }: Coupling, base: WarmStart["units"]): void {
  const units: UnitSchedule[] = [];
  for (const [index, { status }] of subject.search.problem.units.entries()) {
    const before = base[index];
    if (!before || status.some((given, t) => given !== FREE && given !== before.on[t])) return;
    units.push({ on: before.on, mw: before.mw, reserveMw: [] });
  }
  subject.dispatch(systems.map((system) => system.scheduleWith(units, new Float64Array(milp.columnCount))));
}

/** Dives with all but the `repairs`' free statuses held, so that a loss is made up for and nothing else changes. */
export function repairing(repairs: number[][]): Heuristic {
  return {
    name: "repair",
    run({ generation, root }) {
      const fixings = holding(generation, ({ units }) => units.flatMap((unit) => repairs[unit]));
      if (generation.restore(root, fixings) && generation.converge({ gap: generation.rootGap }) === "converged")
        greedyDive.run({ generation, root, promising: generation.save() });
    },
  };
}

/** Gives members their base's commitment back, one at a time, until each change that is left saves something. */
export function takeBackChanges(generation: Generation, root: Checkpoint, base: WarmStart["units"]): void {
  const { master, pricer } = generation;
  const statuses = master.members.map((member) => Int8Array.from(bestCommitmentOf(generation, member)));
  const changed = master.members.flatMap(({ units }, memberIndex) => {
    const status = Int8Array.from(units.flatMap((unit) => base[unit]?.on ?? []));
    const own = statuses[memberIndex];
    return status.length === own.length && status.some((on, cell) => on !== own[cell]) ? [{ memberIndex, status }] : [];
  });
  if (changed.length === 0) return;
  const integers = [...generation.bestIntegers].map(([column, value]) => ({ column, lower: value, upper: value }));
  const held = [integers, ...statuses.map((status, memberIndex) => ({ memberIndex, status }))];
  const start = { ...root, basis: generation.bestBasis ?? root.basis };
  if (solveWith(generation, start, held, Infinity, Infinity, 0) === Infinity) return;
  let point = generation.save();
  const isTakenBack = (fixing: StatusFixing): boolean => {
    // At the dispatch's prices, the difference in net cost is the least that the way back can cost.
    const own = pricer.load(master.members[fixing.memberIndex].group, point.basisDuals);
    const blur = generation.search.shareOfGap(MASTER.shareOfGapForTies) * scaleOf(point.objective);
    if (own.leastNetCost(fixing.status) > own.leastNetCost(point.statuses[fixing.memberIndex]) + blur) return false;
    const mostCost = point.objective + SAME_COST * scaleOf(point.objective);
    if (solveWith(generation, { ...point, bound: -Infinity }, [fixing], Infinity, mostCost, 0) > mostCost) return false;
    point = generation.save();
    return true;
  };
  for (let left = changed, count = Infinity; left.length < count; left = left.filter((fixing) => !isTakenBack(fixing)))
    count = left.length;
  // A dispatch comes with prices, so the search takes it at the same cost too.
  if (solveWith(generation, point, [], Infinity, Infinity, 0) < Infinity) generation.dispatch(generation.schedules());
}
