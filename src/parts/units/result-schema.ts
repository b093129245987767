import { z } from "zod";
import { id, numbersByPeriod, periodIndex, reserveMw, revenue } from "../../core/result-fields.js";

const unitResultSchema = z
  .object({
    id,
    on: z.array(z.int()).describe("1 on, 0 off. One a period."),
    mw: numbersByPeriod("Output, MW, with what it gives on a start-up or shutdown curve."),
    reserveMw,
    fuelUsed: numbersByPeriod("With a fuel: what it burns, starts included.").optional(),
    segmentMw: z
      .array(z.array(z.number()))
      .optional()
      .describe("With segmentPrices or a curve: for each segment, its output by period, MW."),
    starts: z
      .array(
        z.object({
          periodIndex,
          tier: z.int().describe("Index into startupTiers; 0 is the hottest."),
          cost: z.number().describe("$."),
        }),
      )
      .describe("Each start. A plant's move from one mode to another is none."),
    unfinishedStarts: z
      .array(z.object({ periodIndex }))
      .optional()
      .describe("Starts whose curve began, but that a trip prevented or that lie beyond the schedule."),
    cost: z
      .number()
      .describe("Output, fuel, emissions, starts, stops, transitions and reserve offers over the horizon, $."),
    initialStatusHours: z.number().optional().describe("As in the scenario, so that a saved result can be built on."),
    finalState: z
      .object({
        initialStatusHours: z.number().describe("Hours on (+) or off (-) at the end. -1000000 stands for ever."),
        initialMw: z.number().describe("Output in the last period, MW."),
        initialUpReserveMw: z
          .number()
          .optional()
          .describe("Up reserve that may bar a stop or a fall, MW. Otherwise absent, or 0 if the unit was given one."),
      })
      .describe("Ready to be spread into this unit in the next scenario."),
    revenue,
    lossPrice: numbersByPeriod(
      "For a unit that may be lost: what one more MWh from it would cost the lines then, $. With prices.",
    ).optional(),
    makeWhole: z.number().optional().describe("Cost less revenue over the horizon, if positive, $. With prices."),
    lostOpportunityCost: z
      .number()
      .optional()
      .describe(
        "The best profit that it could make at the prices, less this schedule's, $. With convexHull pricing; for a mode, see its plant.",
      ),
  })
  .meta({ id: "UnitResult", description: "One unit's schedule." });

export type UnitResult = z.infer<typeof unitResultSchema>;

export const unitResultFields = {
  units: z.array(unitResultSchema).describe("In the scenario's order, like the lists below. Empty with no schedule."),
};

export const unitCostFields = {
  production: z.number().describe("Output of units and renewables, $."),
  noLoad: z.number().describe("Being on, $."),
  startup: z.number().describe("Starts, $."),
  shutdown: z.number().describe("Stops, $."),
};
