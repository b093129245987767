import { total } from "../../core/fields.js";
import type { Provider } from "../../core/problem.js";
import type { Conversion } from "../common/conversion.js";
import type { Scenario } from "../common/scenario.js";
import { providerFinder } from "../reserves/problem.js";
import { upstreamFirst } from "./rivers.js";

declare module "../../core/problem.js" {
  interface Problem {
    storage: Store[];
  }
}

export interface Store extends Provider {
  bus: number;
  /** The last period's includes the end target. */
  leastMwh: number[];
  /** The last period's includes `finalMaxMwh`. */
  mostMwh: number[];
  minMwh: number[];
  capacityMwh: number[];
  maxChargeMw: number[];
  maxDischargeMw: number[];
  minChargeMw: number[];
  minDischargeMw: number[];
  chargeCost: number[];
  dischargeCost: number[];
  /** With the water that was on its way before the horizon. */
  inflowMwh: number[];
  /** The same, with the most that upstream stores could send. */
  mostInflowMwh: number[];
  downstream?: { store: number; delayPeriods: number; ratio: number };
  finalValuePerMwh: number;
  isInLinearRule: boolean;
  allowsBothWays: boolean;
  /** What `finalValuePerMwh` counts a gain from: the initial level, and the earlier water that arrives in time. */
  valuedAtStartMwh: number;
  storedMwhPerMw: number;
  drawnMwhPerMw: number;
  keptShare: number;
  initialMwh: number;
  /** In place of `initialMwh`, for a bound: any first level may be bought. */
  openStart?: { leastMwh: number; mostMwh: number; valuePerMwh: number };
  /** $/MWh for a level outside the store. Only a diagnosis allows that. */
  breachCost?: number;
}

export function toStores(scenario: Scenario, conversion: Conversion): Store[] {
  const { periodCount, periodHours } = conversion;
  const providerOf = providerFinder(scenario, conversion);
  const { storage = [] } = scenario;
  const indexes = new Map(storage.map(({ id }, index) => [id, index]));
  const stores = storage.map((store): Store => {
    const capacityMwh = conversion.each(store.capacityMwh);
    const minMwh = conversion.each(store.minMwh).map((mwh, t) => Math.min(mwh, capacityMwh[t]));
    const initialMwh = store.initialMwh ?? minMwh[0];
    const { downstream, initialArrivalsMw = [] } = store;
    const mostMwh = capacityMwh.with(-1, Math.min(store.finalMaxMwh ?? Infinity, capacityMwh[periodCount - 1]));
    const targetMwh = store.finalMinMwh ?? (store.finalValuePerMwh === undefined ? initialMwh : 0);
    const maxChargeMw = conversion.each(store.maxChargeMw);
    const maxDischargeMw = conversion.each(store.maxDischargeMw);
    const inflowMwh = conversion.each(store.inflowMw).map((mw, t) => (mw + (initialArrivalsMw[t] ?? 0)) * periodHours);
    return {
      bus: conversion.busOf(store.bus),
      leastMwh: minMwh.map((mwh, t) => (t === periodCount - 1 ? Math.min(Math.max(mwh, targetMwh), mostMwh[t]) : mwh)),
      mostMwh,
      minMwh,
      capacityMwh,
      maxChargeMw,
      maxDischargeMw,
      minChargeMw: conversion.each(store.minChargeMw).map((mw, t) => Math.min(mw, maxChargeMw[t])),
      minDischargeMw: conversion.each(store.minDischargeMw).map((mw, t) => Math.min(mw, maxDischargeMw[t])),
      chargeCost: conversion.eachPeriod(store.chargeCost),
      dischargeCost: conversion.eachPeriod(store.dischargeCost),
      inflowMwh,
      mostInflowMwh: [...inflowMwh],
      downstream: downstream && {
        store: indexes.get(downstream.id) ?? -1,
        delayPeriods: Math.round((downstream.delayHours ?? 0) / periodHours),
        ratio: downstream.ratio ?? 1,
      },
      allowsBothWays: store.allowsBothWays ?? false,
      isInLinearRule: conversion.termsKeyOf(store.id) !== "",
      finalValuePerMwh: store.finalValuePerMwh ?? 0,
      valuedAtStartMwh: initialMwh + total(initialArrivalsMw.slice(0, periodCount)) * periodHours,
      storedMwhPerMw: periodHours * (store.chargeEfficiency ?? 1),
      drawnMwhPerMw: periodHours / (store.dischargeEfficiency ?? 1),
      keptShare: (1 - (store.lossPerHour ?? 0)) ** periodHours,
      initialMwh,
      ...providerOf(store.id),
    };
  });
  for (const index of upstreamFirst(storage)) {
    const { downstream, mostInflowMwh, maxDischargeMw, drawnMwhPerMw } = stores[index];
    if (!downstream) continue;
    for (let t = 0; t + downstream.delayPeriods < periodCount; t++) {
      const mostSentMwh = downstream.ratio * (drawnMwhPerMw * maxDischargeMw[t] + mostInflowMwh[t]);
      stores[downstream.store].mostInflowMwh[t + downstream.delayPeriods] += mostSentMwh;
    }
  }
  return stores;
}
