import { z } from "zod";
import { byPeriod, identifier, money, penalty, quantity, series, signedQuantity } from "../../core/fields.js";

const busSchema = z
  .strictObject({
    id: identifier.describe("Unique among buses."),
    carrier: identifier.optional().describe("What it carries, such as heat. Default electricity."),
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
    limitMw: series(
      quantity,
      "Most flow, MW: either way, unless reverseLimitMw is given. Default: no limit.",
    ).optional(),
    reverseLimitMw: series(quantity, "Most flow from `to` to `from`, MW. Default: limitMw.").optional(),
    emergencyLimitMw: series(
      quantity,
      "Most flow either way after a contingency, MW. Default: the limits before it.",
    ).optional(),
    inService: series(
      z.int().min(0).max(1),
      "1, or 0 where it is out: it then carries nothing and ties no angles. Default 1.",
    ).optional(),
    minShiftMw: series(
      signedQuantity,
      "A phase shifter adds at least this to the flow that the angles give, MW. Default 0.",
    ).optional(),
    maxShiftMw: series(signedQuantity, "And at most this, MW. Default 0.").optional(),
    lossFactor: z
      .number()
      .min(0)
      .lt(1)
      .optional()
      .describe("For a link: the share of what is sent that is lost, either way. Default 0."),
    flowCost: series(money, "For a link: $/MWh sent, either way. Default 0.").optional(),
    overloadCost: penalty.optional().describe("$/MWh of the worst excess in a period. Left out, the limits are hard."),
    emergencyOverloadCost: penalty
      .optional()
      .describe("$/MWh of the excess after each loss, added up. overloadCost then counts only with nothing lost."),
  })
  .meta({ id: "Line", description: "A line with lossless DC flow, or a controllable link." });

const jointContingencySchema = z
  .strictObject({
    id: identifier.describe("What results call this loss. It differs from the ids of lines and of lost units."),
    lines: z.array(identifier).max(100).optional().describe("Ids of lines with a reactance."),
    units: z.array(identifier).max(100).optional().describe("Ids of units, whose output the others pick up."),
  })
  .meta({ id: "JointContingency", description: "Lines and units that may be lost at once." });

const networkSchema = z
  .strictObject({
    buses: z
      .array(busSchema)
      .min(1)
      .describe(
        "demandMw is an array by period; without periodCount, at least one bus has it. carrier is electricity by default.",
      ),
    lines: z.array(lineSchema).optional().describe("Islands balance each for itself."),
    contingencies: z.array(identifier).optional().describe("Ids of lines that may each be lost."),
    nMinus1: z.boolean().optional().describe("Every line with a reactance may be lost."),
    unitContingencies: z
      .array(identifier)
      .optional()
      .describe(
        "Ids of units that may each be lost. The others of its island pick up its output by their participation.",
      ),
    jointContingencies: z.array(jointContingencySchema).optional().describe("Losses of several things at once."),
  })
  .meta({ id: "Network", description: "The transmission network." });

export type ScenarioNetwork = z.infer<typeof networkSchema>;

export type ScenarioLine = z.infer<typeof lineSchema>;

export const networkFields = {
  network: networkSchema.optional(),
  unservedEnergyCost: penalty.optional().describe("$/MWh at which demand may be shed. Left out, none may be."),
  surplusEnergyCost: penalty.optional().describe("$/MWh at which surplus may be dumped. Left out, none may be."),
};
