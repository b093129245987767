import { z } from "zod";
import { id, numbersByPeriod, reserveMw, revenue } from "../../core/result-fields.js";

const storageResultSchema = z
  .object({
    id,
    chargeMw: numbersByPeriod("Taken from the grid, MW."),
    dischargeMw: numbersByPeriod("Given to the grid, MW."),
    levelMwh: numbersByPeriod("Level at the period's end, MWh."),
    spillMw: numbersByPeriod("Inflow, arrivals included, that it lets pass, MW.").optional(),
    waterValue: numbersByPeriod("$/MWh saved by one more MWh in the store. With prices.").optional(),
    finalValue: z.number().optional().describe("What finalValuePerMwh takes off the cost, $. With that field."),
    finalState: z
      .object({
        initialMwh: z.number().describe("The last level, MWh."),
        initialArrivalsMw: z.array(z.number()).optional().describe("Water on its way, MW by period of arrival."),
      })
      .optional()
      .describe("Ready to be spread into this store in the next scenario."),
    reserveMw,
    revenue,
  })
  .meta({ id: "StorageResult", description: "One store's schedule." });

export const storageResultFields = { storage: z.array(storageResultSchema).describe("Each store.") };

export const storageCostFields = {
  storage: z.number().describe("Charging and discharging, $."),
  storedEnergy: z
    .number()
    .optional()
    .describe("The value that stores have lost, or below 0 gained, $. With finalValuePerMwh."),
};
