import { total } from "../../core/fields.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";

/** How far a unit is on in a cell, from 0 to 1. */
export interface MixedCell {
  cell: number;
  share: number;
}

/**
 * A status that turns each stretch in which a unit is on in part into its best run of the same number of periods on. The
 * pricer must hold the unit. There is none if the unit's rules allow no such run.
 */
export function shortenedRuns(pricer: GroupPricer, given: Int8Array, cells: MixedCell[]): Int8Array | undefined {
  const mostLength = 24 / pricer.coupling.futures[0].problem.periodHours;
  const stretches: MixedCell[][] = [];
  for (const [k, mixed] of cells.entries()) {
    const last = stretches.at(-1);
    if (last && cells[k - 1].cell === mixed.cell - 1 && last.length < mostLength) last.push(mixed);
    else stretches.push([mixed]);
  }
  let status = given;
  for (const stretch of stretches) {
    const onCount = Math.floor(total(stretch.map(({ share }) => share)) + 1e-6);
    const [first, end] = [stretch[0].cell, stretch[0].cell + stretch.length];
    let best = { status, netCost: Infinity };
    for (let from = first; from + onCount <= end; from++) {
      const tried = status
        .slice()
        .fill(0, first, end)
        .fill(1, from, from + onCount);
      const netCost = pricer.leastNetCost(tried);
      if (netCost < best.netCost) best = { status: tried, netCost };
    }
    if (!Number.isFinite(best.netCost)) return undefined;
    ({ status } = best);
  }
  return status;
}
