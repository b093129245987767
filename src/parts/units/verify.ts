import { clearlyExceeds, valueAt } from "../../scenario/fields.js";
import type { ScenarioReserve } from "../../scenario/schema.js";
import type { ScenarioUnit } from "./schema.js";
import type { Breaches } from "../../schedule/violations.js";
import type { ReserveMw, UnitSchedule } from "../../schedule/schedule.js";

/** All the reserve of one direction that a resource holds in a period. */
export function heldMw(held: ReserveMw, reserves: ScenarioReserve[], direction: "up" | "down", t: number): number {
  let sumMw = 0;
  for (let product = 0; product < reserves.length; product++) {
    const mw = held[product];
    if (mw && (reserves[product].direction ?? "up") === direction) sumMw += mw[t];
  }
  return sumMw;
}

export function verifyUnit(
  check: Breaches,
  unit: ScenarioUnit,
  schedule: UnitSchedule,
  reserves: ScenarioReserve[],
  periodHours: number,
): void {
  verifyStatus(check, unit, schedule.on, periodHours);
  verifyOutput(check, unit, schedule, reserves, periodHours);
  reserves.forEach(({ direction, responseMinutes }, product) => {
    const ramp = direction === "down" ? unit.rampDownMwPerHour : unit.rampUpMwPerHour;
    if (ramp === undefined || responseMinutes === undefined) return;
    schedule.reserveMw[product]?.forEach((mw, t) => {
      check.atMost(mw, (ramp * responseMinutes) / 60, "responseMinutes", t);
    });
  });
}

function verifyStatus(check: Breaches, unit: ScenarioUnit, on: number[], periodHours: number): void {
  const { initialStatusHours = -Infinity, minUpHours = 0, minDownHours = 0, maxStarts = Infinity } = unit;
  let [before, hours, starts] = [initialStatusHours > 0 ? 1 : 0, Math.abs(initialStatusHours), 0];
  on.forEach((now, t) => {
    const isOutage = valueAt(unit.maxMw, t) === 0;
    if (now !== 0 && now !== 1) check.add("a status of 0 or 1", t);
    if (now && isOutage) check.add("its outage", t);
    if (!now && unit.mustRun && !isOutage) check.add("mustRun", t);
    if (now !== (unit.commitment?.[t] ?? now)) check.add("its fixed commitment", t);
    if (now !== before) {
      if (clearlyExceeds(now ? minDownHours : minUpHours, hours)) check.add(now ? "minDownHours" : "minUpHours", t);
      [before, hours, starts] = [now, 0, starts + now];
    }
    hours += periodHours;
  });
  if (starts > maxStarts) check.add("maxStarts");
}

function verifyOutput(
  check: Breaches,
  unit: ScenarioUnit,
  { on, mw, reserveMw }: UnitSchedule,
  reserves: ScenarioReserve[],
  periodHours: number,
): void {
  const { startupLimitMw = Infinity, shutdownLimitMw = Infinity } = unit;
  const rampUpMw = (unit.rampUpMwPerHour ?? Infinity) * periodHours;
  const rampDownMw = (unit.rampDownMwPerHour ?? Infinity) * periodHours;
  let wasOn = (unit.initialStatusHours ?? -1) > 0;
  let beforeMw = unit.initialMw;
  let beforeTopMw = (unit.initialMw ?? 0) + (unit.initialUpReserveMw ?? 0);
  for (let t = 0; t < on.length; t++) {
    const topMw = mw[t] + heldMw(reserveMw, reserves, "up", t);
    const bottomMw = mw[t] - heldMw(reserveMw, reserves, "down", t);
    check.atMost(topMw, on[t] ? valueAt(unit.maxMw, t) : 0, on[t] ? "maxMw" : "no output while off", t);
    check.atLeast(bottomMw, on[t] ? valueAt(unit.minMw ?? 0, t) : 0, on[t] ? "minMw" : "no output while off", t);
    if (on[t] && !wasOn) check.atMost(topMw, startupLimitMw, "startupLimitMw", t);
    if (!on[t] && wasOn) check.atMost(beforeTopMw, shutdownLimitMw, "shutdownLimitMw", t);
    if (on[t] && wasOn && beforeMw !== undefined) {
      check.atMost(topMw, beforeMw + rampUpMw, "rampUpMwPerHour", t);
      check.atMost(beforeMw, bottomMw + rampDownMw, "rampDownMwPerHour", t);
    }
    wasOn = on[t] === 1;
    beforeMw = mw[t];
    beforeTopMw = topMw;
  }
}
