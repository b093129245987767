import { valueAt } from "../../core/fields.js";
import { Combination, type Linear, minus, plus } from "../../core/linear.js";
import type { LinearRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import type { SystemSoFar } from "./system.js";

/** min ≤ Σ factor·quantity + shortfall − excess ≤ max over each block. Returns each block's row. */
export function addLinearRule(system: SystemSoFar, rule: LinearRule): number[] {
  const { milp } = system;
  const { terms, blocks, violationCost } = rule;
  const quantities = terms.map((term) => system.quantity(term));
  return blocks.map((block) => {
    const parts: Linear[] = [];
    const weights: number[] = [];
    for (const [k, { factor }] of terms.entries()) {
      for (let t = block.from; t < block.to; t++) {
        if (quantities[k][t] === 0) continue;
        parts.push(quantities[k][t]);
        weights.push(valueAt(factor, t));
      }
    }
    const sum = new Combination(parts, weights);
    if (violationCost === undefined) return milp.row(block.min, sum, block.max);

    // A violation never reaches its bound, where the rule's price could rise above its cost.
    const violation = (most: number): Linear => (most >= 0 ? milp.variable(0, most + 1, violationCost) : 0);
    const { least, most } = sumRange(terms, block, (term) => system.rangeOf(term));
    return milp.row(block.min, minus(plus(sum, violation(block.min - least)), violation(most - block.max)), block.max);
  });
}

/** Adds to each bus's dual what an injection there does to a rule, through the flows that the rule names. */
export function addToBusDuals(
  { problem, grid }: SystemSoFar,
  rule: LinearRule,
  blockDuals: number[],
  busDuals: number[][],
): void {
  for (const { quantity, index, factor } of rule.terms) {
    if (quantity !== "flowMw" || problem.lines[index].reactance === undefined) continue;
    const { factors } = grid.flowgate(index);
    for (const [block, { from, to }] of rule.blocks.entries()) {
      for (let t = from; t < to && blockDuals[block] !== 0; t++) {
        const dual = blockDuals[block] * valueAt(factor, t);
        for (let bus = 0; bus < factors.length; bus++) busDuals[bus][t] += dual * factors[bus];
      }
    }
  }
}
