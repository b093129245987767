import { z } from "zod";
import {
  byPeriod,
  group,
  identifier,
  money,
  penalty,
  quantity,
  resourceFields,
  series,
  signedQuantity,
} from "../../core/fields.js";
import { outputSchema } from "../common/output-schema.js";

const curvePointSchema = z
  .strictObject({
    mw: series(quantity, "Output, MW."),
    cost: series(money, "Total cost at that output, $/h."),
  })
  .meta({ id: "CurvePoint", description: "A point of a cost curve." });

const fuelPointSchema = z
  .strictObject({
    mw: series(quantity, "Output, MW."),
    fuel: series(penalty, "Fuel an hour at that output."),
  })
  .meta({ id: "FuelPoint", description: "A point of a fuel curve." });

const startupTierSchema = z
  .strictObject({
    hoursOff: quantity.describe("Hours off from which this tier applies. Hours before the horizon count."),
    cost: money.describe("$ a start."),
  })
  .meta({ id: "StartupTier", description: "The cost of a start after some time off." });

const forcedOutageSchema = z
  .strictObject({
    periodIndex: z.int().min(-1e6).describe("Its first period, counted from 0. Below 0, it began before the horizon."),
    periodCount: z.int().min(1).optional().describe("How long it lasts. Default: the rest of the horizon."),
    maxMw: quantity.optional().describe("The most output during it. Default 0: a trip. Above 0, a derate."),
  })
  .meta({ id: "ForcedOutage", description: "A failure. It keeps no ramp, shutdown limit or minimum up time." });

const offCurve = z.array(quantity).max(1000).optional();

export const unfinishedStartsSchema = z
  .array(z.strictObject({ periodIndex: z.int().min(1).describe("The first period in which it would be on.") }))
  .max(10_000);

