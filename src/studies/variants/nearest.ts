import type { Problem } from "../../core/problem.js";
import type { UnitSchedule } from "../../core/schedule.js";
import type { Clock } from "../../solve/clock.js";
import { toAsset } from "../../solve/unit-program/asset.js";
import { FleetPricer } from "../../solve/unit-program/fleet-pricer.js";

/** By unit. */
export type Courses = (Pick<UnitSchedule, "on" | "mw"> | undefined)[];

/** $ for a period with the base's status: more than a period can cost. */
const LIKENESS_REWARD = 1e7;

/**
 * For each unit, the statuses nearest to the base's that its own rules now allow. A new unit does what pays at the
 * energy price, in $/MWh. One whose rules allow nothing has no course.
 */
export function nearestCourses(problem: Problem, base: Courses, energyPrice: number[], clock: Clock): Courses {
  const { periodCount, periodHours, plants } = problem;
  const horizon = { ...problem, reserves: [] };
  const pricer = new FleetPricer(horizon, clock);
  const modes = new Set(plants.flatMap((plant) => plant.modes));
  const lone = [...problem.units.keys()].filter((unit) => !modes.has(unit));
  const courses: Courses = problem.units.map(() => undefined);
  for (const [index, members] of [...plants.map((plant) => plant.modes), ...lone.map((unit) => [unit])].entries()) {
    const bare = members.map((unit) => {
      return { ...problem.units[unit], providesReserve: [], offers: undefined, offlineReserveMw: undefined };
    });
    const byCell = (valueIn: (unit: number, t: number) => number): Float64Array =>
      Float64Array.from(members.flatMap((unit) => energyPrice.map((_, t) => valueIn(unit, t))));
    const prices = {
      energy: byCell((_, t) => energyPrice[t] * periodHours),
      reserves: [],
      on: byCell((unit, t) => (base[unit] ? LIKENESS_REWARD * (2 * base[unit].on[t] - 1) : 0)),
    };
    if (!Number.isFinite(pricer.load(toAsset(bare, [], plants[index]), prices).leastNetCost())) continue;
    const draft = pricer.draft();
    for (const [k, unit] of members.entries()) {
      const own = (cells: Uint8Array | Float64Array): number[] => [
        ...cells.subarray(k * periodCount, (k + 1) * periodCount),
      ];
      const on = own(draft.on);
      courses[unit] = { on, mw: own(draft.mw).map((mw, t) => (on[t] === base[unit]?.on[t] ? base[unit].mw[t] : mw)) };
    }
  }
  return courses;
}
