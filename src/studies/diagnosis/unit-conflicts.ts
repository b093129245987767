import { FREE, type Plant, type Problem, type Unit } from "../../core/problem.js";
import { rounded } from "../../core/words.js";
import type { Finding } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import { isOut, isTripped, mostMwOf } from "../../parts/units/availability.js";
import { FOR_EVER_HOURS } from "../../parts/units/final-state.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { sliceScenario } from "../../scenario/slice.js";
import { toProblem } from "../../scenario/to-problem.js";
import { toAsset } from "../../solve/unit-program/asset.js";
import { PlantProgram } from "../../solve/unit-program/plant-program.js";
import { UnitProgram } from "../../solve/unit-program/unit-program.js";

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
  "shutdownLimitWithReserveMw",
  "initialMw",
  "startupCurveMw",
] as const;

/** Takes a lone unit, or a plant and its modes. */
function hasSchedule(units: Unit[], { periodCount }: Problem, plant?: Plant): boolean {
  const prices = { energy: new Float64Array(units.length * periodCount), reserves: [] };
  const bare = units.map((unit) => ({ ...unit, providesReserve: [], offers: undefined, offlineReserveMw: undefined }));
  const horizon = { periodCount, reserves: [] };
  const program = plant ? new PlantProgram(horizon, units.length) : new UnitProgram(horizon);
  return program.load(toAsset(bare, [], plant), prices).leastNetCost() < Infinity;
}

/** The first period that a schedule cannot reach, given that there is none for all of them. */
function firstFailingPeriod(periodCount: number, lastsFor: (periodCount: number) => boolean): number {
  let lasting = 0;
  let failing = periodCount;
  while (failing - lasting > 1) {
    const middle = (lasting + failing) >> 1;
    if (lastsFor(middle)) lasting = middle;
    else failing = middle;
  }
  return lasting;
}

/** The units and plants whose own rules allow no schedule, whatever the demand. */
export function unitConflicts(scenario: Scenario, problem: Problem, firstPeriodIndex: number): Finding[] {
  const ofUnits = conflictsOfUnits(scenario, problem, firstPeriodIndex);
  const named = new Set(ofUnits.flatMap(({ ids }) => ids));
  const ofPlants = (scenario.plants ?? []).flatMap((plant, index) =>
    plant.modes.some((id) => named.has(id)) ? [] : conflictOfPlant(scenario, problem, index, firstPeriodIndex),
  );
  return [...ofUnits, ...ofPlants];
}

function conflictOfPlant(scenario: Scenario, problem: Problem, index: number, firstPeriodIndex: number): Finding[] {
  const { modes } = problem.plants[index];
  const plant = scenario.plants?.[index];
  if (
    !plant ||
    hasSchedule(
      modes.map((unit) => problem.units[unit]),
      problem,
      problem.plants[index],
    )
  )
    return [];

  const lastsFor = (periodCount: number, units: ScenarioUnit[], transitions = plant.transitions): boolean => {
    const alone = { periodMinutes: scenario.periodMinutes, demandMw: problem.demandMw[0], units };
    const shorter = toProblem(sliceScenario({ ...alone, plants: [{ ...plant, transitions }] }, 0, periodCount));
    return hasSchedule(shorter.units, shorter, shorter.plants[0]);
  };
  let needed = modes.map((unit) => scenario.units[unit]);
  const t = firstFailingPeriod(problem.periodCount, (periodCount) => lastsFor(periodCount, needed));
  const states = [...plant.modes, null];
  const everyMove = states.flatMap((from) => states.map((to) => ({ from, to })));
  const needsTransitions = lastsFor(t + 1, needed, everyMove);
  for (const mode of modes.keys()) {
    for (const rule of RULES.filter((name) => needed[mode][name] !== undefined)) {
      const without = needed.with(mode, { ...needed[mode], [rule]: undefined });
      if (!lastsFor(t + 1, without, needsTransitions ? undefined : everyMove)) needed = without;
    }
  }
  const involved = needed.flatMap((unit) => {
    const rules = [...rulesOf(unit), ...(isOut(unit, t) ? ["an outage"] : [])];
    return rules.length > 0 ? { id: unit.id, text: `${rules.join(", ")} of "${unit.id}"` } : [];
  });
  const causes = [...involved.map(({ text }) => text), needsTransitions ? "its transitions" : "one mode at a time"];
  const initial = needed.find(({ initialStatusHours = -1 }) => initialStatusHours > 0);
  const message =
    `Plant "${plant.id}" cannot keep all of its own rules in period ${firstPeriodIndex + t + 1}: ${causes.join("; ")}. ` +
    `Before period ${firstPeriodIndex + 1} it has been ${initial ? `in mode "${initial.id}"` : "off"}.${needed.map((unit) => adviceOn(unit, t)).find(Boolean) ?? ""}`;
  const ids = [plant.id, ...involved.map(({ id }) => id)];
  return [{ code: "unitRulesConflict", periodIndex: firstPeriodIndex + t, ids, amount: null, message }];
}

