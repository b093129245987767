import { FREE } from "../../core/problem.js";
import type { UnitSchedule } from "../../core/schedule.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Subject } from "../subject.js";
import type { WarmStart } from "../warm-start.js";
import { greedyDive } from "./dive.js";
import type { Heuristic } from "./heuristic.js";
import { holding } from "./trials.js";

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
