import type { Scenario } from "../../parts/common/scenario.js";

/** The periods in which an outage begins. */
export function outageNewsOf({ units }: Scenario): number[] {
  return units.flatMap(({ forcedOutages = [] }) => forcedOutages.map(({ periodIndex }) => periodIndex));
}

/** The scenario as it is known in a period of `actual`: with the outages that have begun by then, each with its end. */
export function knownIn(scenario: Scenario, actual: Scenario, periodIndex: number): Scenario {
  if (!scenario.units.some(({ forcedOutages }) => forcedOutages)) return scenario;
  const units = scenario.units.map((unit, index) => {
    const { forcedOutages: real = [] } = actual.units[index];
    const known = unit.forcedOutages?.filter((_, k) => (real[k]?.periodIndex ?? -Infinity) <= periodIndex);
    return { ...unit, forcedOutages: known?.length ? known : undefined };
  });
  return { ...scenario, units };
}
