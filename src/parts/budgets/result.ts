import { ownValue, total } from "../../core/fields.js";
import { tidySum } from "../../core/schedule.js";
import { periodHoursOf } from "../common/demand.js";
import type { PartResults } from "../part.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** $ saved by one more of each budget. */
    budgets: number[][];
  }
}

export const results: PartResults = {
  report: ({ scenario: { budgets = [] }, state }) => ({
    budgets: budgets.map(({ id }, index) => ({ id, used: tidySum(state.budgetUsed[index]), price: null })),
  }),

  /** Each window of a rolling horizon has a price of its own, and those do not add up. */
  settle: ({ budgets }, { pricing: { prices, windowPeriods } }) => ({
    budgets: budgets.map((budget, index) => ({ ...budget, price: windowPeriods ? null : prices.budgets[index][0] })),
  }),

  unitCharges: ({ units }, scenario, prices) =>
    units.map(({ id, mw }) => {
      const perMwh = (scenario.budgets ?? []).map(
        ({ ratesPerMwh }, index) => (ownValue(ratesPerMwh, id) ?? 0) * prices.budgets[index][0],
      );
      return total(perMwh) * total(mw) * periodHoursOf(scenario);
    }),
};
