import { clearlyExceeds, overPeriods, total, valueAt } from "../../core/fields.js";
import type { ScenarioUnit } from "./schema.js";

/**
 * The `nextStopHours` for a unit with a `commitment` that should stop so long after the horizon. A unit that cannot come down
 * in time stops as soon as it can. None where the stop does not limit its output.
 */
export function reachableStop(
  unit: ScenarioUnit,
  hours: number,
  periodHours: number,
): { hours: number; isLate: boolean } | undefined {
  const { shutdownLimitMw = Infinity, rampDownMwPerHour = Infinity, commitment = [], initialMw = 0, minMw = 0 } = unit;
  const last = commitment.length - 1;
  const rampMwPerHour = valueAt(rampDownMwPerHour, last);
  const mostMw = shutdownLimitMw + (hours && hours * rampMwPerHour);
  if (mostMw >= valueAt(unit.maxMw, last)) return undefined;

  const fallMw = total(overPeriods(rampDownMwPerHour, last + 1)) * periodHours;
  const leastMw = Math.max(valueAt(minMw, last), commitment.includes(0) ? 0 : initialMw - fallMw);
  if (!clearlyExceeds(leastMw, mostMw)) return { hours, isLate: false };
  const neededHours = (leastMw - shutdownLimitMw) / rampMwPerHour;
  return neededHours > 0 && neededHours < Infinity ? { hours: neededHours, isLate: true } : undefined;
}
