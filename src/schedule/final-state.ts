import { heldMw, reserveStatesOf } from "../parts/reserves/verify.js";
import { finalStateOf } from "../parts/units/final-state.js";
import type { Scenario } from "../scenario/schema.js";
import { type Schedule, tidy } from "./schedule.js";
import { resourcesOf } from "./system-state.js";

/**
 * Reserve is free to hold, so a solver may hold more than is required. In the last period that can bar a unit from
 * stopping in whatever follows. This gives up such reserve, as far as the requirement allows.
 */
export function releaseSpareReserve(scenario: Scenario, schedule: Schedule): Schedule {
  const { reserves = [] } = scenario;
  const spareMw = reserveStatesOf(scenario, schedule, resourcesOf(scenario, schedule)).map(({ heldMw, requiredMw }) => {
    return heldMw[heldMw.length - 1] - requiredMw[requiredMw.length - 1];
  });
  const units = schedule.units.map((unit, index) => {
    const last = unit.on.length - 1;
    const { shutdownLimitMw = Infinity } = scenario.units[index];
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
