import { valueAt } from "../../scenario/fields.js";
import type { Reserve } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { totalDemandOf } from "../../scenario/system.js";
import type { Conversion } from "../../scenario/to-problem.js";

export function toReserves(scenario: Scenario, conversion: Conversion): Reserve[] {
  const demandMw = totalDemandOf(scenario);
  return (scenario.reserves ?? []).map(
    ({ direction, mw = 0, percentOfDemand = 0, coverLargestUnit, shortfallCost }) => ({
      isUp: direction !== "down",
      requiredMw: demandMw.map((demand, t) => Math.max(valueAt(mw, t), (valueAt(percentOfDemand, t) * demand) / 100)),
      coversLargestUnit: coverLargestUnit ?? false,
      shortfallCost: conversion.penalty(shortfallCost),
    }),
  );
}

/** The ids of each product's providers. */
export function providersOf({ reserves = [], units }: Scenario): Set<string>[] {
  return reserves.map(({ providers }) => new Set(providers ?? units.map(({ id }) => id)));
}
