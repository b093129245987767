import { missOf } from "../../core/linear-rule.js";
import { ruleSizeOf } from "../../core/rule-size.js";
import { beyondRounding } from "../../core/schedule.js";
import { measure } from "../../core/violations.js";
import type { BlockSum } from "../common/rule-sums.js";
import { blockSums } from "../common/rule-sums.js";
import type { PartVerifier } from "../part.js";
import { none } from "../part.js";

declare module "../common/audit.js" {
  interface SystemState {
    /** By constraint, then block. */
    constraintSums: BlockSum[][];
  }
}

/** A block is known by its first period: its violation is listed there, and its cost is charged there. */
export const verifier: PartVerifier = {
  resources: none,
  quantities: {},
  state: (audit) => ({ constraintSums: (audit.scenario.constraints ?? []).map((rule) => blockSums(rule, audit)) }),

  verify(check, { scenario, state }) {
    for (const [index, constraint] of (scenario.constraints ?? []).entries()) {
      if (constraint.violationCost !== undefined) continue;
      check.about("Constraint", constraint.id);
      for (const { from, to, min, max, sum, allowed } of state.constraintSums[index]) {
        const what = to > from + 1 ? `its sum up to period ${to}` : "its sum";
        check.atLeast(measure("min", what, ""), sum, min, from, allowed);
        check.atMost(measure("max", what, ""), sum, max, from, allowed);
      }
    }
  },

  charge(bill, { scenario, state, lists }) {
    for (const [index, constraint] of (scenario.constraints ?? []).entries()) {
      const { violationCost } = constraint;
      if (!violationCost) continue;
      const size = ruleSizeOf(constraint, scenario, lists);
      for (const block of state.constraintSums[index])
        bill.charge("penalties", block.from, violationCost * size * beyondRounding(missOf(block, block.sum) / size));
    }
  },
};
