import { z } from "zod";

const hedgingSchema = z
  .object({
    meanFutureCost: z.number().describe("The cost of the mean future, solved as if it were certain, $."),
    meanCommitmentCost: z
      .number()
      .nullable()
      .describe("What that commitment costs over the futures, weighed as totalCost is, $. Null if it fails in any."),
    gain: z.number().nullable().describe("meanCommitmentCost - totalCost, $."),
    gainBounds: z
      .array(z.number())
      .length(2)
      .nullable()
      .describe("The least and the most that the best commitment can gain over that one, $."),
    infeasibleFutures: z.array(z.string()).describe("The futures in which that commitment has no schedule."),
  })
  .meta({ id: "Hedging", description: "With options.hedging: the gain over committing for the mean future." });

export const futuresSummaryFields = {
  expectedCost: z.number().optional().describe("With futures: their costs, weighted by probability, $."),
  cvar: z.number().optional().describe("With risk: the mean cost of the dearest 1 - level of the probability, $."),
  hedging: hedgingSchema.optional(),
};
