import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

const converterResultSchema = z
  .object({
    id,
    mw: numbersByPeriod("Taken, MW."),
    revenue: z.number().optional().describe("What it gives less what it takes, at the buses' prices, $. With prices."),
  })
  .meta({ id: "ConverterResult", description: "One converter's schedule." });

export const converterResultFields = {
  converters: z.array(converterResultSchema).optional().describe("Each converter, if the scenario has the list."),
};

export const converterCostFields = {
  conversion: z.number().optional().describe("Converters at their marginalCost, $. Absent if none has one."),
};
