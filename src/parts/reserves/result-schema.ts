import { z } from "zod";
import { id, numbersByPeriod } from "../../schedule/result-fields.js";

const reserveResultSchema = z
  .object({
    id,
    requiredMw: numbersByPeriod(
      "Requirement, MW. With coverLargestUnit, at least any unit's output plus its own share.",
    ),
    heldMw: numbersByPeriod("Held by all providers, MW."),
    shortfallMw: numbersByPeriod("Required but not held, MW."),
  })
  .meta({ id: "ReserveResult", description: "One reserve product." });

export const reserveResultFields = { reserves: z.array(reserveResultSchema).describe("Each reserve product.") };
