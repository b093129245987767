import { Model } from "../model/model.js";
import type { Restriction } from "../parts/units/model/unit.js";
import { costOn, sharpenedAt } from "../scenario/curve.js";
import { type Problem, unitPeriodsOf } from "../scenario/problem.js";
import type { Prices, Schedule } from "../schedule/schedule.js";
import { Solver, WARM_SIMPLEX } from "./highs.js";
import { solveLazily } from "./lazy-lp.js";
import { type Search, scaleOf } from "./search.js";

export interface Dispatch {
  schedule: Schedule;
  prices: Prices;
  /** On the model's curves. */
  cost: number;
}

/** Above HiGHS's tolerance, and below any real number's last digit. */
const NEXT_MW = 1e-5;

/** Quadratic costs are followed to their exact optimum, and ties among prices are broken, only where that is cheap. */
const isSmall = (problem: Problem): boolean => unitPeriodsOf(problem) <= 2000;

/**
 * The cheapest outputs for a schedule's commitment, and their prices. It is offered to the search. There is none if the
 * commitment cannot meet the rules, or time runs out.
 */
export function dispatch(search: Search, guide: Schedule): Dispatch | undefined {
  let { problem } = search;
  const restrictions = guide.units.map(({ on, mw }): Restriction => ({ status: on, nearMw: mw }));
  let found: Dispatch | undefined;
  for (;;) {
    const next = solveDispatchLp(search, problem, restrictions, guide);
    if (!next) break;
    found = next;
    const sharper = sharpenAround(problem, found.schedule);
    const isCloseEnough = !isSmall(problem) && sharper.gain <= 0.02 * search.targetGap * scaleOf(found.cost);
    if (sharper.problem === problem || isCloseEnough) break;
    problem = sharper.problem;
  }
  return found && search.offer(found.schedule, found.prices) ? found : undefined;
}

/** The problem with closer tangents around a dispatch, and how much that raises the dispatch's modelled cost. */
export function sharpenAround(problem: Problem, schedule: Schedule): { problem: Problem; gain: number } {
  let [gain, isChanged] = [0, false];
  const units = problem.units.map((unit, index) => {
    if (!unit.curves.some(({ parabola }) => parabola)) return unit;
    const { on, mw } = schedule.units[index];
    const curves = unit.curves.map((curve, t) => {
      const sharper = on[t] ? sharpenedAt(curve, mw[t]) : curve;
      gain += costOn(sharper, mw[t]) - costOn(curve, mw[t]);
      isChanged ||= sharper !== curve;
      return sharper;
    });
    return { ...unit, curves };
  });
  return { problem: isChanged ? { ...problem, units } : problem, gain };
}

function solveDispatchLp(
  search: Search,
  problem: Problem,
  restrictions: Restriction[],
  guide: Schedule,
): Dispatch | undefined {
  const model = new Model(problem, search.grid, { restrictions });
  return Solver.use(search.clock, (solver) => {
    solver.setOptions(WARM_SIMPLEX);
    for (;;) {
      const solution = solveLazily(solver, model);
      if (!solution) return undefined;
      const { values, duals, objective } = solution;
      const bounds = model.system.boundsToEnforce(values, guide);
      for (const { column, lower, upper } of bounds) solver.setColumnBounds(column, lower, upper);
      if (bounds.length > 0) continue;
      const prices = model.system.pricesFrom((isSmall(problem) && dualsOfNextMw(solver, model)) || duals);
      return { schedule: model.scheduleFrom(values), prices, cost: objective };
    }
  });
}

/** Where every unit sits at a limit, a range of prices fits. Users expect its top: what one more MW would cost. */
function dualsOfNextMw(solver: Solver, { milp, system }: Model): Float64Array | undefined {
  const rows = system.balance.rows.flat();
  for (const row of rows) solver.setRowBounds(row, milp.rowLower[row] + NEXT_MW, milp.rowUpper[row] + NEXT_MW);
  return solver.solveLp() === "optimal" ? solver.solution().duals : undefined;
}
