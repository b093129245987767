import type { LinearRule } from "../core/linear-rule.js";
import { itemsOf } from "../core/lists.js";
import type { Problem } from "../core/problem.js";
import { LISTS } from "../parts/index.js";

/** The lists whose items are linear rules, such as budgets. */
export const RULE_LISTS = LISTS.filter(({ ruleOf }) => ruleOf);

export function linearRulesOf(problem: Problem): LinearRule[] {
  return RULE_LISTS.flatMap((list) => itemsOf<LinearRule>(problem, list));
}
