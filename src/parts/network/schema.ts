import { z } from "zod";
import { byPeriod, identifier, penalty, quantity, series, signedQuantity } from "../../core/fields.js";

const busSchema = z
  .strictObject({
    id: identifier.describe("Unique among buses."),
    demandMw: byPeriod(z.array(signedQuantity).min(1))
      .optional()
      .describe("Fixed demand, MW, one number a period. Default 0."),
  })
  .meta({ id: "Bus", description: "A node of the network." });

const lineSchema = z
  .strictObject({
    id: identifier.describe("Unique among lines."),
    from: identifier.describe("The bus that a positive flow leaves."),
    to: identifier.describe("The bus that a positive flow reaches."),
    reactance: signedQuantity
      .optional()
      .describe("In any one unit for all lines; never 0. Left out, the line is a controllable link."),
    limitMw: series(quantity, "Most flow either way, MW. Default: no limit.").optional(),
    emergencyLimitMw: series(quantity, "Most flow after a contingency, MW. Default: limitMw.").optional(),
    overloadCost: penalty.optional().describe("$/MWh of the worst excess in a period. Left out, the limits are hard."),
  })
  .meta({ id: "Line", description: "A line with lossless DC flow, or a controllable link." });

const networkSchema = z
  .strictObject({
    buses: z.array(busSchema).min(1).describe("Without periodCount, at least one has demandMw."),
    lines: z.array(lineSchema).optional().describe("Islands balance each for itself."),
    contingencies: z.array(identifier).optional().describe("Ids of lines that may each be lost."),
    nMinus1: z.boolean().optional().describe("Every line with a reactance may be lost."),
  })
  .meta({ id: "Network", description: "The transmission network." });

export type ScenarioNetwork = z.infer<typeof networkSchema>;

export const networkFields = {
  network: networkSchema.optional(),
  unservedEnergyCost: penalty.optional().describe("$/MWh at which demand may be shed. Left out, none may be."),
  surplusEnergyCost: penalty.optional().describe("$/MWh at which surplus may be dumped. Left out, none may be."),
};
