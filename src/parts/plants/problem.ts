import type { Plant } from "../../core/problem.js";
import type { Scenario } from "../common/scenario.js";

export function toPlants({ plants = [], units }: Scenario): Plant[] {
  const indexById = new Map(plants.length > 0 ? units.map(({ id }, index) => [id, index]) : []);
  return plants.map(({ modes, transitions }) => {
    const states = [...modes, null];
    const moveCost = states.map(() => states.map(() => (transitions ? Infinity : 0)));
    for (const { from, to, cost = 0 } of transitions ?? []) moveCost[states.indexOf(from)][states.indexOf(to)] = cost;
    return { modes: modes.map((id) => indexById.get(id) ?? -1), moveCost };
  });
}

/** By the id of each mode: how long its plant has been off before the horizon, which is 0 if it is on. */
export function plantHoursOffOf({ plants = [], units }: Scenario): Map<string, number> {
  const hoursOff = new Map(
    units.map(({ id, initialStatusHours = -Infinity }) => [id, Math.max(0, -initialStatusHours)]),
  );
  return new Map(
    plants.flatMap(({ modes }) => {
      const leastHours = Math.min(...modes.map((id) => hoursOff.get(id) ?? Infinity));
      return modes.map((id) => [id, leastHours]);
    }),
  );
}
