import { z } from "zod";
import { money, quantity, resourceFields, series } from "../../core/fields.js";

const flexibleLoadSchema = z
  .strictObject({
    ...resourceFields,
    maxMw: series(quantity, "Most that it takes, MW."),
    value: series(money, "$/MWh served, taken off the total cost."),
  })
  .meta({ id: "FlexibleLoad", description: "Demand that is served only while it is worth its cost." });

export const flexibleLoadFields = {
  flexibleLoads: z.array(flexibleLoadSchema).optional().describe("Price-sensitive demand."),
};
