import { FREE, type Unit } from "../../scenario/problem.js";
import type { ScenarioUnit } from "../../scenario/unit-schema.js";
import { type Reach, reachOf } from "../../schedule/capability.js";
import { tidy } from "../../schedule/schedule.js";

/** A unit that cannot help, and why. */
export interface Obstacle {
  id: string;
  mw: number;
  reason: string;
}

/** What a unit does in the schedule that comes closest. */
export interface Course {
  on: number[];
  mw: number[];
}

export const rounded = (value: number): number => (Math.abs(value) < 1 ? Number(value.toPrecision(3)) : tidy(value, 3));

/** Why a unit gives less than it could in some other period. */
export function whyNotMore(given: ScenarioUnit, unit: Unit, { on, mw }: Course, t: number): Obstacle | undefined {
  const obstacle = (missingMw: number, reason: string): Obstacle => ({ id: given.id, mw: missingMw, reason });
  const maxMw = unit.maxMw[t];
  if (maxMw === 0) return obstacle(Math.max(...unit.maxMw), "has an outage");
  if (!on[t]) return obstacle(maxMw, whyOff(given, unit, t));
  if (mw[t] >= maxMw - 1e-6) return undefined;
  const isAt = (limitMw: number): boolean => mw[t] >= limitMw - 1e-6;
  const wasOn = t > 0 ? on[t - 1] === 1 : unit.isInitiallyOn;
  const limit = !wasOn && isAt(unit.startupLimitMw)
      ? "its start-up limit"
      : wasOn && isAt((mw[t - 1] ?? unit.initialMw ?? Infinity) + unit.rampUpMw)
        ? `its ramp up from ${rounded(mw[t - 1] ?? unit.initialMw)} MW`
        : on[t + 1] === 0 && isAt(unit.shutdownLimitMw)
          ? "its shutdown limit"
          : on[t + 1] === 1 && isAt(mw[t + 1] + unit.rampDownMw)
            ? `its ramp down to ${rounded(mw[t + 1])} MW`
            : undefined;
  return limit === undefined ? undefined : obstacle(maxMw - mw[t], `is held to ${rounded(mw[t])} MW by ${limit}`);
}

function whyOff(given: ScenarioUnit, unit: Unit, t: number): string {
  if (given.commitment?.[t] === 0) return "is fixed off";
  if (unit.maxStarts === 0) return "may not start";
  if (unit.minMw[t] > unit.startupLimitMw) return "has a start-up limit below its minimum there";
  if (unit.status[t] !== FREE) return `is still within its minimum down time of ${given.minDownHours} h`;
  const rules = [
    unit.minMw[t] > 0 && `minimum output of ${rounded(unit.minMw[t])} MW`,
    unit.minUpPeriods > 1 && `minimum up time of ${given.minUpHours} h`,
    unit.minDownPeriods > 1 && `minimum down time of ${given.minDownHours} h`,
    unit.maxStarts < Infinity && `limit of ${unit.maxStarts} starts`,
  ].filter((rule) => rule !== false);
  return rules.length === 0 ? "is off" : `is kept off by its ${rules.join(" and ")}`;
}

/** Why a unit gives anything at all. */
export function whyNotLess(given: ScenarioUnit, unit: Unit, { on, mw }: Course, t: number): Obstacle | undefined {
  if (!on[t] || mw[t] <= 1e-6) return undefined;
  const isInitialRun = unit.isInitiallyOn && on.slice(0, t).every((status) => status === 1);
  const hoursOn = (given.initialStatusHours ?? 0) + (t * (given.minUpHours ?? 0)) / unit.minUpPeriods;
  const whyOn = given.mustRun
    ? "it must run"
    : given.commitment?.[t] === 1
      ? "it is fixed on"
      : isInitialRun && unit.status[t] === 1 && hoursOn < (given.minUpHours ?? 0)
        ? `its minimum up time of ${given.minUpHours} h is not yet served`
        : (mw[t - 1] ?? unit.initialMw ?? 0) > unit.shutdownLimitMw
          ? "it is above its shutdown limit"
          : "a stop would leave demand unmet";
  const whyHigh = mw[t] > unit.minMw[t] + 1e-6 ? "its ramps allow no less" : "its minimum";
  return { id: given.id, mw: mw[t], reason: `gives ${rounded(mw[t])} MW (${whyHigh}), since ${whyOn}` };
}

/** The course of a unit that goes as high, or as low, as it can. */
export function extremeCourse(unit: Unit, side: keyof Reach): Course {
  const mw = reachOf(unit)[side];
  return { on: mw.map((value) => Number(value > 0)), mw };
}

const MOST_NAMED = 5;

/** The largest first. */
export function listObstacles(candidates: (Obstacle | undefined)[]): { ids: string[]; text: string } {
  const obstacles = candidates.filter((obstacle) => obstacle !== undefined).sort((a, b) => b.mw - a.mw);
  const named = obstacles.slice(0, MOST_NAMED).map(({ id, reason }) => ` "${id}" ${reason}.`);
  const rest = obstacles.length > MOST_NAMED ? ` The rules of ${obstacles.length - MOST_NAMED} more are in the way.` : "";
  return { ids: obstacles.map(({ id }) => id), text: named.join("") + rest };
}
