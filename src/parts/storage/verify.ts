import { valueAt } from "../../scenario/fields.js";
import type { ScenarioReserve, ScenarioStorage } from "../../scenario/schema.js";
import { allowance, type Breaches } from "../../schedule/violations.js";
import type { StoreSchedule } from "../../schedule/schedule.js";
import { heldMw } from "../units/verify.js";

export function verifyStore(
  check: Breaches,
  store: ScenarioStorage,
  { chargeMw, dischargeMw, levelMwh, reserveMw }: StoreSchedule,
  reserves: ScenarioReserve[],
  hours: number,
): void {
  const { minMwh = 0, chargeEfficiency = 1, dischargeEfficiency = 1, lossPerHour = 0, inflowMw = 0 } = store;
  const initialMwh = store.initialMwh ?? valueAt(minMwh, 0);
  levelMwh.forEach((level, t) => {
    const [charge, discharge] = [chargeMw[t], dischargeMw[t]];
    const [maxChargeMw, maxDischargeMw] = [valueAt(store.maxChargeMw, t), valueAt(store.maxDischargeMw, t)];
    check.between(0, charge, maxChargeMw, "maxChargeMw", t);
    check.between(0, discharge, maxDischargeMw, "maxDischargeMw", t);
    if (Math.min(charge, discharge) > allowance(0)) check.add("the ban on charging and discharging at once", t);

    const keptMwh = (t > 0 ? levelMwh[t - 1] : initialMwh) * (1 - lossPerHour) ** hours;
    const spillingAllMwh = keptMwh + hours * (charge * chargeEfficiency - discharge / dischargeEfficiency);
    check.between(spillingAllMwh, level, spillingAllMwh + hours * valueAt(inflowMw, t), "its energy balance", t);

    const [upMw, downMw] = [heldMw(reserveMw, reserves, "up", t), heldMw(reserveMw, reserves, "down", t)];
    check.atMost(upMw + discharge - charge, maxDischargeMw, "its room for up reserve", t);
    check.atMost(downMw + charge - discharge, maxChargeMw, "its room for down reserve", t);
    check.atLeast(level - (upMw * hours) / dischargeEfficiency, valueAt(minMwh, t), "minMwh", t);
    check.atMost(level + downMw * hours * chargeEfficiency, valueAt(store.capacityMwh, t), "capacityMwh", t);
  });
  check.atLeast(levelMwh[levelMwh.length - 1], store.finalMinMwh ?? initialMwh, "finalMinMwh");
}
