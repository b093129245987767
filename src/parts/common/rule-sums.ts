import { valueAt } from "../../core/fields.js";
import { blocksOf, type ScenarioRule } from "../../core/linear-rule.js";
import type { Audit } from "./audit.js";
import { periodCountOf } from "./scenario.js";

/** By block: a rule's Σ factor·quantity. */
export function blockSums(rule: ScenarioRule, audit: Audit): number[] {
  const blocks = blocksOf(rule, periodCountOf(audit.scenario));
  const sums = blocks.map(() => 0);
  for (const { id, quantity, factor = 1 } of rule.terms) {
    const values = audit.quantity(id, quantity);
    for (let k = 0; k < blocks.length; k++) {
      for (let t = blocks[k].from; t < blocks[k].to; t++) sums[k] += valueAt(factor, t) * values[t];
    }
  }
  return sums;
}
