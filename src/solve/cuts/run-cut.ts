import { type Linear, minus, sum, times, Variable } from "../../core/linear.js";
import type { Supply } from "../../core/supply.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Group } from "../lagrangian/groups.js";
import { CUTS } from "../tuning.js";
import type { Cut } from "./rounding-cut.js";

/** What a row counts of a unit in one period: its terms, their value in the solution in hand, and the most that they can be. */
interface Use {
  terms: Linear[];
  value: number;
  most: number;
}

/**
 * A cut for an upper limit on one unit, such as on its energy in a day. A relaxation may mix a plan that is off with one that
 * uses twice the limit. The cut forbids that over a stretch of periods: the run that is on as the stretch begins, and each that
 * starts within it, may use no more than the limit, or than the rest of the stretch allows. With no run, nothing is used.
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
  let excess = 0;
  for (let entry = milp.rowStarts[row]; entry < milp.rowStarts[row + 1]; entry++) {
    const [column, factor] = [milp.entryColumns[entry], milp.entryValues[entry]];
    if (column < standInCount ? factor < 0 : milp.lower[column] < 0) return undefined;
    if (column < standInCount) factors.set(column, factor);
    else if (factor < 0) {
      excesses.push(times(-factor, new Variable(column)));
      excess -= factor * values[column];
    }
  }
  const columnOf = (term: Linear): number => (term instanceof Variable ? term.column : -1);
  const supplyIn = (future: number): Supply => coupling.supplies[future][group.members[0][0]];
  const future =
    group.futures.find((own) => supplyIn(own).mw.some((mw) => factors.has(columnOf(mw)))) ?? group.futures[0];
  const { on, start, mw } = supplyIn(future);
  const uses = on.map((_, t): Use => {
    const use: Use = { terms: [], value: 0, most: 0 };
    for (const term of [on[t], mw[t]]) {
      const factor = factors.get(columnOf(term));
      if (!factor) continue;
      use.terms.push(times(factor, term));
      use.value += factor * values[columnOf(term)];
      use.most += factor * milp.upper[columnOf(term)];
    }
    return use;
  });

  let best = { from: 0, to: 0, depth: CUTS.leastDepth };
  for (let to = uses.length; to > 0; to--) {
    let [used, most, allowed] = [0, 0, 0];
    for (let from = to - 1; from >= 0 && uses[from].terms.length > 0; from--) {
      used += uses[from].value;
      most = Math.min(limit, most + uses[from].most);
      const depth = (used - excess - allowed - most * values[columnOf(on[from])]) / limit;
      if (depth > best.depth) best = { from, to, depth };
      allowed += most * values[columnOf(start[from])];
    }
  }
  if (best.to === 0) return undefined;
  const terms = excesses;
  for (let t = best.to - 1, most = 0; t >= best.from; t--) {
    most = Math.min(limit, most + uses[t].most);
    terms.push(minus(times(most, t > best.from ? start[t] : on[t]), ...uses[t].terms));
  }
  return { future, expression: sum(terms), least: 0, depth: best.depth };
}
