import { valueAt } from "../../core/fields.js";
import type { ReserveMw } from "../../core/schedule.js";
import { measure, tolerance, type Violations } from "../../core/violations.js";
import type { PartVerifier } from "../part.js";
import type { ScenarioReserve } from "../reserves/schema.js";
import { heldMw } from "../reserves/verify.js";
import type { ScenarioStorage } from "./schema.js";
import { finalValueOf, initialMwhOf, type Water, waterOf } from "./verify-water.js";

declare module "../common/audit.js" {
  interface SystemState {
    /** By store. */
    water: Water[];
  }
}

declare module "../../core/schedule.js" {
  interface Schedule {
    storage: StoreSchedule[];
  }
}

export interface StoreSchedule {
  chargeMw: number[];
  dischargeMw: number[];
  levelMwh: number[];
  /** Left out, it follows from the levels. */
  spillMw?: number[];
  reserveMw: ReserveMw;
}

const CHARGE = measure("maxChargeMw", "its charging");
const DISCHARGE = measure("maxDischargeMw", "its discharging");
const MIN_CHARGE = measure("minChargeMw", "its charging");
const MIN_DISCHARGE = measure("minDischargeMw", "its discharging");
const SPILL = measure("inflowMw", "its spill");
const BOTH_WAYS = measure("maxChargeMw", "its charging while it discharges");
const UP_ROOM = measure("maxDischargeMw", "net discharging plus up reserve");
const DOWN_ROOM = measure("maxChargeMw", "net charging plus down reserve");
const LEVEL = measure("balance", "its level", "MWh");
const LOW_LEVEL = measure("minMwh", "its level, less what up reserve would draw,", "MWh");
const HIGH_LEVEL = measure("capacityMwh", "its level, plus what down reserve would store,", "MWh");
const FINAL_MIN = measure("finalMinMwh", "its last level", "MWh");
const FINAL_MAX = measure("finalMaxMwh", "its last level", "MWh");

export const verifier: PartVerifier = {
  resources: ({ storage = [] }, schedule) =>
    storage.map(({ id, bus }, index) => ({
      id,
      bus,
      mw: netMwOf(schedule.storage[index]),
      reserveMw: schedule.storage[index].reserveMw,
    })),

  quantities: {
    chargeMw: ({ schedule }, index) => schedule.storage[index].chargeMw,
    dischargeMw: ({ schedule }, index) => schedule.storage[index].dischargeMw,
    levelMwh: ({ schedule }, index) => schedule.storage[index].levelMwh,
  },

  state: (audit) => ({ water: waterOf(audit) }),

  verify(check, { scenario: { storage = [], reserves = [] }, schedule, state, periodHours }) {
    for (const [index, store] of storage.entries()) {
      check.about("Storage", store.id);
      verifyStore(check, store, schedule.storage[index], reserves, periodHours);
      verifyEarlyCalls(check, store, schedule.storage[index], reserves, periodHours);
      verifyLevels(check, store, schedule.storage[index].levelMwh, state.water[index], periodHours);
    }
  },

  charge(bill, { scenario: { storage = [] }, schedule, state, periodHours }) {
    for (const [index, store] of storage.entries()) {
      const { chargeMw, dischargeMw, levelMwh } = schedule.storage[index];
      bill.about(store.id).chargeEnergy("storage", chargeMw, store.chargeCost);
      bill.chargeEnergy("storage", dischargeMw, store.dischargeCost);
      if (store.finalValuePerMwh === undefined) continue;
      bill.charge("storedEnergy", levelMwh.length - 1, -finalValueOf(store, levelMwh, state.water[index], periodHours));
    }
  },
};

export function netMwOf({ chargeMw, dischargeMw }: Pick<StoreSchedule, "chargeMw" | "dischargeMw">): number[] {
  return dischargeMw.map((mw, t) => mw - chargeMw[t]);
}

