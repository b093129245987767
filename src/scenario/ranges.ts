import type { Term } from "../core/linear-rule.js";
import type { Problem, QuantityRange } from "../core/problem.js";
import { PARTS } from "../parts/index.js";

/** The bounds of a term's quantity, from the kind that has it. */
export function rangeOf(problem: Problem, { list, index, quantity }: Term): QuantityRange {
  const part = PARTS.find(({ input }) => input.lists.some(({ name }) => name === list));
  const range = part?.model.ranges[quantity]?.(problem, index);
  if (!range) throw new Error(`The model has no range for ${quantity} of ${list}.`);
  return range;
}
