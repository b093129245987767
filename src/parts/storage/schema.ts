import { z } from "zod";
import { group, identifier, money, quantity, resourceFields, series } from "../../core/fields.js";

/** A result lists what is on its way for each period of a delay. */
export const MOST_DELAY_PERIODS = 10_000;

const efficiency = z.number().gt(0).max(1);

const downstreamSchema = z
  .strictObject({
    id: identifier.describe("The store that receives the water."),
    delayHours: quantity.optional().describe("Time on the way: a whole number of periods. Default 0."),
    ratio: z.number().min(0).max(1e6).optional().describe("MWh that arrive for each MWh drawn or spilled. Default 1."),
  })
  .meta({ id: "Downstream", description: "Where a reservoir's discharge and spill go." });

const storageSchema = z
  .strictObject({
    ...resourceFields,
    group,
    capacityMwh: series(quantity, "Highest level, MWh."),
    minMwh: series(quantity, "Lowest level, MWh. Default 0.").optional(),
    maxChargeMw: series(quantity, "Most power taken from the grid, MW."),
    maxDischargeMw: series(quantity, "Most power given to the grid, MW."),
    minChargeMw: series(quantity, "Least power while it charges, MW. Default 0.").optional(),
    minDischargeMw: series(quantity, "Least power while it discharges, MW. Default 0.").optional(),
    chargeCost: series(money, "$/MWh taken. Default 0.").optional(),
    dischargeCost: series(money, "$/MWh given. Default 0.").optional(),
    inflowMw: series(quantity, "Natural inflow, MW, which may be spilled freely. Default 0.").optional(),
    chargeEfficiency: efficiency.optional().describe("Share of the energy taken that is stored. Default 1."),
    dischargeEfficiency: efficiency.optional().describe("Share of the energy drawn that is given. Default 1."),
    lossPerHour: z.number().min(0).max(1).optional().describe("Share of the level lost each hour. Default 0."),
    initialMwh: quantity
      .optional()
      .describe("Level before the first period, MWh. It may lie outside the band. Default: the first minMwh."),
    finalMinMwh: quantity
      .optional()
      .describe("Least level at the end, MWh. Default: initialMwh, or with finalValuePerMwh the last minMwh."),
    finalMaxMwh: quantity.optional().describe("Most level at the end, MWh. Default: the last capacityMwh."),
    finalValuePerMwh: money
      .optional()
      .describe("$/MWh of what it holds at the end, with what is on its way to it. The gain is taken off the cost."),
    allowsBothWays: z
      .boolean()
      .optional()
      .describe("Whether it may charge and discharge in one period, each within its limit. Default false."),
    downstream: downstreamSchema.optional(),
    initialArrivalsMw: z
      .array(quantity)
      .max(MOST_DELAY_PERIODS)
      .optional()
      .describe("Water already on its way: what joins the inflow in the first period, the second and so on, MW."),
  })
  .meta({
    id: "Storage",
    description: "A battery or reservoir. By default it never charges and discharges in one period.",
  });

export type ScenarioStorage = z.infer<typeof storageSchema>;

export const storageFields = {
  storage: z.array(storageSchema).optional().describe("Batteries and reservoirs."),
};
