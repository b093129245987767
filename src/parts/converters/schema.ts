import { z } from "zod";
import { group, identifier, money, resourceFields, series, signedQuantity } from "../../core/fields.js";
import { outputSchema } from "../common/output-schema.js";

const converterSchema = z
  .strictObject({
    id: resourceFields.id,
    group,
    from: identifier.describe("The id of the bus at which it takes."),
    minMw: series(signedQuantity, "Least that it takes, MW. Below 0, it may run backwards. Default 0.").optional(),
    maxMw: series(signedQuantity, "Most that it takes, MW."),
    marginalCost: series(money, "$/MWh taken. Default 0.").optional(),
    outputs: z.array(outputSchema).max(100).describe("What it gives."),
  })
  .meta({ id: "Converter", description: "Turns one carrier into others, as a heat pump or an electrolyser does." });

export type ScenarioConverter = z.infer<typeof converterSchema>;

export const converterFields = {
  converters: z.array(converterSchema).optional().describe("Converters. They need a network."),
};
