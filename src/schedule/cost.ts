import { clearlyExceeds, highest, lowest, type Series, total, valueAt } from "../scenario/fields.js";
import { periodCountOf, type Scenario } from "../scenario/schema.js";
import { periodHoursOf } from "../scenario/system.js";
import type { ScenarioUnit } from "../parts/units/schema.js";
import type { Costs, UnitResult } from "./result.js";
import type { Schedule, UnitSchedule } from "./schedule.js";
import type { SystemState } from "./system-state.js";

export interface Bill {
  totalCost: number;
  costs: Costs;
  periodCosts: number[];
  units: Pick<UnitResult, "cost" | "starts">[];
}

type Charge = (kind: keyof Costs, periodIndex: number, cost: number) => void;

/** A schedule's exact cost, from the scenario's own curves. */
export function billOf(scenario: Scenario, schedule: Schedule, state: SystemState): Bill {
  const costs = { production: 0, noLoad: 0, startup: 0, shutdown: 0, storage: 0, flexibleLoads: 0, penalties: 0 };
  const periodCosts = new Array<number>(periodCountOf(scenario)).fill(0);
  const hours = periodHoursOf(scenario);
  const charge: Charge = (kind, t, cost) => {
    costs[kind] += cost;
    periodCosts[t] += cost;
  };
  const chargeEnergy = (kind: keyof Costs, mw: number[], price: Series = 0, sign = 1): void => {
    if (price !== 0) for (let t = 0; t < mw.length; t++) charge(kind, t, sign * mw[t] * valueAt(price, t) * hours);
  };

  const { renewables = [], storage = [], flexibleLoads = [], reserves = [] } = scenario;
  const units = scenario.units.map((unit, index) => chargeUnit(unit, schedule.units[index], hours, charge));
  for (const [index, mw] of schedule.renewableMw.entries())
    chargeEnergy("production", mw, renewables[index].marginalCost);
  for (const [index, { chargeMw, dischargeMw }] of schedule.storage.entries()) {
    chargeEnergy("storage", chargeMw, storage[index].chargeCost);
    chargeEnergy("storage", dischargeMw, storage[index].dischargeCost);
  }
  for (const [index, mw] of schedule.flexibleLoadMw.entries()) {
    chargeEnergy("flexibleLoads", mw, flexibleLoads[index].value, -1);
  }
  for (const mw of schedule.unservedMw) chargeEnergy("penalties", mw, scenario.unservedEnergyCost);
  for (const mw of schedule.surplusMw) chargeEnergy("penalties", mw, scenario.surplusEnergyCost);
  for (const [product, { shortfallMw }] of state.reserves.entries()) {
    chargeEnergy("penalties", shortfallMw.map(beyondRounding), reserves[product].shortfallCost);
  }
  for (const [line, { overloadMw }] of state.lines.entries()) {
    chargeEnergy("penalties", overloadMw.map(beyondRounding), scenario.network?.lines?.[line].overloadCost);
  }
  return { totalCost: total(periodCosts), costs, periodCosts, units };
}

/** A shortfall or overload that rounding alone may have caused is none. */
export function beyondRounding(mw: number): number {
  return mw > 2e-6 ? mw : 0;
}

function chargeUnit(
  unit: ScenarioUnit,
  { on, mw }: UnitSchedule,
  hours: number,
  charge: Charge,
): Bill["units"][number] {
  const { initialStatusHours = -Infinity, noLoadCost = 0, shutdownCost = 0 } = unit;
  const tiers = unit.startupTiers ?? [{ hoursOff: 0, cost: unit.startupCost ?? 0 }];
  const hourlyCost = productionCostOf(unit);
  const bill: Bill["units"][number] = { cost: 0, starts: [] };
  const pay: Charge = (kind, t, cost) => {
    bill.cost += cost;
    charge(kind, t, cost);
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
      bill.starts.push({ periodIndex: t, tier, cost: tiers[tier].cost });
      pay("startup", t, tiers[tier].cost);
    }
    hoursOff = 0;
    pay("noLoad", t, valueAt(noLoadCost, t) * hours);
    pay("production", t, hourlyCost(mw[t], t) * hours);
  }
  return bill;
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
    let [from, cost] = [costCurve[0], valueAt(costCurve[0].cost, t)];
    for (const to of costCurve) {
      const [fromMw, toMw] = [valueAt(from.mw, t), valueAt(to.mw, t)];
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
  const [fromMw, toMw] = [lowest(minMw), highest(maxMw)];
  return [0, ...segmentPrices].map((_, k) => fromMw + (k * (toMw - fromMw)) / segmentPrices.length);
}

export function mwInSegment(edgeMw: Series[], segment: number, mw: number, t: number): number {
  return Math.max(0, Math.min(mw, valueAt(edgeMw[segment + 1], t)) - valueAt(edgeMw[segment], t));
}
