import { z } from "zod";
import { isObject } from "../../scenario/checker.js";
import { identifier, money, signedQuantity } from "../../scenario/fields.js";
import type { ScenarioRule } from "../../scenario/linear-rule.js";
import { idsAmong } from "../../scenario/lists.js";
import type { PartInput } from "../part.js";

const budgetSchema = z
  .strictObject({
    id: identifier.describe("Unique among budgets."),
    max: money.describe("Most that may be used over the horizon, in the budget's own unit."),
    ratesPerMwh: z.record(z.string(), signedQuantity).describe("Use per MWh, by unit or renewable id."),
  })
  .meta({ id: "Budget", description: "An emission cap, fuel stock or energy limit." });

export const budgetFields = {
  budgets: z.array(budgetSchema).optional().describe("Limits over the whole horizon."),
};

/** A budget is a linear rule on energy, with the whole horizon as its one block. */
export function ruleOf({ max, ratesPerMwh }: z.infer<typeof budgetSchema>): ScenarioRule {
  const terms = Object.entries(ratesPerMwh).map(([id, factor]) => ({ id, quantity: "mwh", factor }));
  return { terms, max, blockPeriods: Infinity };
}

export const input: PartInput = {
  lists: [{ name: "budgets", noun: "budget" }],
  check(check, catalogue) {
    const { noun, ids } = idsAmong(
      catalogue,
      (list) => list.resource === "supplier" && list.quantities?.includes("mwh"),
    );
    for (const budget of check.items("budgets")) {
      const rates = budget.value.ratesPerMwh;
      for (const id of isObject(rates) ? Object.keys(rates) : []) {
        budget.checkReference(["ratesPerMwh", id], noun, ids, id || " ");
      }
    }
  },
  unfinished({ budgets }) {
    const mayRecover = (rates: Record<string, number>): boolean => Object.values(rates).some((rate) => rate < 0);
    return {
      budgets: budgets?.map((budget) => (mayRecover(budget.ratesPerMwh) ? { ...budget, max: Infinity } : budget)),
    };
  },
};
