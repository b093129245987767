import { sizeOf } from "../../core/rule-size.js";
import { tidyIn } from "../../core/schedule.js";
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
      used: tidyIn(sizeOf(ruleOf(budget), scenario, lists), state.budgetUsed[index]),
      price: null,
    })),
  }),

  /** Each window of a rolling horizon has a price of its own, and those do not add up. */
  settle: ({ budgets }, { pricing: { prices, windowPeriods } }) => ({
    budgets: budgets.map((budget, index) => ({ ...budget, price: windowPeriods ? null : prices.budgets[index][0] })),
  }),

  scheduleIn: noFields,
};
