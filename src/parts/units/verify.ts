import { clearlyExceeds, total, valueAt } from "../../core/fields.js";
import type { UnitSchedule } from "../../core/schedule.js";
import { measure, tolerance, type Violations } from "../../core/violations.js";
import type { Audit } from "../common/audit.js";
import { periodHoursOf } from "../common/demand.js";
import { givenBy } from "../common/output-schema.js";
import type { Scenario } from "../common/scenario.js";
import type { PartVerifier } from "../part.js";
import { noFields } from "../part.js";
import { byMode, type PlantCourse, plantCoursesOf } from "../plants/verify.js";
import type { ScenarioReserve } from "../reserves/schema.js";
import { heldMw } from "../reserves/verify.js";
import {
  awaitsStart,
  beginsAfterTrip,
  fixedStatusesOf,
  hasTimeToStart,
  isDerating,
  isOut,
  isStartPrevented,
  isTripped,
  mostMwOf,
  pendingStartOf,
  unfinishedStartsOf,
} from "./availability.js";
import { chargeUnit } from "./cost.js";
import { wholeMwOf } from "./off-curves.js";
import type { ScenarioUnit } from "./schema.js";

const STATUS = measure("commitment", "its status (1 on, 0 off)", "");
const OUTAGE = measure("maxMw", "its status in an outage (1 on, 0 off)", "");
const TRIP = measure("forcedOutages", "its status after a trip (1 on, 0 off)", "");
const DERATE = measure("forcedOutages", "output plus up reserve");
const EARLY_START = measure("startupCurveMw", "its status before its curve has had its time (1 on, 0 off)", "");
const PENDING_START = measure("initialCurvePeriods", "its status (1 on, 0 off)", "");
const UNFINISHED_START = measure("unfinishedStarts", "its status (1 on, 0 off)", "");
const MUST_RUN = measure("mustRun", "its status (1 on, 0 off)", "");
const MIN_UP = measure("minUpHours", "its time on before the stop", "h");
const MIN_DOWN = measure("minDownHours", "its time off before the start", "h");
const MAX_STARTS = measure("maxStarts", "its number of starts", "");
const MAX_OUTPUT = measure("maxMw", "output plus up reserve");
const MIN_OUTPUT = measure("minMw", "output less down reserve");
const MAX_WHILE_OFF = measure("maxMw", "output plus up reserve while off");
const OFFLINE = measure("offlineReserveMw", "the reserve that it holds while off");
const MIN_WHILE_OFF = measure("minMw", "output less down reserve while off");
const AT_START = measure("startupLimitMw", "output plus up reserve at the start");
const BEFORE_STOP = measure("shutdownLimitMw", "output plus up reserve before the stop");
const OUTPUT_BEFORE_STOP = measure("shutdownLimitMw", "output before the stop");
const WITH_RESERVE_BEFORE_STOP = measure("shutdownLimitWithReserveMw", "output plus up reserve before the stop");
const BEFORE_NEXT_STOP = measure("nextStopHours", "what it ends the horizon with");
const RAMP_UP = measure("rampUpMwPerHour", "the rise, with up reserve,", "MW/h");
const RAMP_DOWN = measure("rampDownMwPerHour", "the fall, with down reserve,", "MW/h");

const isOffline = ({ allowsOffline = false }: ScenarioReserve): number => Number(allowsOffline);
const sharesRamp = ({ sharesRamp = true }: ScenarioReserve): number => Number(sharesRamp);

const heldBy =
  (direction: "up" | "down") =>
  ({ scenario: { reserves = [] }, schedule }: Audit, index: number): number[] =>
    schedule.units[index].on.map((_, t) => heldMw(schedule.units[index].reserveMw, reserves, direction, t));

export const verifier: PartVerifier = {
  resources(scenario, { units }) {
    const own = scenario.units.map((unit, index) => ({
      id: unit.id,
      bus: unit.bus,
      mw: wholeMwOf(unit, units[index], periodHoursOf(scenario)),
      reserveMw: units[index].reserveMw,
    }));
    const byproducts = scenario.units.flatMap(({ id, byproducts = [] }, index) =>
      givenBy(byproducts, own[index].mw).map((injection) => ({ id, ...injection })),
    );
    return [...own, ...byproducts];
  },

  quantities: {
    mw: ({ state }, index) => state.resources[index].mw,
    on: ({ schedule }, index) => schedule.units[index].on,
    starts: ({ scenario, schedule, state }, index) =>
      startsOf(scenario.units[index], schedule.units[index].on, state.plantOfUnit.get(index)),
    upReserveMw: heldBy("up"),
    downReserveMw: heldBy("down"),
  },
  verify: (check, { scenario, schedule, state }) => verifyUnits(check, scenario, schedule.units, state.plantOfUnit),

  charge(bill, { scenario, schedule, state }) {
    for (const [index, unit] of scenario.units.entries())
      chargeUnit(bill, unit, schedule.units[index], state.plantOfUnit.get(index));
  },
  state: noFields,
};

