import { costOn, isConvex, sharpenedAt } from "../../core/curve.js";
import { FREE, type Problem, unitPeriodsOf } from "../../core/problem.js";
import type { Prices, Schedule } from "../../core/schedule.js";
import { Model } from "../../model/model.js";
import type { Restriction } from "../../parts/units/model/unit.js";
import { Solver, WARM_SIMPLEX } from "../highs.js";
import { type Search, scaleOf } from "../search.js";
import { LP, MILP } from "../tuning.js";
import { crashWindows } from "./crash-basis.js";
import { solveLazily } from "./lazy-lp.js";

export interface Dispatch {
  schedule: Schedule;
  prices: Prices;
  /** On the model's curves. */
  cost: number;
}

/** Above HiGHS's tolerance, and below any real number's last digit. */
const NEXT_MW = 1e-5;

const isSmall = (problem: Problem): boolean => unitPeriodsOf(problem) <= MILP.mostUnitPeriodsToRefine;

/**
 * The cheapest outputs for a schedule's commitment, and their prices. It is offered to the search. There is none if the
 * commitment cannot meet the rules, or time runs out.
 */
export function dispatch(search: Search, guide: Schedule): Dispatch | undefined {
  const restrictions = guide.units.map(({ on, mw }): Restriction => ({ status: on, nearMw: mw }));
  return dispatchWithin(search, restrictions, guide);
}

/** Whether nothing is left to commit and all costs are convex, so that the problem is one LP as a rule. */
export function isDispatchOnly({ units }: Problem): boolean {
  return units.every(
    ({ status, curves }) => !status.includes(FREE) && curves.every((curve, t) => !status[t] || isConvex(curve)),
  );
}

/** Dispatches a problem that `isDispatchOnly`. The LP is a relaxation of all of it, so its cost is a bound too. */
export function dispatchOnly(search: Search): void {
  dispatchWithin(search);
}

function dispatchWithin(search: Search, restrictions?: Restriction[], guide?: Schedule): Dispatch | undefined {
  let { problem } = search;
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
  return found && search.submit(found.schedule, found.prices) ? found : undefined;
}

/** The problem with closer tangents around a dispatch, and how much that raises the dispatch's modelled cost. */
export function sharpenAround(problem: Problem, schedule: Schedule): { problem: Problem; gain: number } {
  let gain = 0;
  let isChanged = false;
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
  restrictions?: Restriction[],
  guide?: Schedule,
): Dispatch | undefined {
  const model = new Model(problem, search.grid, { restrictions });
  // After a search the limits that bind are known, and windows gain nothing.
  const basis =
    !restrictions && model.milp.rowCount >= LP.leastRowsForWindows ? crashWindows(search.clock, model) : undefined;
  const mostEntries = guide && search.grid.watchedLines.length > 0 ? LP.mostEntries : Infinity;
  return Solver.use(search.clock, (solver) => {
    solver.setOptions(WARM_SIMPLEX);
    if (basis) solver.load(model.milp).setBasis(basis);
    for (let isRelaxed = !restrictions; ; isRelaxed = false) {
      const solution = solveLazily(solver, model, mostEntries);
      // The limits that a poor commitment breaks would only swell the next one's model.
      if (model.milp.entryColumns.length > mostEntries) search.grid.knownLimits.clear();
      if (!solution) return undefined;
      const { values, duals, objective } = solution;
      if (isRelaxed) search.raiseBound(objective);
      const schedule = model.scheduleFrom(values);
      const bounds = model.system.boundsToEnforce(values, guide ?? schedule);
      for (const { column, lower, upper } of bounds) solver.setColumnBounds(column, lower, upper);
      if (bounds.length > 0) continue;
      const prices = model.system.pricesFrom((isSmall(problem) && dualsOfNextMw(solver, model)) || duals);
      return { schedule, prices, cost: objective };
    }
  });
}

/** Where every unit sits at a limit, a range of prices fits. Users expect its top: what one more MW would cost. */
function dualsOfNextMw(solver: Solver, { milp, system }: Model): Float64Array | undefined {
  const rows = system.balance.rows.flat();
  for (const row of rows) solver.setRowBounds(row, milp.rowLower[row] + NEXT_MW, milp.rowUpper[row] + NEXT_MW);
  return solver.solveLp() === "optimal" ? solver.solution().duals : undefined;
}
