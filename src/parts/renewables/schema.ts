import { z } from "zod";
import { group, money, quantity, resourceFields, series } from "../../scenario/fields.js";
import type { PartInput } from "../part.js";

const renewableSchema = z
  .strictObject({
    ...resourceFields,
    group,
    minMw: series(quantity, "Output that cannot be curtailed, MW. Default 0.").optional(),
    maxMw: series(quantity, "Available output, MW."),
    marginalCost: series(money, "$/MWh. Default 0.").optional(),
  })
  .meta({ id: "Renewable", description: "A source with no commitment, which may be curtailed." });

export const renewableFields = {
  renewables: z.array(renewableSchema).optional().describe("Sources with no commitment."),
};

export const input: PartInput = {
  lists: [
    {
      name: "renewables",
      noun: "renewable",
      counted: ["renewable", "renewables"],
      resource: "supplier",
      mayHoldReserve: true,
      isScheduled: true,
      quantities: ["mw", "mwh"],
    },
  ],
  check(check) {
    for (const renewable of check.items("renewables")) renewable.checkOrder("minMw", "maxMw");
  },
};