export const unitSchema = z
  .strictObject({
    ...resourceFields,
    group,
    minMw: series(quantity, "Least output while on, MW. Default 0.").optional(),
    maxMw: series(
      quantity,
      "Most output while on, MW. 0, or less than minMw, is a planned outage: the unit is off, even if it must run.",
    ),
    noLoadCost: series(money, "$/h while on, added to any cost form. Default 0.").optional(),
    marginalCost: series(
      money,
      "$/MWh. Default 0. Beside segmentPrices, the price of the block up to the lowest minMw.",
    ).optional(),
    quadraticCost: penalty.optional().describe("$/h per MW squared, added to marginalCost times output. Default 0."),
    segmentPrices: z
      .array(money)
      .min(1)
      .max(1000)
      .optional()
      .describe("$/MWh of equal-width segments from the lowest minMw to the highest maxMw."),
    costCurve: z
      .array(curvePointSchema)
      .min(1)
      .max(1000)
      .optional()
      .describe("Total $/h at rising outputs, joined by straight lines. It covers minMw to maxMw."),
    fuel: identifier
      .optional()
      .describe("The id of its fuel, whose cost adds to marginalCost, noLoadCost and start costs."),
    heatRate: series(quantity, "Fuel a MWh.").optional(),
    fuelCurve: z
      .array(fuelPointSchema)
      .min(1)
      .max(1000)
      .optional()
      .describe(
        "Instead of heatRate: fuel an hour at rising outputs, joined by straight lines. It covers minMw to maxMw.",
      ),
    startupFuel: penalty.optional().describe("Fuel for each start. Default 0."),
    startupCost: money.optional().describe("$ a start. Default 0."),
    startupTiers: z
      .array(startupTierSchema)
      .min(1)
      .max(1000)
      .optional()
      .describe(
        "Instead of startupCost, with rising hoursOff. A start pays the last tier that it has reached, or the first if none.",
      ),
    shutdownCost: money.optional().describe("$ a stop, charged in the first period off. Default 0."),
    minUpHours: quantity.optional().describe("Least hours on after a start, rounded up to periods. Default 0."),
    minDownHours: quantity.optional().describe("Least hours off after a stop, rounded up to periods. Default 0."),
    initialStatusHours: signedQuantity
      .optional()
      .describe("+n: on for n hours before the first period. -n: off. Never 0. Default: off for ever."),
    initialMw: quantity
      .optional()
      .describe("Output just before the first period, MW. Left out, no ramp or shutdown limit ties it to the past."),
    initialUpReserveMw: quantity
      .optional()
      .describe("Up reserve held on top of initialMw, MW. It counts at a stop or fall as any other does. Default 0."),
    rampUpMwPerHour: series(
      quantity,
      "Most rise of output plus up reserve from the period before, both on, MW/h. Default: no limit.",
    ).optional(),
    rampDownMwPerHour: series(
      quantity,
      "Most fall of output plus down reserve from the period before, both on, MW/h. Default: no limit.",
    ).optional(),
    rampDownCountsUpReserve: z
      .boolean()
      .optional()
      .describe("Whether the ramp down counts from output plus up reserve in the period before. Default false."),
    startupLimitMw: series(
      quantity,
      "Cap on output plus up reserve in the period of a start, MW. Default: no limit.",
    ).optional(),
    shutdownLimitMw: quantity
      .optional()
      .describe("Cap on output plus up reserve in the last period before a stop, MW. Default: no limit."),
    shutdownLimitWithReserveMw: series(
      quantity,
      "By the first period off: the cap on output plus up reserve before it, MW. shutdownLimitMw then caps output alone.",
    ).optional(),
    offlineReserveMw: series(
      quantity,
      "Most that it may hold while off, over all products with allowsOffline, MW. Default 0.",
    ).optional(),
    fastStart: z
      .boolean()
      .optional()
      .describe("Its commitment can wait: commitmentFrom leaves it free, and each future has its own. Default false."),
    mustRun: z.boolean().optional().describe("On in every period without an outage. Default false."),
    commitment: byPeriod(z.array(z.int().min(0).max(1).nullable()))
      .optional()
      .describe("One entry a period: 1 on, 0 off, null free."),
    startupCurveMw: offCurve.describe(
      "What it gives in the periods just before it is on, in time order, MW. It costs nothing.",
    ),
    shutdownCurveMw: offCurve.describe("What it gives in the periods after a stop, MW. It costs nothing."),
    initialCurvePeriods: z
      .int()
      .min(0)
      .optional()
      .describe("For a start that is under way: how many periods of startupCurveMw lie before the horizon."),
    unfinishedStarts: unfinishedStartsSchema
      .optional()
      .describe("Starts beyond the horizon. The unit gives what of their curves lies within it."),
    byproducts: z.array(outputSchema).max(100).optional().describe("What it also gives, such as heat, for each MW."),
    forcedOutages: z.array(forcedOutageSchema).max(10_000).optional().describe("Trips and derates."),
    firmCommitment: z
      .boolean()
      .optional()
      .describe("Whether commitment holds after a trip too. Default false: it is free from a trip on."),
    participation: series(
      quantity,
      "Its weight in picking up a lost unit's output, whether it is on or not. Default: maxMw.",
    ).optional(),
    forcedOutageRate: z
      .number()
      .min(0)
      .lt(1)
      .optional()
      .describe("The share of time that it is out. Only draws use it."),
    meanRepairHours: quantity.positive().optional().describe("The mean length of an outage. Only draws use it."),
    nextStopHours: quantity
      .optional()
      .describe("It stops this long after the horizon, so it must end low enough for its ramp and shutdownLimitMw."),
    maxStarts: z.int().min(0).optional().describe("Most starts over the horizon. Default: no limit."),
  })
  .meta({ id: "Unit", description: "A generating unit that is switched on and off." });

export type ScenarioUnit = z.infer<typeof unitSchema>;

export const unitFields = {
  units: z.array(unitSchema).describe("Committable units. May be empty if there is a renewable, a store or a market."),
};
