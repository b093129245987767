import { clearlyExceeds, highest, lowest, type Series, total, valueAt } from "../../core/fields.js";
import type { UnitSchedule } from "../../core/schedule.js";
import type { Bill } from "../common/bill.js";
import type { PlantCourse } from "../plants/verify.js";
import { isTripped } from "./availability.js";
import type { ScenarioUnit } from "./schema.js";

/** Charges a unit's exact cost, from the scenario's own curves. A mode starts and stops only with its plant. */
export function chargeUnit(bill: Bill, unit: ScenarioUnit, { on, mw }: UnitSchedule, plant?: PlantCourse): void {
  const hours = bill.periodHours;
  const { initialStatusHours = -Infinity, noLoadCost = 0, shutdownCost = 0 } = unit;
  const tiers = unit.startupTiers ?? [{ hoursOff: 0, cost: unit.startupCost ?? 0 }];
  const hourlyCost = productionCostOf(unit);
  const starts: Bill["units"][number]["starts"] = [];
  const index = bill.units.push({ id: unit.id, cost: 0, starts }) - 1;
  const siteOn = plant?.on ?? on;
  let hoursOff = plant?.initialHoursOff ?? Math.max(0, -initialStatusHours);
  for (let t = 0; t < on.length; t++) {
    if (!siteOn[t]) {
      if ((t > 0 ? on[t - 1] : initialStatusHours > 0) && !isTripped(unit, t))
        bill.chargeUnit(index, "shutdown", t, shutdownCost);
      hoursOff += hours;
      continue;
    }
    if (on[t] && hoursOff > 0) {
      const tier = Math.max(
        0,
        tiers.findLastIndex((candidate) => !clearlyExceeds(candidate.hoursOff, hoursOff)),
      );
      starts.push({ periodIndex: t, tier, cost: tiers[tier].cost });
      bill.chargeUnit(index, "startup", t, tiers[tier].cost);
    }
    hoursOff = 0;
    if (!on[t]) continue;
    bill.chargeUnit(index, "noLoad", t, valueAt(noLoadCost, t) * hours);
    bill.chargeUnit(index, "production", t, hourlyCost(mw[t], t) * hours);
  }
}

function productionCostOf(unit: ScenarioUnit): (mw: number, t: number) => number {
  const { costCurve, segmentPrices, marginalCost, quadraticCost = 0 } = unit;
  if (segmentPrices) {
    const edgeMw = segmentEdgesMw(unit);
    return (mw, t) =>
      valueAt(marginalCost ?? segmentPrices[0], t) * valueAt(edgeMw[0], t) +
      total(segmentPrices.map((price, k) => price * mwInSegment(edgeMw, k, mw, t)));
  }
  if (!costCurve) return (mw, t) => (valueAt(marginalCost ?? 0, t) + quadraticCost * mw) * mw;
  return (mw, t) => alongPoints(costCurve, "cost", mw, t);
}

/** A curve's value at an output, on the straight lines between its points. */
export function alongPoints<Field extends string>(
  points: Record<"mw" | Field, Series>[],
  field: Field,
  mw: number,
  t: number,
): number {
  let from = points[0];
  let value = valueAt(from[field], t);
  for (const to of points) {
    const fromMw = valueAt(from.mw, t);
    const toMw = valueAt(to.mw, t);
    if (toMw <= fromMw) continue;
    const fromValue = valueAt(from[field], t);
    value = fromValue + ((valueAt(to[field], t) - fromValue) * (mw - fromMw)) / (toMw - fromMw);
    if (mw <= toMw) break;
    from = to;
  }
  return value;
}

/** Where a unit's cost segments meet, ends included. Empty for a unit with no curve. */
export function segmentEdgesMw({ costCurve, fuelCurve, segmentPrices, minMw = 0, maxMw }: ScenarioUnit): Series[] {
  if (!segmentPrices) return (costCurve ?? fuelCurve)?.map(({ mw }) => mw) ?? [];
  const fromMw = lowest(minMw);
  const toMw = highest(maxMw);
  return [0, ...segmentPrices].map((_, k) => fromMw + (k * (toMw - fromMw)) / segmentPrices.length);
}

export function mwInSegment(edgeMw: Series[], segment: number, mw: number, t: number): number {
  return Math.max(0, Math.min(mw, valueAt(edgeMw[segment + 1], t)) - valueAt(edgeMw[segment], t));
}
