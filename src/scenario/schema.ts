import { z } from "zod";
import { budgetFields } from "../parts/budgets/schema.js";
import { constraintFields } from "../parts/constraints/schema.js";
import { flexibleLoadFields } from "../parts/flexible-loads/schema.js";
import { networkFields } from "../parts/network/schema.js";
import { renewableFields } from "../parts/renewables/schema.js";
import { reserveFields } from "../parts/reserves/schema.js";
import { storageFields } from "../parts/storage/schema.js";
import { unitFields } from "../parts/units/schema.js";
import { byPeriod, signedQuantity } from "./fields.js";
import { seriesMapper } from "./series.js";

export const scenarioSchema = z
  .strictObject({
    name: z.string().max(500).optional().describe("A label."),
    periodMinutes: z.number().min(0.01).max(1e6).optional().describe("Length of every period, minutes. Default 60."),
    startTime: z.iso.datetime({ offset: true }).optional().describe("RFC 3339. Labels periods in reports and exports."),
    demandMw: byPeriod(z.array(signedQuantity).min(1))
      .optional()
      .describe("Fixed demand, MW. Its length is the number of periods. Left out when there is a network."),
    ...unitFields,
    ...renewableFields,
    ...reserveFields,
    ...storageFields,
    ...flexibleLoadFields,
    ...budgetFields,
    ...constraintFields,
    ...networkFields,
  })
  .meta({ id: "Scenario", description: "A unit commitment problem. Power is MW, energy MWh, time hours." });

export type Scenario = z.infer<typeof scenarioSchema>;
export type { ScenarioNetwork } from "../parts/network/schema.js";
export type { ScenarioReserve } from "../parts/reserves/schema.js";
export type { ScenarioStorage } from "../parts/storage/schema.js";

/** Applies a change to every array by period in a scenario. */
export const mapSeries = seriesMapper(scenarioSchema);

export function periodCountOf(scenario: Scenario): number {
  return (scenario.demandMw ?? scenario.network?.buses.find((bus) => bus.demandMw)?.demandMw)?.length ?? 0;
}
