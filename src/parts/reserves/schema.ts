import { z } from "zod";
import type { Checker } from "../../scenario/checker.js";
import { highest, identifier, penalty, quantity, series } from "../../scenario/fields.js";
import { idsAmong, lengthOf } from "../../scenario/lists.js";
import type { PartInput } from "../part.js";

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

export type ScenarioReserve = z.infer<typeof reserveSchema>;

export const reserveFields = {
  reserves: z.array(reserveSchema).optional().describe("Reserve products."),
};

/** Each product adds a series to every provider. The first is counted with the provider itself. */
export function providerWeight(_: unknown, scenario: Record<string, unknown>): number {
  return Math.max(1, lengthOf(scenario.reserves));
}

export const input: PartInput = {
  lists: [{ name: "reserves", noun: "reserve", weight: () => 0 }],
  check(check, catalogue) {
    const holders = idsAmong(catalogue, ({ mayHoldReserve }) => mayHoldReserve);
    for (const reserve of check.items("reserves")) checkReserve(reserve, holders);
  },
};

function checkReserve(check: Checker<ScenarioReserve>, holders: ReturnType<typeof idsAmong>): void {
  const { id, mw, percentOfDemand, coverLargestUnit, direction, providers } = check.value;
  if (mw === undefined && percentOfDemand === undefined && !coverLargestUnit) {
    check.warn(`Reserve "${id}" requires nothing: it has no mw, percentOfDemand or coverLargestUnit.`);
  }
  if (coverLargestUnit && direction === "down") {
    check.fault(["coverLargestUnit"], "Only an up reserve can cover the loss of a unit.");
  }
  if (
    percentOfDemand &&
    check.isSound("percentOfDemand") &&
    highest(percentOfDemand) > 0 &&
    highest(percentOfDemand) < 0.5
  ) {
    check.warn(`Reserve "${id}" asks for under 0.5% of demand: percentOfDemand takes 20 for 20%, not 0.2.`);
  }
  if (!providers || !check.isSound("providers")) return;
  for (const index of providers.keys()) check.checkReference(["providers", index], holders.noun, holders.ids);
}
