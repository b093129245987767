import { highest, lowest } from "../../core/fields.js";
import { blocksOf, missOf } from "../../core/linear-rule.js";
import { beyondRounding } from "../../core/schedule.js";
import { measure, tolerance } from "../../core/violations.js";
import { blockSums } from "../common/rule-sums.js";
import { periodCountOf } from "../common/scenario.js";
import type { PartVerifier } from "../part.js";
import type { ScenarioConstraint } from "./schema.js";

declare module "../common/audit.js" {
  interface SystemState {
    /** By constraint, then block. */
    constraintSums: number[][];
  }
}

/** A block is known by its first period: its violation is listed there, and its cost is charged there. */
export const verifier: PartVerifier = {
  state: (audit) => ({ constraintSums: (audit.scenario.constraints ?? []).map((rule) => blockSums(rule, audit)) }),

  verify(check, { scenario, state }) {
    for (const [index, constraint] of (scenario.constraints ?? []).entries()) {
      if (constraint.violationCost !== undefined) continue;
      check.about("Constraint", constraint.id);
      const size = roundingSizeOf(constraint);
      for (const [block, { from, to, min, max }] of blocksOf(constraint, periodCountOf(scenario)).entries()) {
        const what = to > from + 1 ? `its sum up to period ${to}` : "its sum";
        const sum = state.constraintSums[index][block];
        check.atLeast(measure("min", what, ""), sum, min, from, tolerance(Math.abs(min) + size));
        check.atMost(measure("max", what, ""), sum, max, from, tolerance(Math.abs(max) + size));
      }
    }
  },

  charge(bill, { scenario, state }) {
    for (const [index, constraint] of (scenario.constraints ?? []).entries()) {
      const { violationCost } = constraint;
      if (!violationCost) continue;
      for (const [k, block] of blocksOf(constraint, periodCountOf(scenario)).entries()) {
        bill.charge(
          "penalties",
          block.from,
          violationCost * beyondRounding(missOf(block, state.constraintSums[index][k])),
        );
      }
    }
  },
};

/** Terms may cancel, so the rounding of a sum goes with its factors as well as with its limit. */
function roundingSizeOf({ terms }: ScenarioConstraint): number {
  return terms.reduce((most, { factor = 1 }) => Math.max(most, highest(factor), -lowest(factor)), 0);
}
