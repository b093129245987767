import { z } from "zod";
import { id, numbersByPeriod, reserveMw, revenue } from "../../core/result-fields.js";

const renewableResultSchema = z
  .object({
    id,
    mw: numbersByPeriod("Output, MW."),
    curtailedMw: numbersByPeriod("Available but not used, MW."),
    reserveMw: reserveMw.optional(),
    revenue,
  })
  .meta({ id: "RenewableResult", description: "One renewable's schedule." });

export const renewableResultFields = { renewables: z.array(renewableResultSchema).describe("Each renewable.") };
