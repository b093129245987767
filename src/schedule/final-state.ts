import { clearlyExceeds } from "../scenario/fields.js";
import type { Scenario } from "../scenario/schema.js";
import { periodHoursOf } from "../scenario/system.js";
import type { UnitResult } from "./result.js";
import { type Schedule, tidy } from "./schedule.js";
import { reserveStatesOf } from "./system-state.js";
import { heldMw } from "../parts/units/verify.js";

export const FOR_EVER_HOURS = 1e6;

/** A unit's state after its last scheduled period, as the next scenario's initial fields. */
export function finalStateOf(scenario: Scenario, schedule: Schedule, index: number): UnitResult["finalState"] {
  const {
    initialStatusHours = -FOR_EVER_HOURS,
    shutdownLimitMw = Infinity,
    initialUpReserveMw,
  } = scenario.units[index];
  const { on, mw, reserveMw } = schedule.units[index];
  const last = on.length - 1;
  const periods = last - on.findLastIndex((status) => status !== on[last]);
  const isUnchanged = periods === on.length && initialStatusHours > 0 === (on[last] === 1);
  const hours = periods * periodHoursOf(scenario) + (isUnchanged ? Math.abs(initialStatusHours) : 0);
  const upMw = heldMw(reserveMw, scenario.reserves ?? [], "up", last);
  const barsStop = clearlyExceeds(mw[last] + upMw, shutdownLimitMw) && !clearlyExceeds(mw[last], shutdownLimitMw);
  return {
    initialStatusHours: (on[last] ? 1 : -1) * Math.min(FOR_EVER_HOURS, tidy(hours, 10)),
    initialMw: mw[last],
    // A 0 replaces the unit's old value, which a spread would otherwise keep.
    ...((barsStop || initialUpReserveMw !== undefined) && { initialUpReserveMw: barsStop ? tidy(upMw) : 0 }),
  };
}

/**
 * Reserve is free to hold, so a solver may hold more than is required. In the last period that can bar a unit from
 * stopping in whatever follows. This gives up such reserve, as far as the requirement allows.
 */
export function releaseSpareReserve(scenario: Scenario, schedule: Schedule): Schedule {
  const { reserves = [] } = scenario;
  const spareMw = reserveStatesOf(scenario, schedule).map(({ heldMw, requiredMw }) => {
    return heldMw[heldMw.length - 1] - requiredMw[requiredMw.length - 1];
  });
  const units = schedule.units.map((unit, index) => {
    const [last, { shutdownLimitMw = Infinity }] = [unit.on.length - 1, scenario.units[index]];
    if (!finalStateOf(scenario, schedule, index).initialUpReserveMw) return unit;
    let excessMw = unit.mw[last] + heldMw(unit.reserveMw, reserves, "up", last) - shutdownLimitMw;
    const reserveMw = unit.reserveMw.map((held, product) => {
      if (!held || reserves[product].direction === "down") return held;
      const releasedMw = Math.max(0, Math.min(held[last], excessMw, spareMw[product]));
      excessMw -= releasedMw;
      spareMw[product] -= releasedMw;
      return held.with(last, tidy(held[last] - releasedMw));
    });
    return { ...unit, reserveMw };
  });
  return { ...schedule, units };
}
