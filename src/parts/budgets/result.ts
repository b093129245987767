import { ruleSizeOf } from "../../core/rule-size.js";
import { tidyIn } from "../../core/schedule.js";
import { meanPriceOf } from "../common/settlement.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** $ saved by one more of each budget. */
    budgets: number[][];
  }
}

export const results: PartResults = {
  report: ({ scenario, state, lists }) => ({
    budgets: (scenario.budgets ?? []).map((budget, index) => ({
      id: budget.id,
      used: tidyIn(ruleSizeOf(ruleOf(budget), scenario, lists), state.budgetUsed[index]),
      price: null,
    })),
  }),

  settle: ({ budgets }, { pricing: { prices } }) => ({
    budgets: budgets.map((budget, index) => ({ ...budget, price: meanPriceOf(prices.budgets[index]) })),
  }),

  scheduleIn: noFields,
};
