import { overPeriods, type Series, valueAt } from "../../core/fields.js";
import { tolerance } from "../../core/violations.js";
import { periodHoursOf } from "../../parts/common/demand.js";
import type { GivenSeries } from "../../parts/common/given.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import { isDerating, isTripped, mostMwOf } from "../../parts/units/availability.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { withSegmentsAsCurve } from "../../parts/units/segments.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Given } from "../../schedule/given.js";
import { unitConflicts } from "../diagnosis/unit-conflicts.js";

/** A maxMw of 0 would be an outage. */
const LEAST_MAX_MW = 1e-7;

/**
 * The scenario with the given statuses fixed, and each unit's own rules loosened just where what is given breaks them.
 * So one unit's fault does not keep the rest from being filled in.
 */
export function loosenedScenario(scenario: Scenario, given: Given): Scenario {
  const copy = sliceScenario(scenario, 0, periodCountOf(scenario));
  const units = copy.units.map((unit, index) => {
    const { on, mw = [] } = given.units[index];
    return on ? loosenedUnit(withSegmentsAsCurve(unit), on, mw, periodHoursOf(scenario)) : unit;
  });
  const loosened = { ...copy, units };
  if (!copy.plants?.length) return loosened;
  const broken = new Set(unitConflicts(loosened, toProblem(loosened), 0).map(({ ids }) => ids[0]));
  return { ...loosened, plants: copy.plants.filter(({ id }) => !broken.has(id)) };
}

/** With its status fixed, a unit's limits at starts and stops are limits in those periods. */
function loosenedUnit(unit: ScenarioUnit, on: number[], givenMw: GivenSeries, hours: number): ScenarioUnit {
  const { startupLimitMw = Infinity, shutdownLimitMw = Infinity, shutdownLimitWithReserveMw = Infinity } = unit;
  const keepsOutages = on.every(
    (status, t) => !status || (!isTripped(unit, t) && (givenMw[t] ?? 0) <= mostMwOf(unit, t) + tolerance(0)),
  );
  const failing = keepsOutages ? unit : { ...unit, forcedOutages: undefined };
  const copyOf = (values: Series): number[] => [...overPeriods(values, on.length)];
  const minMw = copyOf(unit.minMw ?? 0);
  const maxMw = copyOf(unit.maxMw);
  const rampUpMwPerHour = copyOf(unit.rampUpMwPerHour ?? Infinity);
  const rampDownMwPerHour = copyOf(unit.rampDownMwPerHour ?? Infinity);
  const isInitiallyOn = (unit.initialStatusHours ?? -1) > 0;
  // The outputs that it may have had in the period before, if a ramp ties it to them.
  let before = isInitiallyOn && unit.initialMw !== undefined ? { least: unit.initialMw, most: unit.initialMw } : null;

  for (const [t, status] of on.entries()) {
    if (!status) {
      before = null;
      continue;
    }
    const isStart = t > 0 ? !on[t - 1] : !isInitiallyOn;
    const ownLeast = Math.min(minMw[t], maxMw[t]);
    const cap = Math.min(
      mostMwOf(failing, t) || maxMw[t],
      isStart ? valueAt(startupLimitMw, t) : Infinity,
      on[t + 1] === 0 && !isTripped(unit, t + 1)
        ? Math.min(shutdownLimitMw, valueAt(shutdownLimitWithReserveMw, t + 1))
        : Infinity,
    );
    const reachLeast = before && !isDerating(failing, t) ? before.least - rampDownMwPerHour[t] * hours : -Infinity;
    const reachMost = before ? before.most + rampUpMwPerHour[t] * hours : Infinity;
    const fixedMw = givenMw[t] == null ? undefined : Math.max(0, givenMw[t] ?? 0);
    // A free output that no value suits gives up the limit at a start or stop first, and then the ramp.
    const least = fixedMw ?? Math.min(Math.max(ownLeast, reachLeast), maxMw[t]);
    const most = fixedMw ?? Math.max(Math.min(cap, reachMost), least);
    if (least > reachMost && before) rampUpMwPerHour[t] = (least - before.most) / hours;
    if (most < reachLeast && before) rampDownMwPerHour[t] = (before.least - most) / hours;
    minMw[t] = Math.min(ownLeast, least);
    maxMw[t] = Math.max(cap, most, LEAST_MAX_MW);
    before = { least, most };
  }

  const isCostFixed = on.every((status, t) => !status || givenMw[t] != null);
  const asGiven = (field: "minMw" | "maxMw" | "rampUpMwPerHour" | "rampDownMwPerHour", values: number[]): object => {
    const own = unit[field];
    return own === undefined || values.every((value, t) => value === valueAt(own, t)) ? {} : { [field]: values };
  };
  return {
    ...failing,
    ...asGiven("minMw", minMw),
    ...asGiven("maxMw", maxMw),
    ...asGiven("rampUpMwPerHour", rampUpMwPerHour),
    ...asGiven("rampDownMwPerHour", rampDownMwPerHour),
    ...(isCostFixed && { costCurve: undefined, quadraticCost: undefined }),
    commitment: on,
    firmCommitment: true,
    mustRun: undefined,
    nextStopHours: undefined,
    minUpHours: undefined,
    minDownHours: undefined,
    maxStarts: undefined,
    startupLimitMw: undefined,
    shutdownLimitMw: undefined,
    shutdownLimitWithReserveMw: undefined,
  };
}
