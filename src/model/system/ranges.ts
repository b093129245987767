import { PARTS } from "../../parts/index.js";
import type { Term } from "../../scenario/linear-rule.js";
import type { Problem, QuantityRange } from "../../scenario/problem.js";

/** The bounds of a term's quantity, from the kind that has it. */
export function rangeOf(problem: Problem, { list, index, quantity }: Term): QuantityRange {
  const part = PARTS.find(({ input }) => input.lists.some(({ name }) => name === list));
  const range = part?.model.rangeOf?.(problem, index, quantity);
  if (!range) throw new Error(`The model has no range for ${quantity} of ${list}.`);
  return range;
}
