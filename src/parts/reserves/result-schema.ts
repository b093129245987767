import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

const reserveResultSchema = z
  .object({
    id,
    requiredMw: numbersByPeriod(
      "Requirement, MW. With coverLargestUnit, at least any unit's output plus its own share.",
    ),
    heldMw: numbersByPeriod("Held by all providers, MW."),
    countedMw: numbersByPeriod("Where other products count toward it: what they hold and do not sell, MW.").optional(),
    soldMw: numbersByPeriod("With a salePrice: what is sold of what is held, MW.").optional(),
    salePrice: numbersByPeriod(
      "What its sales are paid, $/MW an hour. prices.reserves has its shadow price instead.",
    ).optional(),
    revenue: z.number().optional().describe("With a salePrice: what its sales earn over the horizon, $."),
    shortfallMw: numbersByPeriod("Required but not held, MW."),
  })
  .meta({ id: "ReserveResult", description: "One reserve product." });

export const reserveResultFields = { reserves: z.array(reserveResultSchema).describe("Each reserve product.") };

export const reserveCostFields = {
  reserveOffers: z.number().optional().describe("Reserve held at its offers' cost, $. Absent if there is none."),
  reserveSales: z.number().optional().describe("Reserve sold, as a negative cost, $. Absent if there is none."),
};
