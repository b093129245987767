import { ownValue, valueAt } from "../core/fields.js";
import { rulesOf } from "../core/lists.js";
import { type Schedule, tidy } from "../core/schedule.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { LISTS } from "../parts/index.js";
import { heldMw, reserveStatesOf } from "../parts/reserves/verify.js";
import { finalStateOf } from "../parts/units/final-state.js";
import { resourcesOf } from "./system-state.js";

/**
 * Where reserve is free to hold, a solver may hold more than is required. In the last period that can bar a unit from
 * stopping in whatever follows. This gives up such reserve, as far as the requirement allows.
 */
export function releaseSpareReserve(scenario: Scenario, schedule: Schedule): Schedule {
  const { reserves = [] } = scenario;
  const isInRule = LISTS.some((list) =>
    rulesOf(scenario, list).some(({ terms }) =>
      terms.some(({ quantity }) => quantity === "heldMw" || quantity === "upReserveMw"),
    ),
  );
  if (isInRule) return schedule;
  const states = reserveStatesOf(scenario, schedule, resourcesOf(scenario, schedule));
  const last = periodCountOf(scenario) - 1;
  const spareMw = states.map(({ servedMw, requiredMw }) => servedMw[last] - requiredMw[last]);
  const unsoldMw = states.map(({ heldMw, soldMw }) => heldMw[last] - soldMw[last]);
  const units = schedule.units.map((unit, index) => {
    const { id, shutdownLimitMw = Infinity } = scenario.units[index];
    if (!finalStateOf(scenario, schedule, index).initialUpReserveMw) return unit;
    let excessMw = unit.mw[last] + heldMw(unit.reserveMw, reserves, "up", last) - shutdownLimitMw;
    const reserveMw = unit.reserveMw.map((held, product) => {
      const { direction, offers = {}, countsToward = [] } = reserves[product];
      if (!held || direction === "down" || valueAt(ownValue(offers, id)?.cost ?? 0, last) !== 0) return held;
      const served = [...reserves.keys()].filter((k) => k === product || countsToward.includes(reserves[k].id));
      const releasedMw = Math.max(
        0,
        Math.min(held[last], excessMw, unsoldMw[product], ...served.map((k) => spareMw[k])),
      );
      excessMw -= releasedMw;
      unsoldMw[product] -= releasedMw;
      for (const k of served) spareMw[k] -= releasedMw;
      return held.with(last, tidy(held[last] - releasedMw));
    });
    return { ...unit, reserveMw };
  });
  return { ...schedule, units };
}
