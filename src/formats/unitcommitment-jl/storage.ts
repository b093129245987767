import type { z } from "zod";
import type { Path } from "../../scenario/faults.js";
import { highest, valueAt } from "../../scenario/fields.js";
import type { ScenarioStorage } from "../../scenario/schema.js";
import type { storageSchema } from "./schema.js";
import type { Steps } from "./steps.js";

export function toStorage(
  source: z.infer<typeof storageSchema>,
  id: string,
  path: Path,
  steps: Steps,
): ScenarioStorage {
  for (const field of ["Minimum charge rate (MW)", "Minimum discharge rate (MW)"] as const) {
    if (highest(source[field] ?? 0) > 0) steps.notes.fault([...path, field], "Minimum rates are not supported.");
  }
  if ([source["Allow simultaneous charging and discharging"] ?? true].flat().includes(true)) {
    steps.notes.warn("The file allows charging and discharging at once. Here a store never does both.", id);
  }
  const constant = (field: "Charge efficiency" | "Discharge efficiency" | "Loss factor", fallback: number): number =>
    steps.constant(source[field] ?? fallback, [...path, field]);

  const last = steps.count - 1;
  const [minMwh = 0, finalMaxMwh] = [source["Minimum level (MWh)"], source["Last period maximum level (MWh)"]];
  let capacityMwh = source["Maximum level (MWh)"];
  if (finalMaxMwh !== undefined) {
    const levels = steps.expand(capacityMwh, [...path, "Maximum level (MWh)"]);
    capacityMwh = levels.map((mwh, t) => (t === last ? Math.min(mwh, finalMaxMwh) : mwh));
  }
  const keptPerHour = (1 - constant("Loss factor", 0)) ** (60 / steps.minutes);
  return {
    id,
    bus: source.Bus,
    capacityMwh,
    minMwh,
    maxChargeMw: source["Maximum charge rate (MW)"],
    maxDischargeMw: source["Maximum discharge rate (MW)"],
    chargeCost: steps.perHour(source["Charge cost ($/MW)"]),
    dischargeCost: steps.perHour(source["Discharge cost ($/MW)"]),
    chargeEfficiency: constant("Charge efficiency", 1),
    dischargeEfficiency: constant("Discharge efficiency", 1),
    lossPerHour: Number((1 - keptPerHour).toPrecision(12)),
    initialMwh: source["Initial level (MWh)"] ?? 0,
    finalMinMwh: source["Last period minimum level (MWh)"] ?? valueAt(minMwh, last),
  };
}
