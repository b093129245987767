import { z } from "zod";
import { id, numbersByPeriod, reserveMw, revenue } from "../../schedule/result-fields.js";

const storageResultSchema = z
  .object({
    id,
    chargeMw: numbersByPeriod("Taken from the grid, MW."),
    dischargeMw: numbersByPeriod("Given to the grid, MW."),
    levelMwh: numbersByPeriod("Level at the period's end, MWh."),
    reserveMw,
    revenue,
  })
  .meta({ id: "StorageResult", description: "One store's schedule." });

export const storageResultFields = { storage: z.array(storageResultSchema).describe("Each store.") };

export const storageCostFields = { storage: z.number().describe("Charging and discharging, $.") };
