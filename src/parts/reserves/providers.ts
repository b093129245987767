import { carrierFinder, ELECTRICITY } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import type { ScenarioReserve } from "./schema.js";

/** The default providers, and those whose loss `coverLargestUnit` covers. */
export function electricUnitIds(scenario: Scenario): Set<string> {
  const carrierOf = carrierFinder(scenario);
  return new Set(scenario.units.flatMap(({ id, bus }) => (carrierOf(bus) === ELECTRICITY ? id : [])));
}

export function providerIdsOf(scenario: Scenario, { providers }: ScenarioReserve): Set<string> {
  return providers ? new Set(providers) : electricUnitIds(scenario);
}
