import { z } from "zod";
import { id } from "../../core/result-fields.js";

const figuresSchema = z.object({
  carrier: z.string().describe("What the energy is. A resource has an entry for each, and its first has its cost."),
  energyMwh: z.number().describe("Given, MWh."),
  takenMwh: z.number().optional().describe("Charged, served, sold or converted, MWh. Absent if it never takes."),
  curtailedMwh: z.number().optional().describe("For renewables: available but not used, MWh."),
  cost: z.number().describe("$."),
  revenue: z.number().optional().describe("Energy and reserve at the result's prices, $. With prices."),
  starts: z.number().optional().describe("For units."),
  hoursOn: z.number().optional().describe("For units."),
  capacityFactor: z.number().optional().describe("Mean output over the highest maxMw or maxDischargeMw."),
  emissions: z.number().optional().describe("For units with a fuel, tonnes."),
});

const spanSchema = z.object({
  resources: z
    .array(
      z
        .object({ id, group: z.string().describe("Its group, or else the name of its list."), ...figuresSchema.shape })
        .meta({ id: "ResourceTotals", description: "One resource's totals in one carrier." }),
    )
    .describe("Each resource."),
  groups: z
    .array(
      z
        .object({ group: z.string().describe("Its name."), ...figuresSchema.shape })
        .meta({ id: "GroupTotals", description: "One group's totals in one carrier." }),
    )
    .describe("The same, added up."),
  lines: z
    .array(
      z
        .object({
          id,
          congestionRent: z.number().describe("What arrives less what is sent, at the prices of its ends, $."),
        })
        .meta({ id: "LineTotals", description: "One line's rent." }),
    )
    .describe("The lines that have a rent."),
  curtailedMwh: z.number().describe("Of electricity, MWh."),
  congestionRent: z.number().optional().describe("Of all lines, $. With prices."),
});

export const totalsSchema = spanSchema
  .extend({
    months: z
      .array(
        z
          .object({ month: z.string().describe("Such as 2030-07."), ...spanSchema.shape })
          .meta({ id: "MonthTotals", description: "The periods that start in one local month." }),
      )
      .describe("Empty without startTime."),
  })
  .meta({ id: "Totals", description: "Sums over the horizon and by month. With futures, expected values." });

export type Figures = Omit<z.infer<typeof figuresSchema>, "carrier">;
export type SpanTotals = z.infer<typeof spanSchema>;
export type Totals = z.infer<typeof totalsSchema>;
