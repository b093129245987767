import { blockSums } from "../../schedule/linear-rule.js";
import { measure } from "../../schedule/violations.js";
import type { PartVerifier } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../../schedule/system-state.js" {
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
