import { z } from "zod";
import { identifier, money, signedQuantity } from "../../core/fields.js";
import type { ScenarioRule } from "../../core/linear-rule.js";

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
