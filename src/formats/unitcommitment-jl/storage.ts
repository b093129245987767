import type { z } from "zod";
import type { Path } from "../../core/faults.js";
import { highest, valueAt } from "../../core/fields.js";
import type { ScenarioStorage } from "../../parts/storage/schema.js";
import { addSwitch } from "../foreign/helpers.js";
import { product, unlessZero } from "../foreign/series.js";
import { scaled } from "../foreign/terms.js";
import type { storageSchema } from "./schema.js";
import type { Steps } from "./steps.js";

export function toStorage(
  source: z.infer<typeof storageSchema>,
  id: string,
  path: Path,
  steps: Steps,
): ScenarioStorage {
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
  const field = "Allow simultaneous charging and discharging";
  const mayDoBoth = steps.expand(source[field] ?? true, [...path, field]);
  if (!mayDoBoth.includes(true)) return store;
  const { minChargeMw = 0, minDischargeMw = 0, ...rest } = store;
  if (mayDoBoth.includes(false) || highest(minChargeMw) > 0 || highest(minDischargeMw) > 0) {
    const { builder } = steps;
    const ways = [
      ["chargeMw", minChargeMw, store.maxChargeMw],
      ["dischargeMw", minDischargeMw, store.maxDischargeMw],
    ] as const;
    const switches = ways.flatMap(([quantity, minMw, maxMw]) => {
      const isOn = addSwitch(builder, `${id} ${quantity.replace("eMw", "ing")}`, {}, path);
      builder.addRange(
        `${isOn[0].id} minimum`,
        [{ id, quantity }, ...scaled(isOn, product(minMw, -1))],
        0,
        Infinity,
        path,
      );
      builder.addRange(
        `${isOn[0].id} maximum`,
        [{ id, quantity }, ...scaled(isOn, product(maxMw, -1))],
        -Infinity,
        0,
        path,
      );
      return isOn;
    });
    builder.addRange(
      `${id} one way`,
      switches,
      -Infinity,
      mayDoBoth.map((isAllowed) => (isAllowed ? Infinity : 1)),
      path,
    );
  }
  return { ...rest, allowsBothWays: true };
}