/** By period: 1 where the unit starts, else 0. A mode starts only where its plant was off. */
export function startsOf({ initialStatusHours = -1 }: ScenarioUnit, on: number[], plant?: PlantCourse): number[] {
  const wasOn = [Number(plant ? plant.initialMode !== null : initialStatusHours > 0), ...(plant?.on ?? on)];
  return on.map((status, t) => Number(status > wasOn[t]));
}

export function verifyUnits(
  check: Violations,
  scenario: Scenario,
  schedules: UnitSchedule[],
  plantOfUnit = byMode(plantCoursesOf(scenario, schedules)),
): void {
  const { units, reserves = [] } = scenario;
  const periodHours = periodHoursOf(scenario);
  for (const [index, unit] of units.entries()) {
    check.about("Unit", unit.id);
    verifyStatus(check, unit, schedules[index].on, periodHours);
    verifyStarts(check, unit, schedules[index].on, plantOfUnit.get(index));
    verifyOutput(check, unit, schedules[index], reserves, periodHours);
    verifyResponse(check, unit, schedules[index], reserves);
  }
}

/** For each response time, a running unit's shares in all the products that are as quick fit its ramp over that time. */
function verifyResponse(
  check: Violations,
  unit: ScenarioUnit,
  { on, reserveMw }: UnitSchedule,
  reserves: ScenarioReserve[],
): void {
  for (const [product, { direction = "up", responseMinutes: minutes }] of reserves.entries()) {
    const ramp = direction === "down" ? unit.rampDownMwPerHour : unit.rampUpMwPerHour;
    const isRepeat = (other: ScenarioReserve): boolean =>
      (other.direction ?? "up") === direction && other.responseMinutes === minutes;
    if (ramp === undefined || minutes === undefined || reserves.findIndex(isRepeat) < product) continue;
    const isAsQuick = ({ responseMinutes = Infinity }: ScenarioReserve): number => Number(responseMinutes <= minutes);
    const response = measure("responseMinutes", `the ${direction} reserve that it must give within ${minutes} minutes`);
    for (let t = 0; t < on.length; t++) {
      const mostMw = (valueAt(ramp, t) * minutes) / 60;
      if (on[t]) check.atMost(response, heldMw(reserveMw, reserves, direction, t, isAsQuick), mostMw, t);
    }
  }
}

function verifyStatus(check: Violations, unit: ScenarioUnit, on: number[], periodHours: number): void {
  const { initialStatusHours = -Infinity, minUpHours = 0, minDownHours = 0 } = unit;
  let before = initialStatusHours > 0 ? 1 : 0;
  let hours = Math.abs(initialStatusHours);
  let isRecovering = beginsAfterTrip(unit, periodHours);
  const commitment = fixedStatusesOf(unit);
  const unfinishedStarts = unfinishedStartsOf(unit);
  const pendingStart = pendingStartOf(unit);
  for (let t = 0; t < on.length; t++) {
    const now = on[t];
    const isOutage = isOut(unit, t);
    const hasTripped = isTripped(unit, t);
    isRecovering = hasTripped || (isRecovering && !before);
    const mustWait = isRecovering && (clearlyExceeds(minDownHours, hours) || !hasTimeToStart(unit, t));
    const fixed = commitment?.[t] ?? (now > 0.5 ? 1 : 0);
    if (now !== fixed) check.add(STATUS, now, fixed, t);
    if (now && isOutage) check.add(hasTripped ? TRIP : OUTAGE, now, 0, t);
    if (now > before && !hasTimeToStart(unit, t)) check.add(EARLY_START, now, 0, t);
    if (t === pendingStart && !now && !isOutage) check.add(PENDING_START, now, 1, t);
    if (now && awaitsStart(unit, t, periodHours)) check.add(UNFINISHED_START, now, 0, t);
    if (!now && unfinishedStarts.includes(t) && !isStartPrevented(unit, t)) check.add(UNFINISHED_START, 0, 1, t);
    if (!now && unit.mustRun && !isOutage && !mustWait) check.add(MUST_RUN, now, 1, t);
    if (now !== before) {
      const leastHours = now ? minDownHours : hasTripped ? 0 : minUpHours;
      if (clearlyExceeds(leastHours, hours)) check.add(now ? MIN_DOWN : MIN_UP, hours, leastHours, t);
      before = now;
      hours = 0;
    }
    hours += periodHours;
  }
}

