import { z } from "zod";
import { id, numbersByPeriod, periodIndex } from "../../core/result-fields.js";

const lineResultSchema = z
  .object({
    id,
    flowMw: numbersByPeriod(
      "Flow with nothing lost, MW, positive from `from` to `to`. A link's is at its sending end.",
    ),
    shiftMw: numbersByPeriod("For a phase shifter: what it adds to the flow, MW.").optional(),
    overloadMw: numbersByPeriod("Worst excess over its limits, contingencies included, MW."),
    binding: z
      .array(
        z.object({
          periodIndex,
          contingency: z
            .string()
            .nullable()
            .describe("The lost line, unit or joint contingency, or null with nothing lost."),
          flowMw: z.number().describe("Flow in that state, MW."),
          limitMw: z.number().describe("The limit in that state, MW."),
        }),
      )
      .describe("Where the line is at or over its limit: the normal state and the worst contingency."),
    price: numbersByPeriod("What one more MW of limit would save, $/MWh. With prices.").optional(),
    lostLine: z
      .array(z.string().nullable())
      .optional()
      .describe("The loss under which that price arises, or null. One a period. With prices."),
  })
  .meta({ id: "LineResult", description: "One line's flows." });

export type LineResult = z.infer<typeof lineResultSchema>;

export const networkResultFields = {
  lines: z.array(lineResultSchema).describe("Each line."),
  unservedMw: numbersByPeriod("Electricity shed, MW. With unservedEnergyCost.").optional(),
  surplusMw: numbersByPeriod("Electricity dumped, MW. With surplusEnergyCost.").optional(),
  buses: z
    .array(
      z.object({
        id,
        unservedMw: numbersByPeriod("Demand shed, MW."),
        surplusMw: numbersByPeriod("Surplus dumped, MW."),
      }),
    )
    .optional()
    .describe("With a network: the buses that shed demand or dump surplus."),
};

export const networkCostFields = {
  links: z.number().optional().describe("What is sent over links at their flowCost, $. Absent if none has one."),
};
