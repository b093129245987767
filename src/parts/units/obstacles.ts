import { highest, valueAt } from "../../core/fields.js";
import { FREE, type Problem, type Unit } from "../../core/problem.js";
import type { Schedule } from "../../core/schedule.js";
import { rounded } from "../../core/words.js";
import type { Obstacle } from "../common/explainer.js";
import type { Scenario } from "../common/scenario.js";
import { fixedStatusesOf, hasTimeToStart } from "./availability.js";
import type { ScenarioUnit } from "./schema.js";

/** What a unit does in the schedule that comes closest. */
export interface Course {
  on: number[];
  mw: number[];
}

/** Why a unit gives less than it could in some other period. */
export function whyNotMore(given: ScenarioUnit, unit: Unit, { on, mw }: Course, t: number): Obstacle | undefined {
  const obstacle = (missingMw: number, reason: string): Obstacle => ({
    id: given.id,
    bus: unit.bus,
    mw: missingMw,
    reason,
  });
  const maxMw = unit.maxMw[t];
  if (maxMw === 0) return obstacle(highest(given.maxMw), unit.trips?.[t] ? "has tripped" : "has an outage");
  if (!on[t]) return obstacle(maxMw, whyOff(given, unit, { on, mw }, t));
  const lostMw = valueAt(given.maxMw, t) - maxMw;
  if (mw[t] >= maxMw - 1e-6) return lostMw > 0 ? obstacle(lostMw, `is derated to ${rounded(maxMw)} MW`) : undefined;
  const limit = limitHolding(unit, { on, mw }, t);
  if (limit === undefined) return undefined;
  const isForOutage =
    /shutdown|ramp down/.test(limit) &&
    unit.maxMw.some(
      (mostMw, later) => later > t && mostMw === 0 && !unit.trips?.[later] && on.lastIndexOf(0, later - 1) < t,
    );
  const hint = isForOutage ? ", as a maxMw of 0 is a planned stop. For a failure, use forcedOutages" : "";
  return obstacle(maxMw - mw[t], `is held to ${rounded(mw[t])} MW by ${limit}${hint}`);
}

/** For a mode that is off, given why its own rules keep it so. It is no obstacle if its plant runs in a larger one. */
export function whyNotOtherMode(
  own: Obstacle,
  scenario: Scenario,
  { plants, units }: Problem,
  plant: number,
  unit: number,
  t: number,
  schedule?: Schedule,
): Obstacle | undefined {
  if (!schedule) return own;
  const { modes, moveCost } = plants[plant];
  const runningMw = Math.max(...modes.map((mode) => schedule.units[mode].on[t] * units[mode].maxMw[t]));
  if (own.mw <= runningMw) return undefined;
  const before = modes.findIndex((mode) => schedule.units[mode].on[t - 1] ?? units[mode].isInitiallyOn);
  const { id } = scenario.plants?.[plant] ?? {};
  const from = before < 0 ? "off" : `"${scenario.units[modes[before]].id}"`;
  const isBarred = modes[before] !== unit && moveCost.at(before)?.[modes.indexOf(unit)] === Infinity;
  const reason = isBarred
    ? `is off, since plant "${id}" has no transition to it from ${from}`
    : `(a mode of plant "${id}") ${own.reason}`;
  return { ...own, mw: own.mw - runningMw, reason };
}

function limitHolding(unit: Unit, { on, mw }: Course, t: number): string | undefined {
  const isAt = (limitMw: number): boolean => mw[t] >= limitMw - 1e-6;
  const wasOn = t > 0 ? on[t - 1] === 1 : unit.isInitiallyOn;
  const beforeMw = mw[t - 1] ?? unit.initialMw ?? Infinity;
  if (!wasOn && isAt(unit.startupLimitMw[t])) return "its start-up limit";
  if (wasOn && isAt(beforeMw + unit.rampUpMw[t])) return `its ramp up from ${rounded(beforeMw)} MW`;
  if (on[t + 1] === 0 && !unit.trips?.[t + 1] && isAt(unit.shutdownLimitMw)) return "its shutdown limit";
  if (on[t + 1] === 1 && isAt(mw[t + 1] + unit.rampDownMw[t + 1])) return `its ramp down to ${rounded(mw[t + 1])} MW`;
  return undefined;
}

function whyOff(given: ScenarioUnit, unit: Unit, { mw }: Course, t: number): string {
  const { minUpHours = 0, minDownHours = 0 } = given;
  if (fixedStatusesOf(given)?.[t] === 0) return "is fixed off";
  if (!hasTimeToStart(given, t)) return "has had no time for its start-up curve";
  if (unit.maxStarts === 0) return "may not start";
  if (unit.minMw[t] > unit.startupLimitMw[t]) return "has a start-up limit below its minimum there";
  if (unit.status[t] !== FREE && !unit.isInitiallyOn)
    return `is still within its minimum down time of ${rounded(minDownHours)} h`;
  const beforeMw = mw[t - 1] ?? unit.initialMw ?? 0;
  const nextMw = mw[t + 1] ?? 0;
  const rules = [
    unit.minMw[t] > 0 && `minimum output of ${rounded(unit.minMw[t])} MW`,
    unit.minUpPeriods > 1 && `minimum up time of ${rounded(minUpHours)} h`,
    unit.minDownPeriods > 1 && `minimum down time of ${rounded(minDownHours)} h`,
    beforeMw > unit.minMw[t] + unit.rampDownMw[t] && `ramp down from ${rounded(beforeMw)} MW`,
    nextMw > unit.minMw[t] + unit.rampUpMw[t + 1] && `ramp up to ${rounded(nextMw)} MW in the next period`,
    unit.maxStarts < Infinity && `limit of ${unit.maxStarts} starts`,
  ].filter((rule) => rule !== false);
  return rules.length === 0 ? "is off" : `is kept off by its ${rules.join(" and ")}`;
}

/** Why a unit gives anything at all. */
export function whyNotLess(given: ScenarioUnit, unit: Unit, { on, mw }: Course, t: number): Obstacle | undefined {
  if (!on[t] || mw[t] <= 1e-6) return undefined;
  const whyHigh = mw[t] > unit.minMw[t] + 1e-6 ? "its ramps allow no less" : "its minimum";
  const why = whyOn(given, unit, { on, mw }, t);
  return { id: given.id, bus: unit.bus, mw: mw[t], reason: `gives ${rounded(mw[t])} MW (${whyHigh}), since ${why}` };
}

function whyOn(given: ScenarioUnit, unit: Unit, { on, mw }: Course, t: number): string {
  const { minUpHours = 0 } = given;
  if (given.mustRun) return "it must run";
  if (fixedStatusesOf(given)?.[t] === 1) return "it is fixed on";
  if ((mw[t - 1] ?? unit.initialMw ?? 0) > unit.shutdownLimitMw + 1e-6) return "it is above its shutdown limit";
  const startedAt = on.lastIndexOf(0, t) + 1;
  const isInitialRun = startedAt === 0 && unit.isInitiallyOn;
  const isHeld = isInitialRun ? !unit.mayStop[t] : t > startedAt && t < startedAt + unit.minUpPeriods;
  if (isHeld && minUpHours > 0) return `its minimum up time of ${rounded(minUpHours)} h is not yet served`;
  return "being off here would break a rule or leave demand unmet";
}
