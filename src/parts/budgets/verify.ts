import { measure } from "../../core/violations.js";
import { blockSums } from "../common/rule-sums.js";
import type { PartVerifier } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../common/audit.js" {
  interface SystemState {
    budgetUsed: number[];
  }
}

const USED = measure("max", "what is used", "");

export const verifier: PartVerifier = {
  state: (audit) => ({
    budgetUsed: (audit.scenario.budgets ?? []).flatMap((budget) => blockSums(ruleOf(budget), audit)),
  }),

  verify(check, { scenario: { budgets = [] }, state }) {
    for (const [index, { id, max }] of budgets.entries()) {
      check.about("Budget", id);
      check.atMost(USED, state.budgetUsed[index], max, null);
    }
  },

  /** A budget is a hard limit, and costs nothing itself. */
  charge() {},
};
