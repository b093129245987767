import type { Problem } from "../../scenario/problem.js";
import { type Linear, minus, sum, times } from "../linear.js";
import type { Milp } from "../milp.js";

/** Σ rate·p ≤ max over the horizon. Takes the output of the units, then the renewables. Returns each budget's row. */
export function addBudgets(milp: Milp, problem: Problem, outputMw: Linear[][]): number[] {
  const sources = [...problem.units, ...problem.renewables];
  return problem.budgets.map(({ max, excessCost }, budget) => {
    const rates = sources.map(({ budgetRates }) => budgetRates[budget]);
    const mostUsed = rates.reduce((most, rate) => Math.max(most, rate), 0) * problem.ampleMw * problem.periodCount;
    const excess = excessCost === undefined ? 0 : milp.variable(0, mostUsed - max, excessCost);
    return milp.row(-Infinity, minus(sum(rates.map((rate, k) => times(rate, sum(outputMw[k])))), excess), max);
  });
}
