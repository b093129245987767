import { z } from "zod";
import { group, money, quantity, resourceFields, series } from "../../core/fields.js";

const renewableSchema = z
  .strictObject({
    ...resourceFields,
    group,
    minMw: series(quantity, "Output that cannot be curtailed, MW. Default 0.").optional(),
    maxMw: series(quantity, "Available output, MW."),
    marginalCost: series(money, "$/MWh. Default 0.").optional(),
  })
  .meta({ id: "Renewable", description: "A source with no commitment, which may be curtailed." });

export type ScenarioRenewable = z.infer<typeof renewableSchema>;

export const renewableFields = {
  renewables: z.array(renewableSchema).optional().describe("Sources with no commitment."),
};
