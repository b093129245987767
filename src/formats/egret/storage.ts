import { tidy, unlessZero } from "../foreign/series.js";
import { withNoFirstLoss } from "../foreign/storage.js";
import { type LaggedTerm, lagged, scaled } from "../foreign/terms.js";
import type { Element, ModelData } from "./model-data.js";
import type { Storage } from "./schema.js";

/** Egret gives levels as shares of the capacity. Gives the terms of what the store injects. */
export function addStorage({ name, source, path }: Element<Storage>, data: ModelData): LaggedTerm[] {
  const { builder, notes } = data;
  const id = builder.ids.free(name, "storage");
  const { energy_capacity: capacityMwh = 0, initial_state_of_charge: initialShare = 0.5 } = source;
  if (source.discharge_efficiency !== undefined && source.discharge_efficiency !== (source.discharge_efficienty ?? 1)) {
    notes.warn('discharge_efficiency is not read, as Egret reads only the spelling "discharge_efficienty".', name);
  }
  const store = {
    ...{ id, bus: source.bus, group: source.fuel?.toString(), capacityMwh },
    minMwh: unlessZero(tidy(capacityMwh * (source.minimum_state_of_charge ?? 0))),
    maxChargeMw: source.max_charge_rate ?? 0,
    maxDischargeMw: source.max_discharge_rate ?? 0,
    minChargeMw: unlessZero(source.min_charge_rate),
    minDischargeMw: unlessZero(source.min_discharge_rate),
    chargeCost: unlessZero(source.charge_cost),
    dischargeCost: unlessZero(source.discharge_cost),
    chargeEfficiency: source.charge_efficiency,
    dischargeEfficiency: source.discharge_efficienty,
    lossPerHour: unlessZero(tidy(1 - (source.retention_rate_60min ?? 1))),
    initialMwh: tidy(capacityMwh * initialShare),
    finalMinMwh: tidy(capacityMwh * (source.end_state_of_charge ?? initialShare)),
  };
  builder.add("storage", withNoFirstLoss(store, builder.periodHours), path);

  const [charge, discharge] = (
    [
      ["charge", "input"],
      ["discharge", "output"],
    ] as const
  ).map(([way, side]) => {
    const power = [{ id, quantity: `${way}Mw` }];
    // Egret drops a ramp that spans the range between the least and the most power, also on the way from 0.
    const rangeMw = (source[`max_${way}_rate`] ?? 0) - (source[`min_${way}_rate`] ?? 0);
    const [upMw, downMw] = [source[`ramp_up_${side}_60min`], source[`ramp_down_${side}_60min`]].map(
      (perHour = Infinity) => (perHour * builder.periodHours < rangeMw ? perHour * builder.periodHours : Infinity),
    );
    const initialMw = data.perUnitAsMw(name, `initial_${way}_rate`, source[`initial_${way}_rate`] ?? 0);
    const [min, max] = [-downMw, upMw].map((mw) => builder.onlyAt(0, mw + initialMw, mw));
    builder.addRange(`${name} ${way} ramp`, [...power, ...scaled(lagged(power), -1)], min, max, path);
    return power;
  });
  return [...discharge, ...scaled(charge, -1)];
}