function conflictsOfUnits(scenario: Scenario, problem: Problem, firstPeriodIndex: number): Finding[] {
  const modes = new Set(problem.plants.flatMap((plant) => plant.modes));
  return scenario.units.flatMap((given, index): Finding[] => {
    const { isInitiallyOn, status } = problem.units[index];
    const canStayOff = !isInitiallyOn && status.every((value) => value === 0 || value === FREE);
    // On its own, a mode would count every entry as a start.
    const unit = modes.has(index) ? { ...given, maxStarts: undefined } : given;
    const maxStarts = unit.maxStarts ?? Infinity;
    if (canStayOff || hasSchedule([{ ...problem.units[index], maxStarts }], problem)) return [];

    const lastsFor = (periodCount: number, changed: ScenarioUnit): boolean => {
      const alone = { periodMinutes: scenario.periodMinutes, demandMw: problem.demandMw[0], units: [changed] };
      const shorter = toProblem(sliceScenario(alone, 0, periodCount));
      return hasSchedule(shorter.units, shorter);
    };
    const failing = 1 + firstFailingPeriod(problem.periodCount, (periodCount) => lastsFor(periodCount, unit));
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

function rulesOf(unit: ScenarioUnit): string[] {
  return RULES.filter((rule) => unit[rule] !== undefined).map((rule) =>
    typeof unit[rule] === "number" ? `${rule} ${rounded(unit[rule])}` : rule,
  );
}

function describe(unit: ScenarioUnit, { minMw, maxMw }: Unit, t: number, firstPeriodIndex: number): string {
  const rules = rulesOf(unit);
  const range = maxMw[t] === 0 ? "its outage there" : `its range of ${minMw[t]} to ${maxMw[t]} MW there`;
  const hours = unit.initialStatusHours;
  const status =
    hours === undefined || hours <= -FOR_EVER_HOURS
      ? "off"
      : `${hours > 0 ? "on" : "off"} for ${rounded(Math.abs(hours))} h`;
  const past = `Before period ${firstPeriodIndex + 1} it has been ${status}.`;
  return `Unit "${unit.id}" cannot keep all of its own rules in period ${firstPeriodIndex + t + 1}: ${rules.join(", ")} and ${range}. ${past}${adviceOn(unit, t)}`;
}

/** A maxMw that falls faster than the unit can follow is most often meant as a failure. */
function adviceOn(unit: ScenarioUnit, t: number): string {
  const beforeMw =
    t > 0 ? mostMwOf(unit, t - 1) : (unit.initialStatusHours ?? -1) > 0 ? (unit.initialMw ?? Infinity) : 0;
  const isPlannedFall =
    !isTripped(unit, t) && mostMwOf(unit, t) < beforeMw && (isOut(unit, t) || unit.rampDownMwPerHour !== undefined);
  return isPlannedFall
    ? " A low maxMw is planned, and keeps these rules. For a failure, which does not, use forcedOutages."
    : "";
}
