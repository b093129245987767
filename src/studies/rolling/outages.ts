import type { Scenario } from "../../parts/common/scenario.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";

/** The periods in which something becomes known of an outage: its first, and that in which its notice begins. */
export function outageNewsOf({ units }: Scenario): number[] {
  return units.flatMap((unit) =>
    (unit.forcedOutages ?? []).flatMap(({ periodIndex }) => [periodIndex - noticeOf(unit), periodIndex]),
  );
}

/**
 * The scenario as it is known in a period of `actual`: with the outages that have begun by then, each with its end. A unit
 * for which `getsNotice` holds also knows those whose notice has begun.
 */
export function knownIn(
  scenario: Scenario,
  actual: Scenario,
  periodIndex: number,
  getsNotice = (_unit: number): boolean => false,
): Scenario {
  if (!scenario.units.some(({ forcedOutages }) => forcedOutages)) return scenario;
  const units = scenario.units.map((unit, index) => {
    const { forcedOutages: real = [] } = actual.units[index];
    const knownThrough = periodIndex + (getsNotice(index) ? noticeOf(actual.units[index]) : 0);
    const known = unit.forcedOutages?.filter((_, k) => (real[k]?.periodIndex ?? -Infinity) <= knownThrough);
    return { ...unit, forcedOutages: known?.length ? known : undefined };
  });
  return { ...scenario, units };
}

/** A running unit needs no notice if it makes no further start in the window. `window` begins in this period of `actual`. */
export function withoutRestartsBeforeOutages(window: Scenario, actual: Scenario, periodIndex: number): Scenario {
  const units = window.units.map((unit, index) => {
    const isNear = (outage: { periodIndex: number }): boolean =>
      periodIndex < outage.periodIndex && outage.periodIndex <= periodIndex + noticeOf(unit);
    return (unit.initialStatusHours ?? -1) > 0 && actual.units[index].forcedOutages?.some(isNear)
      ? { ...unit, maxStarts: 0 }
      : unit;
  });
  return { ...window, units };
}

/** A schedule cannot hold a start-up curve that is cut short, so a unit that is off hears of a trip in time not to begin one. */
function noticeOf({ startupCurveMw = [] }: ScenarioUnit): number {
  return startupCurveMw.length;
}
