import { FREE } from "../../scenario/problem.js";
import type { UnitSchedule } from "../../schedule/schedule.js";
import { dispatch } from "../dispatch.js";
import type { Search } from "../search.js";
import type { UnitProgram } from "../unit-program/unit-program.js";
import type { WarmStart } from "../warm-start.js";
import type { Coupling } from "./coupling.js";
import { K } from "./knobs.js";

/**
 * Offers a similar solve's commitment, with what the new prices call for added. After a small change that often meets the
 * gap at once, and it changes no unit without a reason.
 */
export function offerBaseCommitment(
  search: Search,
  coupling: Coupling,
  program: UnitProgram,
  duals: Float64Array,
  base: WarmStart["on"],
): void {
  const units: UnitSchedule[] = [];
  for (const group of coupling.groups) {
    program.load(
      group.unit,
      coupling.pricesFor(
        group,
        duals.map((d) => d * K("lift", 1)),
      ),
    );
    for (const member of group.members) {
      const status = group.unit.status.map((given, t) => (given === FREE && base[member]?.[t] ? 1 : given));
      if (program.leastNetCost(status) === Infinity) program.leastNetCost();
      const { on, mw } = program.plan();
      units[member] = { on: Array.from(on), mw: Array.from(mw), reserveMw: [] };
    }
  }
  dispatch(search, coupling.system.scheduleWith(units, new Float64Array(coupling.milp.columnCount)));
}
