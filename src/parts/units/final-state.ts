import { clearlyExceeds } from "../../core/fields.js";
import { type Schedule, tidy } from "../../core/schedule.js";
import { periodHoursOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import { heldMw } from "../reserves/verify.js";
import type { UnitResult } from "./result-schema.js";

export const FOR_EVER_HOURS = 1e6;

/** A unit's state after its last scheduled period, as the next scenario's initial fields. */
export function finalStateOf(scenario: Scenario, schedule: Schedule, index: number): UnitResult["finalState"] {
  const {
    initialStatusHours = -FOR_EVER_HOURS,
    shutdownLimitMw = Infinity,
    shutdownLimitWithReserveMw,
    rampDownCountsUpReserve,
    initialUpReserveMw,
  } = scenario.units[index];
  const { on, mw, reserveMw } = schedule.units[index];
  const last = on.length - 1;
  const periods = last - on.findLastIndex((status) => status !== on[last]);
  const isUnchanged = periods === on.length && initialStatusHours > 0 === (on[last] === 1);
  const hours = periods * periodHoursOf(scenario) + (isUnchanged ? Math.abs(initialStatusHours) : 0);
  const upMw = heldMw(reserveMw, scenario.reserves ?? [], "up", last);
  const barsStop =
    on[last] === 1 && clearlyExceeds(mw[last] + upMw, shutdownLimitMw) && !clearlyExceeds(mw[last], shutdownLimitMw);
  const mayMatter = rampDownCountsUpReserve || shutdownLimitWithReserveMw !== undefined;
  const heldOnMw = barsStop || (mayMatter && on[last] === 1) ? tidy(upMw) : 0;
  return {
    initialStatusHours: (on[last] ? 1 : -1) * Math.min(FOR_EVER_HOURS, tidy(hours, 10)),
    initialMw: mw[last],
    // A 0 replaces the unit's old value, which a spread would otherwise keep.
    ...((heldOnMw > 0 || initialUpReserveMw !== undefined) && { initialUpReserveMw: heldOnMw }),
  };
}
