import type { ColumnBounds } from "../../parts/part.js";
import { evaluate, type Linear, minus, times, Variable } from "../linear.js";
import type { Milp } from "../milp.js";

/** One of two opposite flows in a period: 0, or between its limits. */
export interface Way {
  mw: Linear;
  minMw: number;
  maxMw: number;
}

const ROUNDING_MW = 1e-6;

/** At most one of two flows runs, and then at no less than its minimum. */
export function addOneWayRule(milp: Milp, ways: [Way, Way]): void {
  const open = ways.filter(({ mw }) => mw !== 0);
  if (open.length === 0 || (open.length === 1 && open[0].minMw === 0)) return;
  // A way with no minimum may count as running whenever the other does not, so it needs no binary of its own.
  const [first, second] = open.toSorted((a, b) => b.minMw - a.minMw);
  const isFirst = milp.binary();
  holdWithin(milp, first, isFirst);
  if (!second) return;
  const isSecond = second.minMw > 0 ? milp.binary() : minus(1, isFirst);
  holdWithin(milp, second, isSecond);
  if (second.minMw > 0) milp.atMost(isSecond, minus(1, isFirst));
}

function holdWithin(milp: Milp, { mw, minMw, maxMw }: Way, isRunning: Linear): void {
  milp.atMost(mw, times(maxMw, isRunning));
  if (minMw > 0) milp.atMost(times(minMw, isRunning), mw);
}

/**
 * If an LP's solution breaks that rule: bounds that enforce it. `guideMw` is the first flow less the second in a schedule
 * to follow. If that schedule is idle, the solution's own net flow chooses the way.
 */
export function boundsForOneWay(ways: [Way, Way], values: ArrayLike<number>, guideMw: number): ColumnBounds[] {
  const flowsMw = ways.map(({ mw }) => evaluate(mw, values));
  const isBelowMinimum = ways.some(({ minMw }, k) => flowsMw[k] > ROUNDING_MW && flowsMw[k] < minMw - ROUNDING_MW);
  if (!isBelowMinimum && Math.min(...flowsMw) < ROUNDING_MW) return [];
  const netMw = guideMw || flowsMw[0] - flowsMw[1];
  const chosen = ways[netMw > 0 ? 0 : 1];
  // A minimum is rounded to the nearer of running and idling, and an idle guide keeps it idle.
  const runs = chosen.minMw === 0 || Math.abs(guideMw) >= chosen.minMw / 2;
  return ways.flatMap((way) => {
    if (!(way.mw instanceof Variable)) return [];
    const isOpen = way === chosen && runs;
    return { column: way.mw.column, lower: isOpen ? way.minMw : 0, upper: isOpen ? way.maxMw : 0 };
  });
}
