import { z } from "zod";
import { id, numbersByPeriod, revenue } from "../../core/result-fields.js";

const plantResultSchema = z
  .object({
    id,
    mode: z.array(z.string().nullable()).describe("The id of the mode that is on, or null. One a period."),
    mw: numbersByPeriod("Output, MW."),
    cost: z.number().describe("The cost of all its modes, transitions included, over the horizon, $."),
    revenue,
    makeWhole: z.number().optional().describe("Cost less revenue over all its modes, if positive, $. With prices."),
    lostOpportunityCost: z
      .number()
      .optional()
      .describe("The best profit that it could make at the prices, less this schedule's, $. With convexHull pricing."),
  })
  .meta({ id: "PlantResult", description: "One plant's schedule. Its modes are also among the units." });

export const plantResultFields = {
  plants: z.array(plantResultSchema).optional().describe("Each plant with modes. Absent if the scenario has none."),
};

export const plantCostFields = {
  transitions: z.number().optional().describe("Plants' moves, $. Absent if none is priced."),
};
