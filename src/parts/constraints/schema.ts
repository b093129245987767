import { z } from "zod";
import { identifier, money, penalty, quantity, series, signedQuantity } from "../../core/fields.js";

const termSchema = z
  .strictObject({
    id: identifier.describe("The resource, line, fuel or reserve that has the quantity."),
    quantity: identifier.describe(
      "Of a unit: mw, mwh, on, starts, upReserveMw, downReserveMw. Of a renewable, flexible load or converter: mw, mwh. " +
        "Of a store: chargeMw, dischargeMw, chargeMwh, dischargeMwh, levelMwh. Of a line: flowMw, shiftMw. " +
        "Of a fuel: used, emissions. Of a market: buyMw, sellMw. Of a reserve: heldMw, soldMw.",
    ),
    factor: series(signedQuantity, "What the quantity is multiplied by. Default 1.").optional(),
  })
  .meta({ id: "Term", description: "A term of a linear constraint." });

const limit = (meaning: string): z.ZodOptional<z.ZodUnion<readonly [z.ZodNumber, z.ZodArray<z.ZodNumber>]>> =>
  z
    .union([money, z.array(money)])
    .optional()
    .describe(`${meaning} One number, or one a block.`);

const blockLength = z.int().min(1).max(1e9);

const constraintSchema = z
  .strictObject({
    id: identifier.describe("Unique among constraints."),
    terms: z.array(termSchema).min(1).describe("Added up over each block of periods."),
    min: limit("The least sum."),
    max: limit("The most."),
    blockPeriods: blockLength.optional().describe("Periods in a block; the last may be short. Default 1."),
    firstBlockPeriods: blockLength
      .optional()
      .describe("Periods in the first block, for a horizon that starts within one. Default: blockPeriods."),
    blockHours: quantity
      .positive()
      .optional()
      .describe("In place of blockPeriods: whole periods, counted on the local clock, so that 24 is a local day."),
    firstBlockHours: quantity
      .positive()
      .optional()
      .describe("With blockHours: the first block's length, for a horizon that starts within one."),
    violationCost: penalty
      .optional()
      .describe("$ for each unit by which a block's sum misses. Left out, the rule is hard."),
  })
  .meta({ id: "Constraint", description: "Limits on a weighted sum of quantities, such as an interface or inertia." });

export type ScenarioConstraint = z.infer<typeof constraintSchema>;

export const constraintFields = {
  constraints: z.array(constraintSchema).optional().describe("Linear rules of your own."),
};
