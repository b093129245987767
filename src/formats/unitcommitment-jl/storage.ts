import type { z } from "zod";
import type { Path } from "../../core/faults.js";
import { valueAt } from "../../core/fields.js";
import type { ScenarioStorage } from "../../parts/storage/schema.js";
import { unlessZero } from "../foreign/series.js";
import { widenedToInitialLevel } from "../foreign/storage.js";
import type { storageSchema } from "./schema.js";
import type { Steps } from "./steps.js";

export function toStorage(
  source: z.infer<typeof storageSchema>,
  id: string,
  path: Path,
  steps: Steps,
): ScenarioStorage {
  if ([source["Allow simultaneous charging and discharging"] ?? true].flat().includes(true)) {
    steps.notes.warn("The file allows charging and discharging at once. Here a store never does both.", id);
  }
  const constant = (field: "Charge efficiency" | "Discharge efficiency" | "Loss factor", fallback: number): number =>
    steps.constant(source[field] ?? fallback, [...path, field]);

  const minMwh = source["Minimum level (MWh)"] ?? 0;
  const capacityMwh = source["Maximum level (MWh)"];
  const keptPerHour = (1 - constant("Loss factor", 0)) ** (60 / steps.minutes);
  const store = {
    id,
    bus: source.Bus,
    capacityMwh,
    minMwh,
    maxChargeMw: source["Maximum charge rate (MW)"],
    maxDischargeMw: source["Maximum discharge rate (MW)"],
    minChargeMw: unlessZero(source["Minimum charge rate (MW)"]),
    minDischargeMw: unlessZero(source["Minimum discharge rate (MW)"]),
    chargeCost: steps.perHour(source["Charge cost ($/MW)"]),
    dischargeCost: steps.perHour(source["Discharge cost ($/MW)"]),
    chargeEfficiency: constant("Charge efficiency", 1),
    dischargeEfficiency: constant("Discharge efficiency", 1),
    lossPerHour: Number((1 - keptPerHour).toPrecision(12)),
    initialMwh: source["Initial level (MWh)"] ?? 0,
    finalMinMwh: source["Last period minimum level (MWh)"] ?? valueAt(minMwh, steps.count - 1),
    finalMaxMwh: source["Last period maximum level (MWh)"],
  };
  const widened = widenedToInitialLevel(store, steps.count);
  if (widened !== store) {
    steps.notes.warn("The store begins outside its limits, and must be within them after the first step.", id);
  }
  return widened;
}