function verifyStarts(check: Violations, unit: ScenarioUnit, on: number[], plant?: PlantCourse): void {
  if (unit.maxStarts !== undefined) check.atMost(MAX_STARTS, total(startsOf(unit, on, plant)), unit.maxStarts, null, 0);
}

function verifyOutput(
  check: Violations,
  unit: ScenarioUnit,
  { on, mw, reserveMw }: UnitSchedule,
  reserves: ScenarioReserve[],
  periodHours: number,
): void {
  const { startupLimitMw = Infinity, shutdownLimitMw = Infinity, shutdownLimitWithReserveMw } = unit;
  const { rampUpMwPerHour = Infinity, rampDownMwPerHour = Infinity, offlineReserveMw = 0 } = unit;
  const hasOffline = reserves.some(isOffline);
  const isAllSharing = reserves.every(sharesRamp);
  let wasOn = (unit.initialStatusHours ?? -1) > 0;
  let beforeMw = unit.initialMw;
  let beforeTopMw = (unit.initialMw ?? 0) + (unit.initialUpReserveMw ?? 0);
  for (let t = 0; t < on.length; t++) {
    const offlineMw = on[t] || !hasOffline ? 0 : heldMw(reserveMw, reserves, "up", t, isOffline);
    if (offlineMw !== 0) check.atMost(OFFLINE, offlineMw, isOut(unit, t) ? 0 : valueAt(offlineReserveMw, t), t);
    const topMw = mw[t] + heldMw(reserveMw, reserves, "up", t) - offlineMw;
    const bottomMw = mw[t] - heldMw(reserveMw, reserves, "down", t);
    check.atMost(on[t] ? MAX_OUTPUT : MAX_WHILE_OFF, topMw, on[t] ? valueAt(unit.maxMw, t) : 0, t);
    if (on[t] && unit.forcedOutages && !isOut(unit, t) && mostMwOf(unit, t) < valueAt(unit.maxMw, t))
      check.atMost(DERATE, topMw, mostMwOf(unit, t), t);
    check.atLeast(on[t] ? MIN_OUTPUT : MIN_WHILE_OFF, bottomMw, on[t] ? valueAt(unit.minMw ?? 0, t) : 0, t);
    if (on[t] && !wasOn) check.atMost(AT_START, topMw, valueAt(startupLimitMw, t), t);
    if (!on[t] && wasOn && !isTripped(unit, t)) {
      if (shutdownLimitWithReserveMw === undefined) check.atMost(BEFORE_STOP, beforeTopMw, shutdownLimitMw, t);
      else {
        check.atMost(OUTPUT_BEFORE_STOP, beforeMw ?? 0, shutdownLimitMw, t);
        check.atMost(WITH_RESERVE_BEFORE_STOP, beforeTopMw, valueAt(shutdownLimitWithReserveMw, t), t);
      }
    }
    if (on[t] && wasOn && beforeMw !== undefined) {
      // Rounding goes with the size of the outputs, not of their difference.
      const allowed = tolerance(Math.max(topMw, beforeMw)) / periodHours;
      const highMw = isAllSharing ? topMw : mw[t] + heldMw(reserveMw, reserves, "up", t, sharesRamp);
      const lowMw = isAllSharing ? bottomMw : mw[t] - heldMw(reserveMw, reserves, "down", t, sharesRamp);
      check.atMost(RAMP_UP, (highMw - beforeMw) / periodHours, valueAt(rampUpMwPerHour, t), t, allowed);
      const fromMw = unit.rampDownCountsUpReserve ? beforeTopMw : beforeMw;
      if (!isDerating(unit, t))
        check.atMost(RAMP_DOWN, (fromMw - lowMw) / periodHours, valueAt(rampDownMwPerHour, t), t, allowed);
    }
    wasOn = on[t] === 1;
    beforeMw = mw[t];
    beforeTopMw = topMw;
  }
  const { nextStopHours } = unit;
  if (nextStopHours === undefined || !wasOn) return;
  const last = on.length - 1;
  const endMw = nextStopHours === 0 && shutdownLimitWithReserveMw === undefined ? beforeTopMw : mw[last];
  const fallMw = nextStopHours && nextStopHours * valueAt(rampDownMwPerHour, last);
  check.atMost(BEFORE_NEXT_STOP, endMw, shutdownLimitMw + fallMw, last);
}
