import { valueAt } from "../../core/fields.js";
import { Combination, type Linear, minus, plus } from "../../core/linear.js";
import type { LinearRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import { tidyIn } from "../../core/schedule.js";
import type { SystemSoFar } from "./system.js";

/** Adds some rules, and returns a function that gives their prices. */
export function addLinearRules(
  system: SystemSoFar,
  rules: LinearRule[],
): (duals: ArrayLike<number>, busDuals: number[][]) => number[][] {
  const rows = rules.map((rule) => addLinearRule(system, rule));
  return (duals, busDuals) => rules.map((rule, index) => pricesOfRule(system, rule, rows[index], duals, busDuals));
}

/** min ≤ Σ factor·quantity + shortfall − excess ≤ max over each block. Returns each block's row, which is divided by the rule's size. */
function addLinearRule(system: SystemSoFar, rule: LinearRule): number[] {
  const { milp } = system;
  const { terms, blocks, size, violationCost } = rule;
  const quantities = terms.map((term) => system.quantity(term));
  return blocks.map((block) => {
    const parts: Linear[] = [];
    const weights: number[] = [];
    for (const [k, { factor }] of terms.entries()) {
      for (let t = block.from; t < block.to; t++) {
        if (quantities[k][t] === 0) continue;
        parts.push(quantities[k][t]);
        weights.push(valueAt(factor, t) / size);
      }
    }
    const sum = new Combination(parts, weights);
    if (violationCost === undefined) return milp.row(block.min / size, sum, block.max / size);

    // A violation never reaches its bound, where the rule's price could rise above its cost.
    const violation = (most: number): Linear =>
      most >= 0 ? milp.variable(0, most / size + 1, violationCost * size) : 0;
    const { least, most } = sumRange(terms, block, (term) => system.rangeOf(term));
    return milp.row(
      block.min / size,
      minus(plus(sum, violation(block.min - least)), violation(most - block.max)),
      block.max / size,
    );
  });
}

/** By period: what one more of its block's limit saves, $. It also adds the rule's part to the buses' duals. */
function pricesOfRule(
  system: SystemSoFar,
  rule: LinearRule,
  rows: number[],
  duals: ArrayLike<number>,
  busDuals: number[][],
): number[] {
  const blockDuals = rows.map((row) => duals[row] / rule.size);
  addToBusDuals(system, rule, blockDuals, busDuals);
  return rule.blocks.flatMap(({ from, to }, block) =>
    new Array<number>(to - from).fill(tidyIn(1 / rule.size, -blockDuals[block], 8)),
  );
}

/** Adds to each bus's dual what an injection there does to a rule, through the flows that the rule names. */
function addToBusDuals(
  { problem, grid }: SystemSoFar,
  rule: LinearRule,
  blockDuals: number[],
  busDuals: number[][],
): void {
  for (const { quantity, index, factor } of rule.terms) {
    if (quantity !== "flowMw" || problem.lines[index].reactance === undefined) continue;

    for (const [block, { from, to }] of rule.blocks.entries()) {
      for (let t = from; t < to && blockDuals[block] !== 0; t++) {
        const { factors } = grid.flowgate(t, index);
        const dual = blockDuals[block] * valueAt(factor, t);
        for (let bus = 0; bus < factors.length; bus++) busDuals[bus][t] += dual * factors[bus];
      }
    }
  }
}
