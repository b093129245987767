import { total } from "../../core/fields.js";
import { evaluate, type Linear, minus, sum, times, Variable } from "../../core/linear.js";
import type { Supply } from "../../core/supply.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Group } from "../lagrangian/groups.js";
import { CUTS } from "../tuning.js";
import type { Cut } from "./rounding-cut.js";

/** What a row counts of a unit that is on in a period, at its least and its most output. */
interface Use {
  least: number;
  most: number;
  /** How far it stays below the most, and how far in the solution in hand. */
  unused: Linear;
  unusedValue: number;
}

/**
 * A cut for an upper limit on one unit, such as on its energy in a day. A relaxation may mix a short run, which leaves the
 * limit unused, with a long one that passes it. The cut forbids that. It *weighs* each period: some at their most use, and the
 * others at their least. By as much as a run's weight passes the limit, it must stay below the most in the former.
 */
export function runCutOf(
  coupling: Coupling,
  group: Group,
  row: number,
  values: Float64Array,
): (Cut & { future: number }) | undefined {
  const { milp, standInCount } = coupling;
  const limit = milp.rowUpper[row];
  if (group.members.length > 1 || group.asset.units.length > 1 || !(limit > 0 && limit < Infinity)) return undefined;
  const factors = new Map<number, number>();
  // The row's other columns that let the unit pass the limit, such as a paid violation.
  const excesses: Linear[] = [];
  for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
    const [column, factor] = [milp.entryColumns[entry], milp.entryValues[entry]];
    if (column < standInCount ? factor < 0 : milp.lower[column] < 0) return undefined;
    if (column < standInCount) factors.set(column, factor);
    else if (factor < 0) excesses.push(times(-factor, new Variable(column)));
  }
  const factorOf = (term: Linear): number => (term instanceof Variable && factors.get(term.column)) || 0;
  const [[unit]] = group.members;
  const supplyIn = (future: number): Supply => coupling.supplies[future][unit];
  const future = group.futures.find((own) => supplyIn(own).mw.some(factorOf)) ?? group.futures[0];
  const { minMw, maxMw } = coupling.futures[future].problem.units[unit];
  const { on, start, mw } = supplyIn(future);
  const periods = [...on.keys()].filter((t) => factorOf(on[t]) || factorOf(mw[t]));
  const uses = periods.map((t): Use => {
    const [least, most] = [Math.min(minMw[t], maxMw[t]), maxMw[t]].map((x) => factorOf(on[t]) + factorOf(mw[t]) * x);
    const unused = times(factorOf(mw[t]), minus(times(maxMw[t], on[t]), mw[t]));
    return { least, most, unused, unusedValue: evaluate(unused, values) };
  });

  // A unit is on from one period to another if it is on in the last, and has not started since the first.
  const onValues = periods.map((t) => evaluate(on[t], values));
  let startSum = 0;
  const startSums = start.map((started) => (startSum += evaluate(started, values)));
  const shareOnThrough = (first: number, last: number): number =>
    onValues[last] - startSums[periods[last]] + startSums[periods[first]];
  const isFull = uses.map(() => false);
  const weights = (): number[] => uses.map(({ least, most }, k) => (isFull[k] ? most : least));
  const excess = evaluate(sum(excesses), values);
  const depth = (): number => {
    let overshoot = 0;
    forStretches(weights(), limit, (first, last, size) => {
      overshoot += size * Math.max(0, shareOnThrough(first, last));
    });
    return (overshoot - excess - total(uses.map(({ unusedValue }, k) => (isFull[k] ? unusedValue : 0)))) / limit;
  };

  const slackOf = (k: number): number => uses[k].unusedValue / (onValues[k] * (uses[k].most - uses[k].least)) || 0;
  const fullestFirst = [...uses.keys()].sort((a, b) => slackOf(a) - slackOf(b));
  const deepest = deepen(isFull, fullestFirst, depth);
  if (deepest <= CUTS.leastDepthOfRun) return undefined;
  const terms = [...excesses, ...uses.filter((_, k) => isFull[k]).map(({ unused }) => unused)];
  forStretches(weights(), limit, (first, last, size) => {
    const [from, to] = [periods[first], periods[last]];
    if (shareOnThrough(first, last) > 0) terms.push(times(-size, minus(on[to], ...start.slice(from + 1, to + 1))));
  });
  return { future, expression: sum(terms), least: 0, depth: deepest };
}

/**
 * Lays the weights end to end, and slides a length of `limit` along them. For each stretch of weights that it lies on, it
 * tells how far it slid there. Over the stretches within a run, that adds up to the run's weight less the limit.
 */
function forStretches(
  weights: number[],
  limit: number,
  visit: (first: number, last: number, size: number) => void,
): void {
  let [first, last, at] = [0, 0, 0];
  let [firstEnd, lastEnd] = [weights[0], weights[0] - limit];
  while (last < weights.length) {
    const next = Math.min(firstEnd, lastEnd);
    if (next > at + 1e-9 * limit) visit(first, last, next - at);
    at = Math.max(at, next);
    if (firstEnd < lastEnd) firstEnd += weights[++first];
    else lastEnd += weights[++last];
  }
}

/** Sets the flags to a choice of a high depth, and returns that: the best first few of an order, and then one by one. */
function deepen(flags: boolean[], order: number[], depth: () => number): number {
  const depths = [depth()];
  for (const k of order) {
    flags[k] = true;
    depths.push(depth());
  }
  let deepest = Math.max(...depths);
  for (const k of order.slice(depths.indexOf(deepest))) flags[k] = false;
  for (const k of order) {
    flags[k] = !flags[k];
    const reached = depth();
    if (reached > deepest + 1e-9) deepest = reached;
    else flags[k] = !flags[k];
  }
  return deepest;
}
