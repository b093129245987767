import { total } from "../../core/fields.js";
import { Variable } from "../../core/linear.js";
import { FREE, type Problem } from "../../core/problem.js";
import { Model } from "../../model/model.js";
import { solveLazily } from "../../solve/highs/lazy-lp.js";
import { type Solution, Solver, WARM_SIMPLEX } from "../../solve/highs.js";
import { type Search, scaleOf } from "../../solve/search.js";
import type { Courses } from "./nearest.js";

/** A loss that needs more roundings is too large to mend in place. */
const MOST_ROUNDS = 25;
/** Rounding down is tried only where rounding up costs more than this. */
const TRIFLING_SHARE_OF_GAP = 0.02;
/** A unit may stand in for this many periods either side of a loss, or as long as its minimum times ask. */
const LEAST_MARGIN_PERIODS = 2;
/** With more statuses to choose, as after a long outage in a large fleet, the LP takes many times as long as the search. */
const MOST_FREE_STATUSES = 3000;
const WHOLE = 1e-6;

/**
 * The courses with the units added that best stand in around the periods that have lost one. No other status changes, as
 * many would in a search from scratch. It rounds an LP's statuses, the highest first, and gives nothing if that fails.
 */
export function withStandIns(search: Search, courses: Courses, lostPeriods: number[]): Courses | undefined {
  const { problem, grid, clock } = search;
  const restrictions = restrictionsAround(problem, courses, lostPeriods);
  const freeCount = total(restrictions?.map(({ status }) => status.filter((given) => given === FREE).length) ?? []);
  if (!restrictions || freeCount > MOST_FREE_STATUSES) return undefined;
  const model = new Model(problem, grid, { restrictions });
  const statuses = model.units.flatMap(({ on }) =>
    on.flatMap((status) => (status instanceof Variable ? status.column : [])),
  );
  return Solver.use(clock, (solver) => {
    solver.setOptions(WARM_SIMPLEX);
    const solveWith = (columns: number[], status: number): Solution | undefined => {
      for (const column of columns) solver.setColumnBounds(column, status, status);
      return solveLazily(solver, model);
    };
    let solution = solveLazily(solver, model);
    for (let round = 0; solution && round <= MOST_ROUNDS; round++) {
      const { values, objective }: Solution = solution;
      const fractional = statuses.filter((column) => values[column] > WHOLE && values[column] < 1 - WHOLE);
      if (fractional.length === 0) return model.scheduleFrom(values).units;
      const most = fractional.reduce((highest, column) => Math.max(highest, values[column]), 0);
      const columns = fractional.filter((column) => values[column] >= Math.min(most - WHOLE, 0.5));
      const trifle = TRIFLING_SHARE_OF_GAP * search.targetGap * scaleOf(objective);
      const on = solveWith(columns, 1);
      const off = on && on.objective <= objective + trifle ? undefined : solveWith(columns, 0);
      const isOffCheaper = off && (!on || off.objective <= on.objective);
      if (!isOffCheaper) for (const column of columns) solver.setColumnBounds(column, 1, 1);
      solution = isOffCheaper ? off : on;
    }
    return undefined;
  });
}

function restrictionsAround(
  { units, periodCount }: Problem,
  courses: Courses,
  lostPeriods: number[],
): { status: number[]; nearMw?: number[] }[] | undefined {
  if (courses.includes(undefined)) return undefined;
  const distances = Array.from({ length: periodCount }, (_, t) =>
    Math.min(...lostPeriods.map((lost) => Math.abs(t - lost))),
  );
  return units.map((unit, index) => {
    const { on = [], mw } = courses[index] ?? {};
    const margin = Math.max(LEAST_MARGIN_PERIODS, unit.minUpPeriods - 1, on.includes(1) ? unit.minDownPeriods - 1 : 0);
    const status = on.map((own, t) => (own === 0 && distances[t] <= margin ? unit.status[t] : own));
    return { status, nearMw: status.includes(FREE) ? undefined : mw };
  });
}
