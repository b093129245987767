import type { Provider } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import type { Conversion } from "../../scenario/to-problem.js";
import { providerFinder } from "../reserves/problem.js";

declare module "../../scenario/problem.js" {
  interface Problem {
    storage: Store[];
  }
}

export interface Store extends Provider {
  bus: number;
  /** The last period's includes the end target. */
  leastMwh: number[];
  minMwh: number[];
  capacityMwh: number[];
  maxChargeMw: number[];
  maxDischargeMw: number[];
  chargeCost: number[];
  dischargeCost: number[];
  inflowMwh: number[];
  storedMwhPerMw: number;
  drawnMwhPerMw: number;
  keptShare: number;
  initialMwh: number;
  /** $/MWh for a level outside the store. Only a diagnosis allows that. */
  breachCost?: number;
}

export function toStores(scenario: Scenario, conversion: Conversion): Store[] {
  const { periodCount, periodHours } = conversion;
  const providerOf = providerFinder(scenario, conversion);
  return (scenario.storage ?? []).map((store) => {
    const capacityMwh = conversion.each(store.capacityMwh);
    const minMwh = conversion.each(store.minMwh).map((mwh, t) => Math.min(mwh, capacityMwh[t]));
    const initialMwh = store.initialMwh ?? minMwh[0];
    const targetMwh = Math.min(store.finalMinMwh ?? initialMwh, capacityMwh[periodCount - 1]);
    return {
      bus: conversion.busOf(store.bus),
      leastMwh: minMwh.map((mwh, t) => (t === periodCount - 1 ? Math.max(mwh, targetMwh) : mwh)),
      minMwh,
      capacityMwh,
      maxChargeMw: conversion.each(store.maxChargeMw),
      maxDischargeMw: conversion.each(store.maxDischargeMw),
      chargeCost: conversion.eachPeriod(store.chargeCost),
      dischargeCost: conversion.eachPeriod(store.dischargeCost),
      inflowMwh: conversion.eachPeriod(store.inflowMw),
      storedMwhPerMw: periodHours * (store.chargeEfficiency ?? 1),
      drawnMwhPerMw: periodHours / (store.dischargeEfficiency ?? 1),
      keptShare: (1 - (store.lossPerHour ?? 0)) ** periodHours,
      initialMwh,
      ...providerOf(store.id),
    };
  });
}
