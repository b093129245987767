import { z } from "zod";
import { group, identifier, money, penalty, quantity, resourceFields, series, signedQuantity } from "./fields.js";
import { unitSchema } from "../parts/units/schema.js";

const renewableSchema = z
  .strictObject({
    ...resourceFields,
    group,
    minMw: series(quantity, "Output that cannot be curtailed, MW. Default 0.").optional(),
    maxMw: series(quantity, "Available output, MW."),
    marginalCost: series(money, "$/MWh. Default 0.").optional(),
  })
  .meta({ id: "Renewable", description: "A source with no commitment, which may be curtailed." });

const reserveSchema = z
  .strictObject({
    id: identifier.describe("Unique among reserves."),
    direction: z.enum(["up", "down"]).optional().describe("Default up."),
    mw: series(quantity, "Requirement, MW.").optional(),
    percentOfDemand: series(quantity, "Requirement in % of all fixed demand; the larger one holds.").optional(),
    coverLargestUnit: z
      .boolean()
      .optional()
      .describe("For every unit, the other providers' reserve is at least that unit's output."),
    providers: z.array(identifier).optional().describe("Ids of units and storage. Default: all units, no storage."),
    responseMinutes: quantity.optional().describe("Caps a unit's share at its ramp rate for this many minutes."),
    shortfallCost: penalty.optional().describe("$/MW an hour. Left out, the requirement is hard."),
  })
  .meta({ id: "Reserve", description: "A reserve product. Products of one direction share a provider's room." });

const efficiency = z.number().gt(0).max(1);

const storageSchema = z
  .strictObject({
    ...resourceFields,
    group,
    capacityMwh: series(quantity, "Highest level, MWh."),
    minMwh: series(quantity, "Lowest level, MWh. Default 0.").optional(),
    maxChargeMw: series(quantity, "Most power taken from the grid, MW."),
    maxDischargeMw: series(quantity, "Most power given to the grid, MW."),
    chargeCost: series(money, "$/MWh taken. Default 0.").optional(),
    dischargeCost: series(money, "$/MWh given. Default 0.").optional(),
    inflowMw: series(quantity, "Natural inflow, MW, which may be spilled freely. Default 0.").optional(),
    chargeEfficiency: efficiency.optional().describe("Share of the energy taken that is stored. Default 1."),
    dischargeEfficiency: efficiency.optional().describe("Share of the energy drawn that is given. Default 1."),
    lossPerHour: z.number().min(0).max(1).optional().describe("Share of the level lost each hour. Default 0."),
    initialMwh: quantity.optional().describe("Level before the first period, MWh. Default: the first minMwh."),
    finalMinMwh: quantity.optional().describe("Least level at the end, MWh. Default: initialMwh."),
  })
  .meta({ id: "Storage", description: "A battery or reservoir. It never charges and discharges in one period." });

const flexibleLoadSchema = z
  .strictObject({
    ...resourceFields,
    maxMw: series(quantity, "Most that it takes, MW."),
    value: series(money, "$/MWh served, taken off the total cost."),
  })
  .meta({ id: "FlexibleLoad", description: "Demand that is served only while it is worth its cost." });

const budgetSchema = z
  .strictObject({
    id: identifier.describe("Unique among budgets."),
    max: money.describe("Most that may be used over the horizon, in the budget's own unit."),
    ratesPerMwh: z.record(z.string(), signedQuantity).describe("Use per MWh, by unit or renewable id."),
  })
  .meta({ id: "Budget", description: "An emission cap, fuel stock or energy limit." });

const busSchema = z
  .strictObject({
    id: identifier.describe("Unique among buses."),
    demandMw: z.array(signedQuantity).min(1).optional().describe("Fixed demand, MW, one number a period."),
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
    buses: z.array(busSchema).min(1).describe("At least one has demandMw, which gives the number of periods."),
    lines: z.array(lineSchema).optional().describe("Islands balance each for itself."),
    contingencies: z.array(identifier).optional().describe("Ids of lines that may each be lost."),
    nMinus1: z.boolean().optional().describe("Every line with a reactance may be lost."),
  })
  .meta({ id: "Network", description: "The transmission network." });

export const scenarioSchema = z
  .strictObject({
    name: z.string().max(500).optional().describe("A label."),
    periodMinutes: z.number().min(0.01).max(1e6).optional().describe("Length of every period, minutes. Default 60."),
    startTime: z.iso.datetime({ offset: true }).optional().describe("RFC 3339. Labels periods in reports and exports."),
    demandMw: z
      .array(signedQuantity)
      .min(1)
      .optional()
      .describe("Fixed demand, MW. Its length is the number of periods. Left out when there is a network."),
    units: z.array(unitSchema).describe("Committable units."),
    renewables: z.array(renewableSchema).optional().describe("Sources with no commitment."),
    reserves: z.array(reserveSchema).optional().describe("Reserve products."),
    storage: z.array(storageSchema).optional().describe("Batteries and reservoirs."),
    flexibleLoads: z.array(flexibleLoadSchema).optional().describe("Price-sensitive demand."),
    budgets: z.array(budgetSchema).optional().describe("Limits over the whole horizon."),
    network: networkSchema.optional(),
    unservedEnergyCost: penalty.optional().describe("$/MWh at which demand may be shed. Left out, none may be."),
    surplusEnergyCost: penalty.optional().describe("$/MWh at which surplus may be dumped. Left out, none may be."),
  })
  .meta({ id: "Scenario", description: "A unit commitment problem. Power is MW, energy MWh, time hours." });

export type Scenario = z.infer<typeof scenarioSchema>;
export type ScenarioReserve = z.infer<typeof reserveSchema>;
export type ScenarioStorage = z.infer<typeof storageSchema>;
export type ScenarioNetwork = z.infer<typeof networkSchema>;

export function periodCountOf(scenario: Scenario): number {
  return (scenario.demandMw ?? scenario.network?.buses.find((bus) => bus.demandMw)?.demandMw)?.length ?? 0;
}
