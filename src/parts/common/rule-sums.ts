import { lowest, valueAt } from "../../core/fields.js";
import type { RuleBlock, ScenarioRule } from "../../core/linear-rule.js";
import { blocksOf } from "../../core/linear-rule.js";
import { termSizesOf } from "../../core/rule-size.js";
import { tolerance } from "../../core/violations.js";
import type { Audit } from "./audit.js";
import { calendarOf } from "./demand.js";

/** A rule's Σ factor·quantity over one block. */
export interface BlockSum extends RuleBlock {
  sum: number;
  /** What rounding may have added to the sum. It is relative to the terms, so the rule's unit is of no account. */
  allowed: number;
}

export function blockSums(rule: ScenarioRule, audit: Audit): BlockSum[] {
  const sizes = termSizesOf(rule, audit.scenario, audit.lists);
  const terms = rule.terms.map(({ id, quantity, factor = 1 }) => ({ factor, values: audit.quantity(id, quantity) }));
  const leastSize = lowest(sizes.filter((size) => size > 0));
  return blocksOf(rule, calendarOf(audit.scenario)).map((block) => {
    let sum = 0;
    let grossSum = 0;
    // A term that is 0 throughout has no rounding, however large its factor.
    let size = leastSize === Infinity ? 0 : leastSize;
    for (const [k, { factor, values }] of terms.entries()) {
      for (let t = block.from; t < block.to; t++) {
        const part = valueAt(factor, t) * values[t];
        sum += part;
        grossSum += Math.abs(part);
        if (part !== 0) size = Math.max(size, sizes[k]);
      }
    }
    return { ...block, sum, allowed: size && size * tolerance(grossSum / size) };
  });
}
