import { z } from "zod";
import { id } from "../../core/result-fields.js";

const constraintResultSchema = z
  .object({
    id,
    value: z.array(z.number()).describe("The sum of its terms. One a block."),
    violation: z.array(z.number()).describe("How far that misses min or max. One a block."),
    price: z
      .array(z.number().nullable())
      .describe(
        "$ saved by raising the limit by one: above 0 where max binds, below 0 where min does. One a block. " +
          "Null without prices. In a rolling horizon, the mean over its windows.",
      ),
  })
  .meta({ id: "ConstraintResult", description: "One linear constraint." });

export const constraintResultFields = {
  constraints: z.array(constraintResultSchema).optional().describe("Each constraint, if the scenario has the list."),
};
