// The reference for the property tests, written from the scenario format alone. It imports nothing from src.
import { at } from "./plain-lp.js";
import { dispatchCost, periodsOf } from "./reference-dispatch.js";

/** The cost of a unit's starts and stops, or Infinity if its rules forbid this commitment. */
export function switchingCost(unit, on, hours) {
  const tiers = unit.startupTiers ?? [{ hoursOff: 0, cost: unit.startupCost ?? 0 }];
  let statusHours = unit.initialStatusHours ?? -Infinity;
  let [cost, starts] = [0, 0];
  for (const [t, isOn] of on.entries()) {
    const required = at(unit.maxMw, t) === 0 ? 0 : unit.mustRun ? 1 : unit.commitment?.[t];
    if (isOn !== (required ?? isOn)) return Infinity;
    if (isOn && statusHours < 0) {
      if (-statusHours + 1e-7 < (unit.minDownHours ?? 0) || ++starts > (unit.maxStarts ?? Infinity)) return Infinity;
      cost += (tiers.findLast(({ hoursOff }) => hoursOff <= 1e-7 - statusHours) ?? tiers[0]).cost;
      statusHours = 0;
    } else if (!isOn && statusHours > 0) {
      if (statusHours + 1e-7 < (unit.minUpHours ?? 0)) return Infinity;
      if (t === 0 && unit.initialMw > unit.shutdownLimitMw) return Infinity;
      cost += unit.shutdownCost ?? 0;
      statusHours = 0;
    }
    statusHours += isOn ? hours : -hours;
  }
  return cost;
}

/** The least cost over every commitment of every unit: Infinity if the scenario is infeasible. */
export function bruteForceCost(scenario) {
  const [periods, hours] = [periodsOf(scenario), (scenario.periodMinutes ?? 60) / 60];
  const patterns = Array.from({ length: 2 ** periods.length }, (_, bits) => periods.map((t) => (bits >> t) & 1));
  const choices = scenario.units.map((unit) =>
    patterns.map((on) => ({ on, cost: switchingCost(unit, on, hours) })).filter(({ cost }) => cost < Infinity),
  );
  const best = (chosen) =>
    chosen.length === choices.length
      ? dispatchCost(scenario, chosen)
      : Math.min(...choices[chosen.length].map(({ on, cost }) => cost + best([...chosen, on])));
  return best([]);
}