function verifyStore(
  check: Violations,
  store: ScenarioStorage,
  { chargeMw, dischargeMw, levelMwh, reserveMw }: StoreSchedule,
  reserves: ScenarioReserve[],
  hours: number,
): void {
  const { minMwh = 0, chargeEfficiency = 1, dischargeEfficiency = 1, minChargeMw = 0, minDischargeMw = 0 } = store;
  const sustainHoursOf = ({ sustainMinutes = 60 * hours }: ScenarioReserve): number => sustainMinutes / 60;
  levelMwh.forEach((level, t) => {
    const charge = chargeMw[t];
    const discharge = dischargeMw[t];
    const maxChargeMw = valueAt(store.maxChargeMw, t);
    const maxDischargeMw = valueAt(store.maxDischargeMw, t);
    check.between(CHARGE, 0, charge, maxChargeMw, t);
    check.between(DISCHARGE, 0, discharge, maxDischargeMw, t);
    if (discharge > tolerance(0) && !store.allowsBothWays) check.atMost(BOTH_WAYS, charge, 0, t);
    if (charge > tolerance(0)) check.atLeast(MIN_CHARGE, charge, valueAt(minChargeMw, t), t);
    if (discharge > tolerance(0)) check.atLeast(MIN_DISCHARGE, discharge, valueAt(minDischargeMw, t), t);

    const upMw = heldMw(reserveMw, reserves, "up", t);
    const downMw = heldMw(reserveMw, reserves, "down", t);
    if (upMw !== 0) check.atMost(UP_ROOM, upMw + discharge - charge, maxDischargeMw, t);
    if (downMw !== 0) check.atMost(DOWN_ROOM, downMw + charge - discharge, maxChargeMw, t);
    const upMwh = heldMw(reserveMw, reserves, "up", t, sustainHoursOf);
    const downMwh = heldMw(reserveMw, reserves, "down", t, sustainHoursOf);
    check.atLeast(LOW_LEVEL, level - upMwh / dischargeEfficiency, valueAt(minMwh, t), t);
    check.atMost(HIGH_LEVEL, level + downMwh * chargeEfficiency, valueAt(store.capacityMwh, t), t);
  });
}

/** Reserve that is called as a period begins draws on the level of that time, not on that of the period's end. */
function verifyEarlyCalls(
  check: Violations,
  store: ScenarioStorage,
  { levelMwh, reserveMw }: StoreSchedule,
  reserves: ScenarioReserve[],
  hours: number,
): void {
  const { minMwh = 0, capacityMwh, chargeEfficiency = 1, dischargeEfficiency = 1 } = store;
  for (const [product, { direction = "up", sustainMinutes = Infinity }] of reserves.entries()) {
    const part = sustainMinutes / 60 / hours;
    if (!reserveMw[product] || part >= 1) continue;
    const hoursOf = (other: ScenarioReserve): number => Math.min(sustainMinutes, other.sustainMinutes ?? Infinity) / 60;
    const early = measure(
      "sustainMinutes",
      `its level after ${sustainMinutes} minutes, with its ${direction} reserve called,`,
      "MWh",
    );
    levelMwh.forEach((level, t) => {
      const calledMwh = heldMw(reserveMw, reserves, direction, t, hoursOf);
      if (calledMwh === 0) return;
      const before = t > 0 ? levelMwh[t - 1] : initialMwhOf(store);
      const then = (atStart: number, atEnd: number): number => (1 - part) * atStart + part * atEnd;
      // A level that begins outside the band has until the period's end to come back.
      if (direction === "up") {
        const floorMwh = valueAt(minMwh, t);
        check.atLeast(
          early,
          then(before, level) - calledMwh / dischargeEfficiency,
          then(Math.min(floorMwh, t > 0 ? valueAt(minMwh, t - 1) : before), floorMwh),
          t,
        );
      } else if (valueAt(capacityMwh, t) < Infinity) {
        const ceilingMwh = valueAt(capacityMwh, t);
        check.atMost(
          early,
          then(before, level) + calledMwh * chargeEfficiency,
          then(Math.max(ceilingMwh, t > 0 ? valueAt(capacityMwh, t - 1) : before), ceilingMwh),
          t,
        );
      }
    });
  }
}

function verifyLevels(
  check: Violations,
  store: ScenarioStorage,
  levelMwh: number[],
  water: Water,
  hours: number,
): void {
  for (const [t, spillMw] of water.spillMw.entries()) {
    const dueMwh = water.unspilledMwh[t] - hours * spillMw;
    // Powers are rounded, which adds up over a long period.
    const allowedMwh = tolerance(dueMwh) + Math.max(0, hours - 1) * tolerance(0);
    check.atLeast(LEVEL, levelMwh[t], dueMwh, t, allowedMwh);
    check.atMost(LEVEL, levelMwh[t], dueMwh, t, allowedMwh);
    check.between(SPILL, 0, spillMw, water.inflowMw[t], t);
  }
  const last = levelMwh.length - 1;
  const {
    finalMinMwh = store.finalValuePerMwh === undefined
      ? Math.min(initialMwhOf(store), valueAt(store.capacityMwh, last))
      : -Infinity,
  } = store;
  check.atLeast(FINAL_MIN, levelMwh[last], finalMinMwh, last);
  check.atMost(FINAL_MAX, levelMwh[last], store.finalMaxMwh ?? Infinity, last);
}
