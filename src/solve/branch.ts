import { Model, type ModelShape } from "../model/model.js";
import { touchingAt } from "../scenario/curve.js";
import { type Problem, unitPeriodsOf } from "../scenario/problem.js";
import type { Schedule } from "../schedule/schedule.js";
import { dispatch } from "./dispatch.js";
import { type HighsOptions, Solver, type Status } from "./highs.js";
import { solveLazily } from "./lazy-lp.js";
import { type Search, scaleOf } from "./search.js";
import { MILP } from "./tuning.js";

export interface Branching extends ModelShape {
  /** No schedule that the restrictions shut out costs less. Infinity without restrictions; -Infinity if unknown. */
  outsideBound: number;
  /** Default: the search's own target. */
  gap?: number;
  options?: HighsOptions;
  /** Starts without presolve and with tight tolerances, as a second opinion. */
  isCareful?: boolean;
}

const CAREFUL: HighsOptions = { presolve: "off", mip_feasibility_tolerance: 1e-9 };
/** Restarts and these heuristics help HiGHS to a first good schedule. Where that is known or easy, they only cost time. */
export const PROVING: HighsOptions = {
  mip_allow_restart: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};
const TINY_COLUMN_COUNT = 2000;

/**
 * Gives the MILP to HiGHS. The model leaves out most line limits and understates quadratic costs, so it is a relaxation:
 * its bounds hold, and it is tightened and solved again until its best schedule stands.
 */
export function branch(search: Search, branching: Branching): Status {
  let isCareful = branching.isCareful ?? false;
  for (;;) {
    const model = new Model(search.problem, search.grid, branching).completeForBranching();
    const { status, values } = Solver.use(search.clock, (solver) => run(search, solver, model, branching, isCareful));
    if (status === "infeasible" && !search.best) return status;
    if (search.isOver()) return "stopped";

    const revision = search.grid.revision;
    let isTightened = false;
    if (values) {
      const schedule = model.scheduleFrom(values);
      isTightened = model.system.addBrokenRows(values);
      const polished = dispatch(search, schedule)?.schedule;
      if (search.isOver()) return "stopped";
      for (const touched of [schedule, polished ?? schedule])
        isTightened = addTangents(search.problem, touched) || isTightened;
    }
    const isProof = branching.outsideBound > -Infinity;
    // Copies share one unit's curves, which tangents at each one's own output do not tighten.
    if (branching.copies?.length && search.grid.revision === revision) return status;
    if (!isProof && (search.best || !isTightened)) return status;
    if (!isTightened && isCareful) return status;
    isCareful ||= !isTightened;
  }
}

function run(
  search: Search,
  solver: Solver,
  model: Model,
  { outsideBound, gap = search.targetGap, options }: Branching,
  isCareful: boolean,
): { status: Status; values?: Float64Array } {
  const { milp } = model;
  const raiseBound = (bound: number): void => search.raiseBound(Math.min(bound, outsideBound));
  const isTiny = milp.columnCount <= TINY_COLUMN_COUNT;
  if (!isTiny) search.publish();
  if (isCareful) solver.setOptions(CAREFUL);

  // The relaxation shows most of the line limits that matter, at a small part of the price.
  if (search.grid.watchedLines.length > 0 || milp.integerColumns.length === 0) {
    const relaxed = solveLazily(solver, model);
    if (!relaxed) return { status: solver.solveLp() };
    raiseBound(relaxed.objective);
    if (milp.integerColumns.length === 0) {
      search.offer(model.scheduleFrom(relaxed.values));
      return { status: "optimal", values: relaxed.values };
    }
  }

  solver.load(milp).requireIntegers(milp.integerColumns);
  // A little under the target, so that rounding or a tangent's error does not call for another run.
  solver.setOptions({
    mip_rel_gap: 0.9 * gap,
    mip_abs_gap: 0.9 * gap,
    mip_heuristic_run_feasibility_jump: false,
    ...((search.best || unitPeriodsOf(search.problem) <= MILP.easyUnitPeriods) && PROVING),
    ...options,
  });
  if (search.best) solver.setStart(model.startFrom(search.best.schedule), milp);
  const { status, lowerBound } = solver.branch({
    onSolution: (values) => void search.offer(model.scheduleFrom(values)),
    onBounds: (bound) => {
      raiseBound(bound);
      const cost = search.best?.cost ?? Infinity;
      const cannotHelp = outsideBound === -Infinity && cost - bound < gap * scaleOf(cost);
      return search.isOver() || cannotHelp;
    },
  });
  raiseBound(lowerBound);
  if (status === "infeasible" || !solver.hasSolution) return { status };
  const { values } = solver.solution();
  search.offer(model.scheduleFrom(values));
  return { status, values };
}

/** Makes quadratic costs exact at a schedule's outputs. Tells whether that changed any curve. */
export function addTangents(problem: Problem, schedule: Schedule): boolean {
  let isChanged = false;
  for (const [index, { curves }] of problem.units.entries()) {
    const { on, mw } = schedule.units[index];
    for (const [t, curve] of curves.entries()) {
      if (on[t]) curves[t] = touchingAt(curve, mw[t]);
      isChanged ||= curves[t] !== curve;
    }
  }
  return isChanged;
}
