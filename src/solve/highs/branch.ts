import { touchingAt } from "../../core/curve.js";
import { type Problem, unitPeriodsOf } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { Model, type ModelShape } from "../../model/model.js";
import { type HighsOptions, Solver, type Status } from "../highs.js";
import { type Search, scaleOf } from "../search.js";
import { MILP } from "../tuning.js";
import { dispatch } from "./dispatch.js";
import { type LazyModel, solveLazily } from "./lazy-lp.js";

export interface BranchingGoal {
  /** No schedule that the restrictions shut out costs less. Infinity without restrictions; -Infinity if unknown. */
  outsideBound: number;
  /** Default: the search's own target. */
  gap?: number;
  options?: HighsOptions;
  /** Starts without presolve and with tight tolerances, as a second opinion. */
  isCareful?: boolean;
}

export type Branching = BranchingGoal & ModelShape;

/** The MILP of a search: of one scenario, or of all its futures. */
export interface Formulation<Candidate> extends LazyModel {
  /** Whether its linear relaxation is worth solving first, to find the rows that were left out. */
  hasLazyRows: boolean;
  /** Whether HiGHS finds a first schedule without its heuristics. */
  isEasy: boolean;
  /** Whether tangents at a schedule's outputs make its quadratic costs exact. */
  takesTangents: boolean;
  candidateFrom(values: Float64Array): Candidate;
  startFrom(candidate: Candidate): { indices: number[]; values: number[] };
  /** Offers the best dispatch of a candidate's commitment, and adds tangents at both. Tells whether any was new. */
  polish(candidate: Candidate): boolean;
}

const CAREFUL: HighsOptions = { presolve: "off", mip_feasibility_tolerance: 1e-9 };
/** Restarts and these heuristics help HiGHS to a first good schedule. Where that is known or easy, they only cost time. */
const PROVING: HighsOptions = {
  mip_allow_restart: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};
const TINY_COLUMN_COUNT = 2000;
/** In rare cases this rule of HiGHS's presolve cuts off the optimum, as of a plant with modes. */
const NO_AGGREGATOR: HighsOptions = { presolve_rule_off: 1 << 12 };

/** Gives one scenario's MILP to HiGHS. */
export function branch(search: Search, branching: Branching): Status {
  const { problem, grid } = search;
  return branchOn(search, branching, () => {
    const model = new Model(problem, grid, branching).completeForBranching();
    return {
      milp: model.milp,
      system: model.system,
      hasLazyRows: grid.watchedLines.length > 0,
      isEasy: unitPeriodsOf(problem) <= MILP.easyUnitPeriods,
      // Copies share one unit's curves, which tangents at each one's own output do not tighten.
      takesTangents: !branching.copies?.length,
      candidateFrom: (values) => model.scheduleFrom(values),
      startFrom: (schedule) => model.startFrom(schedule),
      polish: (schedule) => addTangents(problem, schedule, dispatch(search, schedule)?.schedule),
    };
  });
}

/**
 * A formulation leaves out most line limits and understates quadratic costs, so it is a relaxation: its bounds hold, and
 * it is tightened and solved again until its best schedule stands.
 */
export function branchOn<Candidate>(
  search: Search<Candidate>,
  goal: BranchingGoal,
  formulate: () => Formulation<Candidate>,
): Status {
  for (let isCareful = goal.isCareful ?? false; ; ) {
    const form = formulate();
    const { status, values } = Solver.use(search.clock, (solver) =>
      run(search, isCareful ? solver.setOptions(CAREFUL) : solver, form, goal),
    );
    if (status === "infeasible" && !search.best) return status;
    if (search.isOver()) return "stopped";

    const { revision } = search.grid;
    let isTightened = false;
    if (values) {
      const candidate = form.candidateFrom(values);
      isTightened = form.system.addBrokenRows(values);
      isTightened = form.polish(candidate) || isTightened;
      if (search.isOver()) return "stopped";
    }
    const isProof = goal.outsideBound > -Infinity;
    if (!form.takesTangents && search.grid.revision === revision) return status;
    if (!isProof && (search.best || !isTightened)) return status;
    if (!isTightened && isCareful) return status;
    isCareful ||= !isTightened;
  }
}

function run<Candidate>(
  search: Search<Candidate>,
  solver: Solver,
  form: Formulation<Candidate>,
  { outsideBound, gap = search.targetGap, options }: BranchingGoal,
): { status: Status; values?: Float64Array } {
  const { milp } = form;
  const raiseBound = (bound: number): void => search.raiseBound(Math.min(bound, outsideBound));
  const offer = (values: Float64Array): void => void search.offer(form.candidateFrom(values));
  if (milp.columnCount > TINY_COLUMN_COUNT) search.publish();

  // The relaxation shows most of the line limits that matter, at a small part of the price.
  if (form.hasLazyRows || milp.integerColumns.length === 0) {
    const relaxed = solveLazily(solver, form);
    if (!relaxed) return { status: solver.solveLp() };
    raiseBound(relaxed.objective);
    if (milp.integerColumns.length === 0) {
      offer(relaxed.values);
      return { status: "optimal", values: relaxed.values };
    }
  }

  solver.load(milp).requireIntegers(milp.integerColumns);
  // A little under the target, so that rounding or a tangent's error does not call for another run.
  solver.setOptions({
    mip_rel_gap: 0.9 * gap,
    mip_abs_gap: 0.9 * gap,
    mip_heuristic_run_feasibility_jump: false,
    ...((search.best || form.isEasy) && PROVING),
    ...NO_AGGREGATOR,
    ...options,
  });
  if (search.best) solver.setStart(form.startFrom(search.best.schedule), milp);
  const { status, lowerBound } = solver.branch({
    onSolution: offer,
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
  offer(values);
  return { status, values };
}

/** Makes quadratic costs exact at the outputs of a schedule and of its dispatch. Tells whether that changed any curve. */
export function addTangents(problem: Problem, schedule: Schedule, dispatched = schedule): boolean {
  let isChanged = false;
  for (const { units } of [schedule, dispatched]) {
    for (const [index, { curves }] of problem.units.entries()) {
      const { on, mw } = units[index];
      for (const [t, curve] of curves.entries()) {
        if (on[t]) curves[t] = touchingAt(curve, mw[t]);
        isChanged ||= curves[t] !== curve;
      }
    }
  }
  return isChanged;
}
