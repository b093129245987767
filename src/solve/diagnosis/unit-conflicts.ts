import { FOR_EVER_HOURS } from "../../parts/units/final-state.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { FREE, type Problem, type Unit } from "../../scenario/problem.js";
import type { Scenario } from "../../scenario/schema.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Finding } from "../../schedule/result.js";
import { toAsset } from "../unit-program/asset.js";
import { UnitProgram } from "../unit-program/unit-program.js";
import { rounded } from "./words.js";

const RULES = [
  "mustRun",
  "commitment",
  "minUpHours",
  "minDownHours",
  "maxStarts",
  "rampUpMwPerHour",
  "rampDownMwPerHour",
  "startupLimitMw",
  "shutdownLimitMw",
  "initialMw",
] as const;

function hasSchedule(unit: Unit, { periodCount }: Problem): boolean {
  const prices = { energy: new Float64Array(periodCount), reserves: [] };
  const program = new UnitProgram({ periodCount, reserves: [] });
  return program.load(toAsset({ ...unit, reserveCapMw: [] }), prices).leastNetCost() < Infinity;
}

/** The units whose own rules allow no schedule, whatever the demand. */
export function unitConflicts(scenario: Scenario, problem: Problem, firstPeriodIndex: number): Finding[] {
  return scenario.units.flatMap((unit, index): Finding[] => {
    const { isInitiallyOn, status } = problem.units[index];
    const canStayOff = !isInitiallyOn && status.every((value) => value === 0 || value === FREE);
    if (canStayOff || hasSchedule(problem.units[index], problem)) return [];

    const lastsFor = (periodCount: number, changed: ScenarioUnit): boolean => {
      const alone = { periodMinutes: scenario.periodMinutes, demandMw: problem.demandMw[0], units: [changed] };
      const shorter = toProblem(sliceScenario(alone, 0, periodCount));
      return hasSchedule(shorter.units[0], shorter);
    };
    let lasting = 0;
    let failing = problem.periodCount;
    while (failing - lasting > 1) {
      const middle = (lasting + failing) >> 1;
      if (lastsFor(middle, unit)) lasting = middle;
      else failing = middle;
    }
    // Each rule that the conflict does not need is dropped for good, which leaves a set that needs all of its members.
    let needed = unit;
    for (const rule of RULES) {
      if (needed[rule] !== undefined && !lastsFor(failing, { ...needed, [rule]: undefined })) {
        needed = { ...needed, [rule]: undefined };
      }
    }
    const message = describe(needed, problem.units[index], failing - 1, firstPeriodIndex);
    return [
      { code: "unitRulesConflict", periodIndex: firstPeriodIndex + failing - 1, ids: [unit.id], amount: null, message },
    ];
  });
}

function describe(unit: ScenarioUnit, { minMw, maxMw }: Unit, t: number, firstPeriodIndex: number): string {
  const rules = RULES.filter((rule) => unit[rule] !== undefined).map((rule) =>
    typeof unit[rule] === "number" ? `${rule} ${rounded(unit[rule])}` : rule,
  );
  const range = maxMw[t] === 0 ? "its outage there" : `its range of ${minMw[t]} to ${maxMw[t]} MW there`;
  const hours = unit.initialStatusHours;
  const status =
    hours === undefined || hours <= -FOR_EVER_HOURS
      ? "off"
      : `${hours > 0 ? "on" : "off"} for ${rounded(Math.abs(hours))} h`;
  const past = `Before period ${firstPeriodIndex + 1} it has been ${status}.`;
  return `Unit "${unit.id}" cannot keep all of its own rules in period ${firstPeriodIndex + t + 1}: ${rules.join(", ")} and ${range}. ${past}`;
}
