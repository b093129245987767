import type { Schedule } from "../../core/schedule.js";
import type { Restriction } from "../../parts/units/model/unit.js";
import { addTangents, type BranchingGoal, branchOn } from "../highs/branch.js";
import { solveLazily } from "../highs/lazy-lp.js";
import { Solver, type Status } from "../highs.js";
import { MILP } from "../tuning.js";
import { ExtensiveForm } from "./extensive-form.js";
import { type FuturesSearch, MOST_RISK_WEIGHT } from "./futures-search.js";

/** Gives the extensive form to HiGHS. `restrictions` are by future, then unit. */
export function branchFutures(search: FuturesSearch, goal: BranchingGoal, restrictions?: Restriction[][]): Status {
  return branchOn(search, goal, () => {
    const form = new ExtensiveForm(search, restrictions).completeForBranching();
    return {
      milp: form.milp,
      system: form,
      hasLazyRows: search.grid.watchedLines.length > 0,
      isEasy: search.unitPeriodsInAll <= MILP.easyUnitPeriods,
      takesTangents: true,
      candidateFrom: (values) => form.schedulesFrom(values),
      startFrom: (schedules) => form.startFrom(schedules),
      polish(schedules) {
        const dispatched = dispatchFutures(search, schedules);
        return search.recourses
          .map(({ problem }, future) => addTangents(problem, schedules[future], dispatched?.[future]))
          .includes(true);
      },
    };
  });
}

/** Offers the best dispatch of the guides' commitments, and returns it if it is valid. */
export function dispatchFutures(search: FuturesSearch, guides: Schedule[]): Schedule[] | undefined {
  if (search.links.length > 0) return dispatchTogether(search, guides);
  const schedules: Schedule[] = [];
  for (const [index, recourse] of search.recourses.entries()) {
    const schedule = recourse.dispatch(guides[index]) ?? guides[index];
    if (recourse.costOf(schedule) === undefined) return undefined;
    schedules.push(schedule);
  }
  return search.offer(schedules) ? schedules : undefined;
}

function dispatchTogether(search: FuturesSearch, guides: Schedule[]): Schedule[] | undefined {
  const restrictions = guides.map(({ units }) => units.map(({ on, mw }) => ({ status: on, nearMw: mw })));
  const form = new ExtensiveForm(search, restrictions, Math.min(search.measure.weight, MOST_RISK_WEIGHT));
  return Solver.use(search.clock, (solver) => {
    for (;;) {
      const solution = solveLazily(solver, { milp: form.milp, system: form });
      if (!solution) return undefined;
      const bounds = form.systems.flatMap((system, future) => system.boundsToEnforce(solution.values, guides[future]));
      for (const { column, lower, upper } of bounds) solver.setColumnBounds(column, lower, upper);
      if (bounds.length > 0) continue;
      const schedules = form.schedulesFrom(solution.values);
      for (const [future, prices] of form.pricesFrom(solution.duals).entries())
        search.recourses[future].prices.set(schedules[future], prices);
      return search.submit(schedules) ? schedules : undefined;
    }
  });
}
