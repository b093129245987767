import { Combination, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Clock } from "../clock.js";
import { Solver } from "../highs.js";
import type { Coupling } from "../lagrangian/coupling.js";

/**
 * Replaces the duals of a resource's own rows, such as a store's levels, by the best ones for the system's prices.
 * Duals that were mixed period by period do not fit each other, and would make a store look far too profitable.
 */
export function withBestOwnDuals(coupling: Coupling, duals: Float64Array, clock: Clock): Float64Array {
  const { milp, standInCount } = coupling;
  const systemRows = new Set(milp.systemRows);
  const entriesOf = (entries: number[], row: number): number[] =>
    entries.slice(milp.rowStarts[row], milp.rowStarts[row + 1]);
  const isOwn = (row: number): boolean =>
    !systemRows.has(row) && entriesOf(milp.entryColumns, row).every((column) => column >= standInCount);
  const ownRows = [...duals.keys()].filter(isOwn);
  if (ownRows.length === 0) return duals;
  const best = duals.slice();
  for (const row of ownRows) best[row] = 0;

  const lp = new Milp();
  for (const [k, cost] of coupling.reducedCosts(best).entries()) {
    lp.column(milp.lower[standInCount + k], milp.upper[standInCount + k], cost);
  }
  for (const row of ownRows) {
    const parts = entriesOf(milp.entryColumns, row).map((column) => new Variable(column - standInCount));
    lp.row(milp.rowLower[row], new Combination(parts, entriesOf(milp.entryValues, row)), milp.rowUpper[row]);
  }
  return Solver.use(clock, (solver) => {
    if (solver.load(lp).solveLp() !== "optimal") return duals;
    for (const [k, dual] of solver.solution().duals.entries())
      best[ownRows[k]] = coupling.withValidSign(ownRows[k], dual);
    return best;
  });
}
