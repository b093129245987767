import { FREE } from "../../core/problem.js";
import type { UnitSchedule } from "../../core/schedule.js";
import { dispatch } from "../highs/dispatch.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { writeSchedule } from "../lagrangian/groups.js";
import type { Search } from "../search.js";
import type { Plan } from "../unit-program/pricer.js";
import type { WarmStart } from "../warm-start.js";

/**
 * Offers a similar solve's commitment, unless a unit is new or its status now forbids it. After a small change that meets
 * the gap at once, and no unit changes without a reason.
 */
export function offerBaseCommitment(search: Search, { system, milp }: Coupling, base: WarmStart["units"]): void {
  const units: UnitSchedule[] = [];
  for (const [index, { status }] of search.problem.units.entries()) {
    const before = base[index];
    if (!before || status.some((given, t) => given !== FREE && given !== before.on[t])) return;
    units.push({ on: before.on, mw: before.mw, reserveMw: [] });
  }
  dispatch(search, system.scheduleWith(units, new Float64Array(milp.columnCount)));
}

/** Offers the commitment of one plan for each group. */
export function offerPlans(search: Search, { groups, system, milp }: Coupling, plans: Plan[]): void {
  const units: UnitSchedule[] = [];
  for (const group of groups) {
    const { on, mw } = plans[group.index];
    for (const member of group.members)
      writeSchedule(units, group, member, { on: [...on], mw: [...mw], reserveMw: [] });
  }
  dispatch(search, system.scheduleWith(units, new Float64Array(milp.columnCount)));
}
