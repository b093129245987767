import { addTangents, type BranchingGoal, branchOn } from "../highs/branch.js";
import type { HighsOptions, Status } from "../highs.js";
import { ExtensiveForm } from "./extensive-form.js";
import type { FuturesSearch } from "./futures-search.js";

/** For a small part of the commitments, where a good schedule is wanted and no proof. */
export const NEAR_OPTIONS: HighsOptions = {
  mip_max_nodes: 100,
  mip_heuristic_run_rens: true,
  mip_pscost_minreliable: 0,
  mip_allow_restart: false,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_root_reduced_cost: false,
};

/** Gives the extensive form to HiGHS. `statuses` are by decision, then cell. */
export function branchFutures(search: FuturesSearch, goal: BranchingGoal & { statuses?: Int8Array[] }): Status {
  for (const recourse of search.recourses) recourse.completeForBranching();
  return branchOn(search, goal, () => {
    const form = new ExtensiveForm(search, goal.statuses);
    return {
      milp: form.milp,
      system: form,
      hasLazyRows: form.systems.some(({ hasLazyRows }) => hasLazyRows),
      isEasy: search.isSmall,
      takesTangents: true,
      candidateFrom: (values) => form.schedulesFrom(values),
      startFrom: (schedules) => form.startFrom(schedules),
      polish(schedules) {
        const dispatched = search.offerDispatched(schedules);
        return search.recourses
          .map(({ problem }, future) => addTangents(problem, schedules[future], dispatched?.[future]))
          .includes(true);
      },
    };
  });
}
