import { measure } from "../../core/violations.js";
import type { BlockSum } from "../common/rule-sums.js";
import { blockSums } from "../common/rule-sums.js";
import type { PartVerifier } from "../part.js";
import { none } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../common/audit.js" {
  interface SystemState {
    budgetUsed: number[];
    budgetSums: BlockSum[];
  }
}

const USED = measure("max", "what is used", "");

export const verifier: PartVerifier = {
  resources: none,
  quantities: {},
  state(audit) {
    const budgetSums = (audit.scenario.budgets ?? []).flatMap((budget) => blockSums(ruleOf(budget), audit));
    return { budgetSums, budgetUsed: budgetSums.map(({ sum }) => sum) };
  },

  verify(check, { scenario: { budgets = [] }, state }) {
    for (const [index, { id, max }] of budgets.entries()) {
      check.about("Budget", id);
      check.atMost(USED, state.budgetUsed[index], max, null, state.budgetSums[index].allowed);
    }
  },

  /** A budget is a hard limit, and costs nothing itself. */
  charge() {},
};
