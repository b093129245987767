import { z } from "zod";
import { id } from "../../core/result-fields.js";

export const budgetResultFields = {
  budgets: z
    .array(
      z.object({
        id,
        used: z.number().describe("In the budget's own unit."),
        price: z.number().nullable().describe("$ saved by one more unit of budget. Null without prices."),
      }),
    )
    .describe("Each budget."),
};
