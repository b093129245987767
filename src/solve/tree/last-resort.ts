import { unitPeriodsOf } from "../../core/problem.js";
import type { HighsOptions } from "../highs.js";
import { copiesIn, type Group } from "../lagrangian/groups.js";
import type { Regrets } from "../lagrangian/regret.js";
import { scaleOf } from "../search.js";
import type { Subject } from "../subject.js";
import { MILP } from "../tuning.js";

/** A core is already a neighbourhood of the best schedule, so HiGHS should look near the relaxation instead. */
const CORE_OPTIONS: HighsOptions = {
  mip_max_nodes: 100,
  // Strong branching would take three quarters of the pivots, and so few nodes do not repay it.
  mip_pscost_minreliable: 0,
  mip_allow_restart: false,
  mip_heuristic_run_rens: true,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_root_reduced_cost: false,
};

/** Lets HiGHS branch on the commitments that are cheapest to change, and at last on all whose change could help. */
export function branchByRegret(subject: Subject, groups: Group[], regrets: Regrets): void {
  const { search } = subject;
  search.enter("coreMilp");
  const copies = subject.futures.length > 1 ? [] : copiesIn(groups);
  const provingRegret = (): number => {
    const cost = search.best?.cost ?? Infinity;
    return search.best ? cost - 0.9 * search.targetGap * scaleOf(cost) - regrets.bound : Infinity;
  };
  for (const size of search.best ? [1, 2, 4].map((factor) => factor * MILP.coreSize) : []) {
    const threshold = regrets.thresholdFor(size);
    if (search.isOver() || threshold >= provingRegret()) break;
    const before = search.best?.cost ?? Infinity;
    const { restrictions } = regrets.fixAbove(threshold, subject.best());
    subject.branch({ outsideBound: -Infinity, gap: search.targetGap / 4, options: CORE_OPTIONS }, restrictions, copies);
    // A wider core of a small fleet takes nearly as long as the full MILP, and gives no bound.
    const hasHelped = !search.best || before - search.best.cost > search.shareOfGap(0.01) * scaleOf(search.best.cost);
    if (!hasHelped && 10 * size > unitPeriodsOf(search.problem)) break;
  }

  // Counts may prove less than the units can reach, so the last word is the model with every unit in it.
  for (const counted of copies.length > 0 ? [copies, []] : [[]]) {
    if (search.isOver()) return;
    search.enter("fullMilp");
    const { restrictions, outsideBound } = regrets.fixAbove(provingRegret(), subject.best());
    subject.branch({ outsideBound }, restrictions, counted);
  }
}
