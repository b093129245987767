import { z } from "zod";
import { identifier } from "../../core/fields.js";

const MOST_FUTURES = 1000;

const futureSchema = z
  .strictObject({
    id: identifier.describe("Unique among futures."),
    probability: z.number().gt(0).max(1).describe("Above 0. The probabilities of all futures add up to 1."),
    changes: z
      .record(z.string(), z.unknown())
      .optional()
      .describe(
        "Merged into the scenario as a variant's are. They may alter any number or series outside units and plants, and units' forcedOutages, but not the horizon, the reactances or which things exist. Default: none.",
      ),
  })
  .meta({ id: "Future", description: "One way that things may turn out." });

const riskSchema = z
  .strictObject({
    weight: z.number().min(0).max(1).describe("The total cost is (1 - weight) x expected cost + weight x CVaR."),
    level: z.number().min(0).lt(1).describe("CVaR is the mean cost of the dearest 1 - level of the probability."),
  })
  .meta({ id: "Risk", description: "With futures: how much the dearest of them count." });

export type Risk = z.infer<typeof riskSchema>;

export const futureFields = {
  futures: z
    .array(futureSchema)
    .min(1)
    .max(MOST_FUTURES)
    .optional()
    .describe("All futures share the commitment of each unit that is not fastStart. All else is decided in each."),
  risk: riskSchema.optional(),
};
