import type { ColumnBounds } from "./integer-rules.js";
import { evaluate, type Linear, minus, plus, times, Variable } from "./linear.js";
import type { Milp } from "./milp.js";

/** One of two opposite flows in a period: 0, or between its limits. */
export interface Way {
  mw: Linear;
  minMw: number;
  maxMw: number;
}

export type Ways = [Way, Way];

const ROUNDING_MW = 1e-6;

/** By way: the binary that is 1 while it runs, if it needs one of its own. */
export type Switches = (Variable | undefined)[];

/** At most one of two flows runs, and then at no less than its minimum. */
export function addOneWayRule(milp: Milp, ways: Ways): Switches {
  const open = ways.filter(({ mw }) => mw !== 0);
  if (open.length === 0 || (open.length === 1 && open[0].minMw === 0)) return [];
  // A way with no minimum may count as running whenever the other does not.
  const [first, second] = open.toSorted((a, b) => b.minMw - a.minMw);
  const isFirst = milp.binary();
  holdWithin(milp, first, isFirst);
  const isSecond = second?.minMw > 0 ? milp.binary() : undefined;
  if (second) holdWithin(milp, second, isSecond ?? minus(1, isFirst));
  if (isSecond) milp.atMost(isSecond, minus(1, isFirst));
  return first === ways[0] ? [isFirst, isSecond] : [isSecond, isFirst];
}

/** The bounds that let one way run or, without one, both rest. */
export function boundsToRun(ways: Ways, switches: Switches, running?: number): ColumnBounds[] {
  return switches.flatMap((binary, k) => {
    if (!binary || (running === undefined && ways[k].minMw === 0)) return [];
    return [{ column: binary.column, lower: Number(k === running), upper: Number(k === running) }];
  });
}

function holdWithin(milp: Milp, { mw, minMw, maxMw }: Way, isRunning: Linear): void {
  milp.atMost(mw, times(maxMw, isRunning));
  if (minMw === 0) return;
  milp.atMost(times(minMw, isRunning), mw);
  if (mw instanceof Variable && isRunning instanceof Variable)
    milp.switched.set(mw.column, { on: isRunning, least: minMw, most: maxMw });
}

/** The convex hull of that rule: the two flows share the period. It is worth a row only where an LP would run both. */
export function addOneWayHull(milp: Milp, [first, second]: Ways): void {
  if (first.mw === 0 || second.mw === 0) return;
  milp.atMost(plus(first.mw, times(first.maxMw / second.maxMw, second.mw)), first.maxMw);
}

/**
 * Bounds that enforce the rule in the periods where an LP's solution breaks it. `guideMw` has both flows of a schedule in
 * the same periods. If that schedule keeps the rule, its choices are taken. Otherwise the solution itself is rounded.
 */
export function boundsForOneWay(periods: Ways[], values: ArrayLike<number>, guideMw: number[][]): ColumnBounds[] {
  const isGuideValid = periods.every((ways, t) => keepsRule(ways, guideMw[t]));
  // What rounding has taken from each flow is made up in later periods, so that a store's level stays near the LP's.
  const owedMw = [0, 0];
  return periods.flatMap((ways, t) => {
    const flowsMw = ways.map(({ mw }) => evaluate(mw, values));
    if (keepsRule(ways, flowsMw)) return [];
    const wantedMw = isGuideValid ? guideMw[t] : flowsMw.map((mw, k) => mw + owedMw[k]);
    const isIdle = Math.max(...wantedMw) < ROUNDING_MW;
    const shares = (isIdle ? flowsMw : wantedMw).map((mw, k) => mw / (ways[k].maxMw || Infinity));
    const chosen = shares[0] > shares[1] ? 0 : 1;
    return ways.flatMap(({ mw, minMw, maxMw }, k) => {
      const isOpen = k === chosen && (minMw === 0 || wantedMw[k] >= minMw / 2);
      owedMw[k] = wantedMw[k] - (isOpen ? Math.min(Math.max(wantedMw[k], minMw), maxMw) : 0);
      return mw instanceof Variable ? { column: mw.column, lower: isOpen ? minMw : 0, upper: isOpen ? maxMw : 0 } : [];
    });
  });
}

function keepsRule(ways: Ways, flowsMw: number[]): boolean {
  const isBelowMinimum = ways.some(({ minMw }, k) => flowsMw[k] > ROUNDING_MW && flowsMw[k] < minMw - ROUNDING_MW);
  return !isBelowMinimum && Math.min(flowsMw[0], flowsMw[1]) < ROUNDING_MW;
}
