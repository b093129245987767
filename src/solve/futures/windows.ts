import { Variable } from "../../core/linear.js";
import { type Solution, Solver } from "../highs.js";
import { scaleOf } from "../search.js";
import { FUTURES } from "../tuning.js";
import { NEAR_OPTIONS } from "./branch.js";
import type { CommitmentMaster } from "./commitment-master.js";
import { WHOLE } from "./dive.js";

/**
 * Improves a whole point of the master in overlapping windows of hours, from first to last. In each, HiGHS branches on
 * the statuses in which any of the `near` points differs. Several small MILPs take far less time than one large one.
 */
export function improveByWindows(
  { search, milp, commitments, statusColumns }: CommitmentMaster,
  start: Float64Array,
  near: Float64Array[],
  windowHours: number,
): Solution | undefined {
  const { periodCount, periodHours } = search.problem;
  const width = Math.min(periodCount, Math.ceil(windowHours / periodHours));
  const stride = Math.ceil(FUTURES.windows.stride * width);
  const isOpen = (column: number): boolean => near.some((point) => Math.abs(point[column] - start[column]) > WHOLE);
  const openByPeriod = Array.from({ length: periodCount }, (_, t) =>
    commitments.flatMap((commitment) => {
      const on = commitment?.on[t];
      return on instanceof Variable && isOpen(on.column) ? on.column : [];
    }),
  );
  // The master's costs are estimates, so it aims a little inside the gap.
  const isGoodEnough = (cost: number): boolean => search.spareAt(cost) > 0.1 * search.targetGap * scaleOf(cost);

  return Solver.use(search.clock, (solver) => {
    let best: Solution | undefined;
    const statusOf = (column: number): number => Math.round((best?.values ?? start)[column]);
    const fix = (columns: number[]): void => {
      for (const column of columns) solver.setColumnBounds(column, statusOf(column), statusOf(column));
    };
    solver.load(milp).requireIntegers(statusColumns);
    solver.setOptions({
      ...NEAR_OPTIONS,
      mip_max_nodes: FUTURES.windows.mostNodes,
      mip_rel_gap: search.shareOfGap(FUTURES.windows.shareOfGap),
    });
    fix(statusColumns);
    for (let first = 0; first === 0 || first - stride + width < periodCount; first += stride) {
      if (search.isOver() || (best && isGoodEnough(best.objective))) break;
      const indices = openByPeriod.slice(first, first + width).flat();
      // This also frees them.
      solver.setStart({ indices, values: indices.map(statusOf) }, milp);
      solver.branch({ onSolution: () => undefined, onBounds: (_, cost) => search.isOver() || isGoodEnough(cost) });
      if (solver.hasSolution) best = solver.solution();
      fix(indices);
    }
    return best;
  });
}
