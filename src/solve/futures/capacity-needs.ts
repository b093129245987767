import { capacitySumsOf } from "../cuts/cuts.js";
import type { RowSum } from "../cuts/knapsack.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { FUTURES } from "../tuning.js";
import type { FuturesSearch } from "./futures-search.js";

/** What one period asks of the units in one future: capacity, or room to go down. */
export interface CapacityNeed extends RowSum {
  future: number;
  /** With all else at its most, but for the penalties. */
  mw: number;
  /** The columns, such as shedding, that could meet it too, but at a price that a commitment would rather avoid. */
  penalties: Set<number>;
  /** The least that one MW of those costs, times the future's probability. Infinity if there are none. */
  penaltyCost: number;
}

/** Each period's needs, with and without reserve, in the future in which each is largest. `scale` is a typical price. */
export function tightestNeeds({ recourses, measure }: FuturesSearch, scale: number): CapacityNeed[] {
  const tightest = new Map<string, CapacityNeed>();
  for (const [future, { coupling }] of recourses.entries()) {
    for (const [key, rowSum] of capacitySumsOf(coupling)) {
      const need = { ...needOf(coupling, rowSum, measure.probabilities[future], scale), future };
      if (need.mw > (tightest.get(key)?.mw ?? -Infinity)) tightest.set(key, need);
    }
  }
  return [...tightest.values()];
}

function needOf(coupling: Coupling, rowSum: RowSum, probability: number, scale: number): Omit<CapacityNeed, "future"> {
  const { milp } = coupling;
  const need = { ...rowSum, mw: 0, penalties: new Set<number>(), penaltyCost: Infinity };
  for (const { row, sign } of rowSum.rows) {
    need.mw += sign * (sign > 0 ? milp.rowLower : milp.rowUpper)[row];
    for (const entry of coupling.otherEntriesOf(row)) {
      const column = milp.entryColumns[entry];
      const factor = sign * milp.entryValues[entry];
      const cost = (probability * milp.cost[column]) / factor;
      const isPenalty = factor > 0 && cost >= FUTURES.capacityCuts.leastPenalty * scale;
      need.mw -= factor * (factor > 0 && !isPenalty ? milp.upper : milp.lower)[column];
      if (!isPenalty) continue;
      need.penalties.add(column);
      need.penaltyCost = Math.min(need.penaltyCost, cost);
    }
  }
  return need;
}
