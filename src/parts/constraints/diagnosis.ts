import { spanAt } from "../../core/blocks.js";
import { missOf, type RuleBlock, sumRange } from "../../core/linear-rule.js";
import { tolerance } from "../../core/violations.js";
import { rounded } from "../../core/words.js";
import type { Explainer } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import { shortagesIn, WEIGHTS, weightOf } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ constraints }) => ({
    constraints: constraints.map((rule) => {
      return { ...rule, violationCost: weightOf(rule.violationCost, WEIGHTS.limit / rule.size) };
    }),
  }),

  lenient: ({ constraints }) => ({
    constraints: constraints?.map((constraint) => ({ ...constraint, violationCost: 0 })),
  }),

  shortages: ({ constraints }, { scenario, state }) =>
    constraints.flatMap(({ blocks, size, violationCost }, index) => {
      const sums = state.constraintSums[index].map(({ sum }) => sum);
      const misses = blocks.map((block, k) => missOf(block, sums[k]));
      return shortagesIn(
        "constraintNotMet",
        misses,
        violationCost,
        (explainer, k) =>
          constraintNotMet(explainer, scenario.constraints?.[index].id ?? "", blocks[k], sums[k], false),
        size,
      );
    }),

  /** A block that starts in this period, and whose terms cannot meet it even if each does all that it can. */
  screen(explainer, t) {
    for (const [index, constraint] of (explainer.scenario.constraints ?? []).entries()) {
      const rule = explainer.problem.constraints[index];
      const block = rule.blocks[spanAt(rule.blocks, t)];
      if (block.from !== t || rule.violationCost !== undefined) continue;
      const { least, most } = sumRange(rule.terms, block, (term) => explainer.rangeOf(term));
      const nearest = most < block.min ? most : Math.max(least, Math.min(most, block.max));
      if (missOf(block, nearest) > rule.size * tolerance(Math.abs(nearest) / rule.size + 1)) {
        return constraintNotMet(explainer, constraint.id, block, nearest, true);
      }
    }
    return undefined;
  },
};

/** `sum` is the nearest that the terms' own limits allow if `isBound`, or else that of the closest schedule. */
function constraintNotMet(explainer: Explainer, id: string, block: RuleBlock, sum: number, isBound: boolean): Finding {
  const first = explainer.firstPeriodIndex + block.from + 1;
  const last = explainer.firstPeriodIndex + block.to;
  const when = last > first ? `over periods ${first} to ${last}` : `in period ${first}`;
  const isShort = sum < block.min;
  const rule = isShort ? `needs at least ${rounded(block.min)}` : `allows at most ${rounded(block.max)}`;
  const cause = isBound
    ? `its terms come to ${isShort ? "at most" : "at least"} ${rounded(sum)}`
    : `with demand served the closest schedule found has ${rounded(sum)}`;
  const amount = missOf(block, sum);
  const message = `Constraint "${id}" ${rule} ${when}, but ${cause}: ${rounded(amount)} ${isShort ? "short" : "over"}.`;
  return explainer.finding("constraintNotMet", block.from, [id], amount, message);
}
