import { addTangents, PROVING } from "../branch.js";
import { type HighsOptions, type Solution, Solver, type Status } from "../highs.js";
import { scaleOf } from "../search.js";
import { ExtensiveForm } from "./extensive-form.js";
import type { FuturesSearch } from "./futures-search.js";

export interface FuturesBranching {
  /** By decision, then cell. */
  statuses?: Int8Array[];
  /** No schedule that the statuses shut out costs less. Infinity without statuses; -Infinity if unknown. */
  outsideBound: number;
  /** Default: the search's own target. */
  gap?: number;
  options?: HighsOptions;
}

/** For a small part of the commitments, where a good schedule is wanted and no proof. */
export const NEAR_OPTIONS: HighsOptions = {
  mip_max_nodes: 100,
  mip_heuristic_run_rens: true,
  mip_pscost_minreliable: 0,
  mip_allow_restart: false,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_root_reduced_cost: false,
};
/** A second opinion, for a run that ends with neither a proof nor a reason to tighten the model. */
const CAREFUL: HighsOptions = { presolve: "off", mip_feasibility_tolerance: 1e-9 };

/** Gives the extensive form to HiGHS. As for one future, it is a relaxation that is tightened until its optimum stands. */
export function branchFutures(search: FuturesSearch, branching: FuturesBranching): Status {
  for (const recourse of search.recourses) recourse.completeForBranching();
  for (let isCareful = false; ; ) {
    const form = new ExtensiveForm(search, branching.statuses);
    const { status, values } = Solver.use(search.clock, (solver) =>
      run(search, isCareful ? solver.setOptions(CAREFUL) : solver, form, branching),
    );
    if (search.isOver()) return "stopped";
    if (status === "infeasible" && !search.best) return status;

    let isTightened = false;
    if (values) {
      const schedules = form.schedulesFrom(values);
      isTightened = form.addBrokenRows(values);
      const polished = search.offerDispatched(schedules) ?? [];
      if (search.isOver()) return "stopped";
      for (const [future, schedule] of [...schedules.entries(), ...polished.entries()]) {
        isTightened = addTangents(search.recourses[future].problem, schedule) || isTightened;
      }
    }
    if (branching.outsideBound === -Infinity && (search.best || !isTightened)) return status;
    if (!isTightened && isCareful) return status;
    isCareful ||= !isTightened;
  }
}

/** Solves the linear relaxation, adding the rows that were left out until none is broken. */
function solveRelaxation(solver: Solver, form: ExtensiveForm): Solution | undefined {
  for (;;) {
    if (solver.load(form.milp).solveLp() !== "optimal") return undefined;
    const solution = solver.solution();
    if (!form.addBrokenRows(solution.values)) return solution;
  }
}

function run(
  search: FuturesSearch,
  solver: Solver,
  form: ExtensiveForm,
  { outsideBound, gap = search.targetGap, options }: FuturesBranching,
): { status: Status; values?: Float64Array } {
  const { milp } = form;
  const raiseBound = (bound: number): void => search.raiseBound(Math.min(bound, outsideBound));
  search.publish();

  // The relaxation shows most of the line limits that matter, at a small part of the price.
  if (milp.integerColumns.length === 0 || form.systems.some(({ hasLazyRows }) => hasLazyRows)) {
    const relaxed = solveRelaxation(solver, form);
    if (!relaxed) return { status: solver.solveLp() };
    raiseBound(relaxed.objective);
    if (milp.integerColumns.length === 0) {
      search.offer(form.schedulesFrom(relaxed.values));
      return { status: "optimal", values: relaxed.values };
    }
  }

  solver.load(milp).requireIntegers(milp.integerColumns);
  solver.setOptions({
    mip_rel_gap: 0.9 * gap,
    mip_abs_gap: 0.9 * gap,
    mip_heuristic_run_feasibility_jump: false,
    ...((search.best || search.isSmall) && PROVING),
    ...options,
  });
  if (search.best) solver.setStart(form.startFrom(search.best.schedule), milp);
  const { status, lowerBound } = solver.branch({
    onSolution: (values) => void search.offer(form.schedulesFrom(values)),
    onBounds: (bound) => {
      raiseBound(bound);
      const cost = search.best?.cost ?? Infinity;
      return search.isOver() || (outsideBound === -Infinity && cost - bound < gap * scaleOf(cost));
    },
  });
  raiseBound(lowerBound);
  if (status === "infeasible" || !solver.hasSolution) return { status };
  const { values } = solver.solution();
  search.offer(form.schedulesFrom(values));
  return { status, values };
}
