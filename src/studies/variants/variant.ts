import { clearlyExceeds } from "../../core/fields.js";
import { type Problem, unitPeriodsOf } from "../../core/problem.js";
import type { Result } from "../../parts/common/result.js";
import type { UnitResult } from "../../parts/units/result-schema.js";
import { warmStartFrom } from "../../solve/warm-start.js";
import type { Horizon } from "../horizon.js";
import { keepBaseCommitment } from "./keep-base.js";
import { type Courses, nearestCourses } from "./nearest.js";

/** A unit may be added for this many periods either side of a loss, or as long as its minimum times ask. */
const LEAST_MARGIN_PERIODS = 2;
/** In a small fleet a loss moves the prices far. Without lines or stores, finding them anew takes less than a repair. */
const MOST_UNIT_PERIODS_AFRESH = 5000;

/** Starts from the base's commitment, as far as the units' rules still allow it, and leaves it only for a gain. */
export function solveVariant(horizon: Horizon, base: Result): void {
  const courses = solveFrom(horizon, base, true);
  if (courses) keepBaseCommitment(horizon.search, horizon.scenario, courses);
}

/** Solves from the base's commitment. Gives what the units' rules leave of that, if its periods fit. */
export function solveFrom(horizon: Horizon, base: Result, staysNear = false): Courses | undefined {
  const { scenario, problem, clock } = horizon;
  if (base.periodCosts?.length !== problem.periodCount) {
    horizon.solve();
    return undefined;
  }
  const warmStart = warmStartFrom(base, scenario);
  const byId = new Map(base.units.map((unit) => [unit.id, unit]));
  const before = scenario.units.map(({ id }) => byId.get(id));
  const energyPrice = warmStart?.energyPrice ?? new Array<number>(problem.periodCount).fill(0);
  const nearest = nearestCourses(problem, before, energyPrice, clock);
  const repairs = repairsAround(problem, nearest, lostPeriodsOf(horizon, base, nearest));
  const isQuickerAfresh =
    problem.lines.length + problem.storage.length === 0 && unitPeriodsOf(problem) <= MOST_UNIT_PERIODS_AFRESH;
  if (repairs && isQuickerAfresh && !staysNear) {
    horizon.search.wantsEarlySchedule = false;
    horizon.solve();
  } else horizon.solve(warmStart && { ...warmStart, units: nearest, repairs, staysNear });
  return nearest.map((course, unit) => before[unit] && course);
}

/** The periods in which a unit of the base can no longer give what it gave. */
function lostPeriodsOf({ scenario, problem }: Horizon, base: Result, nearest: Courses): number[] {
  const indexes = new Map(scenario.units.map(({ id }, index) => [id, index]));
  const isLost = ({ id, on, mw }: UnitResult, t: number): boolean => {
    const unit = indexes.get(id) ?? -1;
    return on[t] === 1 && (!nearest[unit]?.on[t] || clearlyExceeds(mw[t], problem.units[unit].maxMw[t]));
  };
  return [...Array(problem.periodCount).keys()].filter((t) => base.units.some((unit) => isLost(unit, t)));
}

/** By unit: its course, but free wherever it is off near a loss. There are none without a loss. */
function repairsAround(
  { units, periodCount }: Problem,
  courses: Courses,
  lostPeriods: number[],
): number[][] | undefined {
  if (lostPeriods.length === 0 || courses.includes(undefined)) return undefined;
  const distances = Array.from({ length: periodCount }, (_, t) =>
    Math.min(...lostPeriods.map((lost) => Math.abs(t - lost))),
  );
  return units.map((unit, index) => {
    const on = courses[index]?.on ?? [];
    const margin = Math.max(LEAST_MARGIN_PERIODS, unit.minUpPeriods - 1, on.includes(1) ? unit.minDownPeriods - 1 : 0);
    return on.map((own, t) => (own === 0 && distances[t] <= margin ? unit.status[t] : own));
  });
}
