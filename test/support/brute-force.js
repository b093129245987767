// The reference for the property tests, written from the scenario format alone. It imports nothing from src.
import { at } from "./plain-lp.js";
import { dispatchCost, periodsOf } from "./reference-dispatch.js";

/** Whether a unit's status and minimum times allow this commitment. */
function isAllowed(unit, on, hours) {
  let statusHours = unit.initialStatusHours ?? -Infinity;
  for (const [t, isOn] of on.entries()) {
    const required = at(unit.maxMw, t) === 0 ? 0 : unit.mustRun ? 1 : unit.commitment?.[t];
    if (isOn !== (required ?? isOn)) return false;
    if (Boolean(isOn) !== statusHours > 0) {
      if (Math.abs(statusHours) + 1e-7 < ((isOn ? unit.minDownHours : unit.minUpHours) ?? 0)) return false;
      if (!isOn && t === 0 && unit.initialMw > unit.shutdownLimitMw) return false;
      if (!isOn && t === 0 && unit.initialMw > at(unit.shutdownLimitWithReserveMw ?? Infinity, 0)) return false;
      statusHours = 0;
    }
    statusHours += isOn ? hours : -hours;
  }
  return true;
}

/** The cost of a plant's moves, fuel aside, or Infinity if they break a rule. A lone unit is a plant of one mode. */
function switchingCost({ transitions }, modes, on, hours) {
  let hoursOff = Math.min(...modes.map(({ initialStatusHours = -Infinity }) => Math.max(0, -initialStatusHours)));
  let before = modes.find(({ initialStatusHours }) => initialStatusHours > 0);
  let cost = 0;
  const starts = new Map();
  for (const t of on[0].keys()) {
    const [now, second] = modes.filter((_, mode) => on[mode][t]);
    if (second) return Infinity;
    if (now !== before && transitions) {
      const move = transitions.find(({ from, to }) => from === (before?.id ?? null) && to === (now?.id ?? null));
      cost += move ? (move.cost ?? 0) : Infinity;
    }
    if (now && !before) {
      const tiers = now.startupTiers ?? [{ hoursOff: 0, cost: now.startupCost ?? 0 }];
      cost += (tiers.findLast((tier) => tier.hoursOff <= hoursOff + 1e-7) ?? tiers[0]).cost;
      starts.set(now, (starts.get(now) ?? 0) + 1);
      if (starts.get(now) > now.maxStarts) return Infinity;
    }
    if (before && !now) cost += before.shutdownCost ?? 0;
    hoursOff = now ? 0 : hoursOff + hours;
    before = now;
  }
  return cost;
}

/** The least cost over every commitment of every unit: Infinity if the scenario is infeasible. */
export function bruteForceCost(scenario) {
  const { units, plants = [] } = scenario;
  const periods = periodsOf(scenario);
  const hours = (scenario.periodMinutes ?? 60) / 60;
  const patterns = Array.from({ length: 2 ** periods.length }, (_, bits) => periods.map((t) => (bits >> t) & 1));
  const choices = units.map((unit) => patterns.filter((on) => isAllowed(unit, on, hours)));
  const lone = units.filter(({ id }) => !plants.some(({ modes }) => modes.includes(id)));
  const sites = [...plants, ...lone.map(({ id }) => ({ modes: [id] }))];
  const costOf = (on) => {
    const switching = sites.reduce((cost, site) => {
      const modes = units.filter(({ id }) => site.modes.includes(id));
      return (
        cost +
        switchingCost(
          site,
          modes,
          modes.map((unit) => on[units.indexOf(unit)]),
          hours,
        )
      );
    }, 0);
    return switching === Infinity ? switching : switching + dispatchCost(scenario, on);
  };
  const best = (chosen) =>
    chosen.length === choices.length
      ? costOf(chosen)
      : Math.min(...choices[chosen.length].map((on) => best([...chosen, on])));
  return best([]);
}
