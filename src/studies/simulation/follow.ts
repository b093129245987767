import { valueAt } from "../../core/fields.js";
import type { Schedule } from "../../core/schedule.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { periodCountOf } from "../../parts/common/scenario.js";
import { fixedStatusesOf, mostMwOf } from "../../parts/units/availability.js";
import { reachableStop } from "../../parts/units/next-stop.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Clock } from "../../solve/clock.js";
import { nearestCourses } from "../variants/nearest.js";

/** What the stage before has planned for a unit. */
export interface Planned {
  /** By period of the window: null where there is no plan. */
  on: (number | null)[];
  /** How long after the window it is next off, if the plan has that. */
  stopHours?: number;
}

/** The window with the planned statuses fixed, or the nearest that each unit's own rules allow. A unit with no plan is free. */
export function withPlannedStatuses(window: Scenario, plans: (Planned | undefined)[], clock: Clock): Scenario {
  // Halfway between on and off, neither is preferred.
  const courses = nearestStatuses(
    window,
    plans.map((plan) => plan?.on.map((status) => status ?? 0.5)),
    clock,
  );
  const units = window.units.map((unit, index) => {
    const [plan, course] = [plans[index], courses[index]];
    if (!plan || !course || unit.mustRun) return unit;
    const own = fixedStatusesOf(unit);
    const fixed = {
      ...unit,
      firmCommitment: true,
      commitment: plan.on.map((status, t) => (status === null ? (own?.[t] ?? null) : course[t])),
    };
    const hours = plan.on.at(-1) === 0 ? 0 : plan.stopHours;
    const stop =
      hours !== undefined && fixed.commitment.at(-1) === 1 && reachableStop(fixed, hours, periodHoursOf(window));
    return stop ? { ...fixed, nextStopHours: stop.hours } : fixed;
  });
  return { ...window, units };
}

/** A plan for a window as the units can carry it out, after what has happened to them since it was made. */
export function asCarriedOut(window: Scenario, plan: Schedule, clock: Clock): Schedule {
  const courses = nearestStatuses(
    window,
    plan.units.map(({ on }) => on),
    clock,
  );
  const units = plan.units.map((planned, index) => {
    const unit = window.units[index];
    const on = courses[index] ?? planned.on;
    const mwIn = (t: number): number =>
      Math.min(mostMwOf(unit, t), Math.max(valueAt(unit.minMw ?? 0, t), planned.mw[t]));
    return { ...planned, on, mw: on.map((status, t) => status * mwIn(t)) };
  });
  return { ...plan, units };
}

/** By unit. One whose own rules allow nothing has none. */
function nearestStatuses(window: Scenario, wanted: (number[] | undefined)[], clock: Clock): (number[] | undefined)[] {
  const { periodMinutes, fuels, plants, units } = window;
  const periodCount = periodCountOf(window);
  const modes = new Set(plants?.flatMap((plant) => plant.modes));
  const open = [...units.keys()].filter((unit) => modes.has(units[unit].id) || !staysAsItIs(units[unit], wanted[unit]));
  const none = new Array<number>(periodCount).fill(0);
  const fleet = toProblem({ periodMinutes, periodCount, fuels, plants, units: open.map((unit) => units[unit]) });
  const courses = open.map((unit) => wanted[unit] && { on: wanted[unit], mw: none });
  const nearest = [...wanted];
  for (const [k, course] of nearestCourses(fleet, courses, none, clock).entries()) nearest[open[k]] = course?.on;
  return nearest;
}

/** Whether no rule can be in the way, since the unit keeps its status and could keep its output. Most do. */
function staysAsItIs(unit: ScenarioUnit, on: number[] = []): boolean {
  const { initialStatusHours = -1, minMw = 0, maxMw, initialMw } = unit;
  const status = Number(initialStatusHours > 0);
  if (unit.commitment || unit.initialCurvePeriods || unit.unfinishedStarts) return false;
  if (status === 0) return !unit.mustRun && on.every((own) => own === 0);
  return on.every((own, t) => {
    const mw = initialMw ?? valueAt(maxMw, 0);
    return own === 1 && mw > 0 && valueAt(minMw, t) <= mw && mw <= mostMwOf(unit, t);
  });
}
