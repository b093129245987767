import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

const fuelResultSchema = z
  .object({
    id,
    used: numbersByPeriod("Burnt by all units, starts included, in the fuel's own unit."),
    emissions: numbersByPeriod("Tonnes."),
    totalUsed: z.number().describe("Burnt over the horizon."),
    totalEmissions: z.number().describe("Tonnes over the horizon."),
    cost: z.number().describe("The fuel and its emissions over the horizon, $."),
  })
  .meta({ id: "FuelResult", description: "One fuel's use." });

export const fuelResultFields = {
  fuels: z.array(fuelResultSchema).optional().describe("Each fuel. Absent if the scenario has none."),
};

export const fuelCostFields = {
  fuel: z.number().optional().describe("Fuel, for output and for starts, $. With fuels."),
  emissions: z.number().optional().describe("Emissions at emissionPrice, $. With fuels."),
};
