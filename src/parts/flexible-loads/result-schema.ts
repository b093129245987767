import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

export const flexibleLoadResultFields = {
  flexibleLoads: z.array(z.object({ id, mw: numbersByPeriod("Served, MW.") })).describe("Each flexible load."),
};

export const flexibleLoadCostFields = {
  flexibleLoads: z.number().describe("The value served, as a negative cost, $."),
};
