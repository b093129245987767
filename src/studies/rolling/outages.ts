import type { Scenario } from "../../parts/common/scenario.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";

/** The periods in which an outage becomes known. A unit on its start-up curve learns of a trip before that begins. */
export function outageNewsOf({ units }: Scenario): number[] {
  return units.flatMap((unit) => (unit.forcedOutages ?? []).map(({ periodIndex }) => periodIndex - noticeOf(unit)));
}

/** The scenario as it is known in a period of `actual`: with the outages that have begun by then, each with its end. */
export function knownIn(scenario: Scenario, actual: Scenario, periodIndex: number): Scenario {
  if (!scenario.units.some(({ forcedOutages }) => forcedOutages)) return scenario;
  const units = scenario.units.map((unit, index) => {
    const { forcedOutages: real = [] } = actual.units[index];
    const known = unit.forcedOutages?.filter(
      (_, k) => (real[k]?.periodIndex ?? -Infinity) - noticeOf(actual.units[index]) <= periodIndex,
    );
    return { ...unit, forcedOutages: known?.length ? known : undefined };
  });
  return { ...scenario, units };
}

/** A start that has begun cannot be taken back, so none may begin that a trip would cut short. */
function noticeOf({ startupCurveMw = [] }: ScenarioUnit): number {
  return startupCurveMw.length;
}
