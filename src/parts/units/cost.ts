import { clearlyExceeds, highest, lowest, type Series, total, valueAt } from "../../scenario/fields.js";
import type { Bill } from "../../schedule/bill.js";
import type { UnitSchedule } from "../../schedule/schedule.js";
import type { ScenarioUnit } from "./schema.js";

/** Charges a unit's exact cost, from the scenario's own curves. */
export function chargeUnit(bill: Bill, unit: ScenarioUnit, { on, mw }: UnitSchedule): void {
  const hours = bill.periodHours;
  const { initialStatusHours = -Infinity, noLoadCost = 0, shutdownCost = 0 } = unit;
  const tiers = unit.startupTiers ?? [{ hoursOff: 0, cost: unit.startupCost ?? 0 }];
  const hourlyCost = productionCostOf(unit);
  const own: Bill["units"][number] = { cost: 0, starts: [] };
  const pay: Bill["charge"] = (kind, t, cost) => {
    own.cost += cost;
    bill.charge(kind, t, cost);
  };
  let hoursOff = Math.max(0, -initialStatusHours);
  for (let t = 0; t < on.length; t++) {
    if (!on[t]) {
      if (hoursOff === 0) pay("shutdown", t, shutdownCost);
      hoursOff += hours;
      continue;
    }
    if (hoursOff > 0) {
      const tier = Math.max(
        0,
        tiers.findLastIndex((candidate) => !clearlyExceeds(candidate.hoursOff, hoursOff)),
      );
      own.starts.push({ periodIndex: t, tier, cost: tiers[tier].cost });
      pay("startup", t, tiers[tier].cost);
    }
    hoursOff = 0;
    pay("noLoad", t, valueAt(noLoadCost, t) * hours);
    pay("production", t, hourlyCost(mw[t], t) * hours);
  }
  bill.units.push(own);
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
  return (mw, t) => {
    let from = costCurve[0];
    let cost = valueAt(from.cost, t);
    for (const to of costCurve) {
      const fromMw = valueAt(from.mw, t);
      const toMw = valueAt(to.mw, t);
      if (toMw <= fromMw) continue;
      cost = valueAt(from.cost, t) + ((valueAt(to.cost, t) - valueAt(from.cost, t)) * (mw - fromMw)) / (toMw - fromMw);
      if (mw <= toMw) break;
      from = to;
    }
    return cost;
  };
}

/** Where a unit's cost segments meet, ends included. Empty for a unit with no curve. */
export function segmentEdgesMw({ costCurve, segmentPrices, minMw = 0, maxMw }: ScenarioUnit): Series[] {
  if (!segmentPrices) return costCurve?.map(({ mw }) => mw) ?? [];
  const fromMw = lowest(minMw);
  const toMw = highest(maxMw);
  return [0, ...segmentPrices].map((_, k) => fromMw + (k * (toMw - fromMw)) / segmentPrices.length);
}

export function mwInSegment(edgeMw: Series[], segment: number, mw: number, t: number): number {
  return Math.max(0, Math.min(mw, valueAt(edgeMw[segment + 1], t)) - valueAt(edgeMw[segment], t));
}
