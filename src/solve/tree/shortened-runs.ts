import { total } from "../../core/fields.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";

/**
 * A status that turns each stretch in which a unit is on in part into its best run of the same number of periods on. The
 * pricer must hold the unit, and `shares` are by cell. There is none if the unit's rules allow no such run.
 */
export function shortenedRuns(
  pricer: GroupPricer,
  given: Int8Array,
  shares: Map<number, number>,
): Int8Array | undefined {
  const mostLength = 24 / pricer.coupling.futures[0].problem.periodHours;
  const stretches: number[][] = [];
  for (const cell of shares.keys()) {
    const last = stretches.at(-1);
    if (last && shares.has(cell - 1) && last.length < mostLength) last.push(cell);
    else stretches.push([cell]);
  }
  let status = given;
  for (const stretch of stretches) {
    const onCount = Math.floor(total(stretch.map((cell) => shares.get(cell) ?? 0)) + 1e-6);
    const [first, end] = [stretch[0], stretch[0] + stretch.length];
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
