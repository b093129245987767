import { highest, largestSize, lowest } from "./fields.js";
import type { ScenarioRule } from "./linear-rule.js";
import type { List } from "./lists.js";

/** Beyond this ratio to its largest term, a row's entries would come near the solver's limits. */
const WIDEST_RATIO = 1e6;

/** By term: about how far one MW, or one start or status, moves a rule's sum. */
export function termSizesOf({ terms }: ScenarioRule, scenario: object, lists: List[]): number[] {
  return terms.map(({ id, quantity, factor = 1 }) => {
    const list = lists.find(({ quantities }) => quantities?.includes(quantity));
    return largestSize(factor) * (list?.sizePerMw?.(scenario, id, quantity) ?? 1);
  });
}

/** Midway between the smallest term and the largest, so that the solver drops neither and overflows on neither. */
export function ruleSizeOf(rule: ScenarioRule, scenario: object, lists: List[]): number {
  const sizes = termSizesOf(rule, scenario, lists).filter((size) => size > 0);
  if (sizes.length === 0) return 1;
  return Math.max(Math.sqrt(lowest(sizes) * highest(sizes)), highest(sizes) / WIDEST_RATIO);
}
