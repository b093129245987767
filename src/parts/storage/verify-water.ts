import { total, valueAt } from "../../core/fields.js";
import { tolerance } from "../../core/violations.js";
import type { Audit } from "../common/audit.js";
import { upstreamFirst } from "./rivers.js";
import type { ScenarioStorage } from "./schema.js";

/** What a schedule means for one store's water. */
export interface Water {
  /** By period: natural inflow, and what arrives from upstream. */
  inflowMw: number[];
  /** By period: the level if nothing were spilled. */
  unspilledMwh: number[];
  spillMw: number[];
  /** What is on its way at the end, by the period after the end in which it arrives. */
  laterArrivalsMw: number[];
}

export function initialMwhOf({ initialMwh, minMwh = 0 }: ScenarioStorage): number {
  return initialMwh ?? valueAt(minMwh, 0);
}

/** By store. Follows the water down each river. */
export function waterOf({ scenario: { storage = [] }, schedule, periodHours: hours }: Audit): Water[] {
  const arrivalsMw = new Map(storage.map(({ id, initialArrivalsMw = [] }) => [id, [...initialArrivalsMw]]));
  const water: Water[] = [];
  for (const index of upstreamFirst(storage)) {
    const store = storage[index];
    const { chargeEfficiency = 1, dischargeEfficiency = 1, lossPerHour = 0, downstream } = store;
    const { chargeMw, dischargeMw, levelMwh, spillMw: givenSpillMw } = schedule.storage[index];
    const arriving = arrivalsMw.get(store.id) ?? [];
    const inflowMw = levelMwh.map((_, t) => valueAt(store.inflowMw ?? 0, t) + (arriving[t] ?? 0));
    const unspilledMwh = inflowMw.map((mw, t) => {
      const keptMwh = (t > 0 ? levelMwh[t - 1] : initialMwhOf(store)) * (1 - lossPerHour) ** hours;
      return keptMwh + hours * (chargeMw[t] * chargeEfficiency - dischargeMw[t] / dischargeEfficiency + mw);
    });
    // Spill that goes nowhere is no decision of its own: it follows from the levels, as does any that is not given.
    const spillMw = levelMwh.map((level, t) => {
      const impliedMw = (unspilledMwh[t] - level) / hours;
      const givenMw = givenSpillMw?.[t];
      if (givenMw !== undefined && (downstream || Math.abs(givenMw - impliedMw) * hours <= tolerance(level)))
        return givenMw;
      return Math.min(Math.max(0, impliedMw), inflowMw[t]);
    });
    water[index] = { inflowMw, unspilledMwh, spillMw, laterArrivalsMw: arriving.slice(levelMwh.length) };
    if (!downstream) continue;

    const { id, delayHours = 0, ratio = 1 } = downstream;
    const delayPeriods = Math.round(delayHours / hours);
    const received = arrivalsMw.get(id) ?? [];
    while (received.length < levelMwh.length + delayPeriods) received.push(0);
    for (const [t, mw] of dischargeMw.entries())
      received[t + delayPeriods] += ratio * (mw / dischargeEfficiency + spillMw[t]);
  }
  return water;
}

/** What `finalValuePerMwh` takes off the cost: the gain in what a store holds and has on its way. */
export function finalValueOf(store: ScenarioStorage, levelMwh: number[], water: Water, hours: number): number {
  const { finalValuePerMwh = 0, initialArrivalsMw = [] } = store;
  const atEndMwh = levelMwh[levelMwh.length - 1] + hours * total(water.laterArrivalsMw);
  return finalValuePerMwh * (atEndMwh - initialMwhOf(store) - hours * total(initialArrivalsMw));
}
