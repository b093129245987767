import { valueAt } from "../../core/fields.js";
import { allOf, rounded } from "../../core/words.js";
import type { Finding } from "../../parts/common/result.js";
import { periodCountOf, type Scenario } from "../../parts/common/scenario.js";
import { isOut } from "../../parts/units/availability.js";
import type { ScenarioUnit } from "../../parts/units/schema.js";
import { toProblem } from "../../scenario/to-problem.js";
import type { Reversal } from "../../schedule/question.js";
import { unitConflicts } from "../diagnosis/unit-conflicts.js";

/** Of several rules that forbid the reverse together, the first here is the one that is named. */
const RULES = [
  "minUpHours",
  "minDownHours",
  "maxStarts",
  "startupCurveMw",
  "shutdownLimitMw",
  "shutdownLimitWithReserveMw",
  "startupLimitMw",
  "rampDownMwPerHour",
  "rampUpMwPerHour",
  "mustRun",
  "commitment",
] as const;
type UnitRuleName = (typeof RULES)[number];

export interface OwnRule {
  rule: string;
  /** Follows "because". */
  cause: string;
  diagnosis: Finding[];
}

/** The rule of the unit, or of its plant, that forbids the reverse whatever the system needs. */
export function ownRuleAgainst(reversal: Reversal): OwnRule | undefined {
  const { scenario, unitIndex, periodIndex: t, on, fixedBy } = reversal;
  const unit = scenario.units[unitIndex];
  if (fixedBy) {
    const cause = {
      maxMw: `it has an outage there: its maxMw is ${valueAt(unit.maxMw, t) === 0 ? 0 : "below its minMw"}`,
      forcedOutages: "it has tripped",
      mustRun: on ? "it must run" : "it must wait after its trip",
      commitment: `the scenario's commitment fixes it ${on ? "on" : "off"} there`,
    }[fixedBy];
    const message = `Unit "${unit.id}" cannot be ${on ? "off" : "on"} in period ${t + 1}: ${cause}.`;
    const diagnosis: Finding[] = [{ code: "unitRulesConflict", periodIndex: t, ids: [unit.id], amount: null, message }];
    return { rule: fixedBy, cause, diagnosis };
  }

  const plant = scenario.plants?.find(({ modes }) => modes.includes(unit.id));
  const siblings = scenario.units.filter((other) => other !== unit && plant?.modes.includes(other.id));
  const conflictsOf = (changed: ScenarioUnit, transitions = plant?.transitions): Finding[] => {
    const alone: Scenario = {
      periodMinutes: scenario.periodMinutes,
      demandMw: new Array<number>(periodCountOf(scenario)).fill(0),
      fuels: scenario.fuels,
      units: [changed, ...siblings],
      plants: plant && [{ ...plant, transitions }],
    };
    return unitConflicts(alone, toProblem(alone), 0);
  };
  const diagnosis = conflictsOf(unit);
  if (diagnosis.length === 0) return undefined;

  // Each rule that the conflict does not need is dropped for good, which leaves a set that needs all of its members.
  const reversalAlone = unit.commitment?.map((status, k) => (k === t ? status : null));
  let needed = unit;
  const rules: UnitRuleName[] = [];
  for (const rule of RULES.toReversed()) {
    if (unit[rule] === undefined) continue;
    const without = { ...needed, [rule]: rule === "commitment" ? reversalAlone : undefined };
    if (conflictsOf(without).length > 0) needed = without;
    else rules.unshift(rule);
  }
  if (rules.length > 0) return { rule: rules[0], cause: causeOf(unit, rules, diagnosis[0], t), diagnosis };
  const states = [...(plant?.modes ?? []), null];
  const everyMove = states.flatMap((from) => states.map((to) => ({ from, to })));
  const isTransitions = conflictsOf(needed, everyMove).length === 0;
  const cause = isTransitions
    ? `the transitions of plant "${plant?.id}" allow no way there. ${diagnosis[0].message.replace(/\.$/, "")}`
    : `plant "${plant?.id}" runs in one mode at a time. ${diagnosis[0].message.replace(/\.$/, "")}`;
  return { rule: isTransitions ? "transitions" : "modes", cause, diagnosis };
}

function causeOf(unit: ScenarioUnit, rules: UnitRuleName[], conflict: Finding, t: number): string {
  const failing = conflict.periodIndex ?? t;
  const { initialStatusHours, initialMw } = unit;
  const amount = (rule: Exclude<UnitRuleName, "mustRun" | "commitment" | "startupCurveMw">): number =>
    rounded(valueAt(unit[rule] ?? 0, failing));
  const phraseOf = (rule: UnitRuleName): string => {
    if (rule === "startupCurveMw") return "its start-up curve";
    if (rule === "mustRun") return "its duty to run";
    if (rule === "commitment")
      return `its fixed commitment in ${failing === t ? "earlier periods" : `period ${failing + 1}`}`;
    return {
      minUpHours: `its minimum up time of ${amount(rule)} h`,
      minDownHours: `its minimum down time of ${amount(rule)} h`,
      maxStarts: `its limit of ${amount(rule)} ${amount(rule) === 1 ? "start" : "starts"}`,
      shutdownLimitMw: `its shutdown limit of ${amount(rule)} MW`,
      shutdownLimitWithReserveMw: `its shutdown limit of ${amount(rule)} MW`,
      startupLimitMw: `its start-up limit of ${amount(rule)} MW`,
      rampDownMwPerHour: `its ramp down of ${amount(rule)} MW/h`,
      rampUpMwPerHour: `its ramp up of ${amount(rule)} MW/h`,
    }[rule];
  };
  const phrases = rules.map(phraseOf);
  if (failing !== t && isOut(unit, failing)) phrases.push(`its outage in period ${failing + 1}`);
  const output = initialMw && rules.some((rule) => /Mw/.test(rule)) ? `, at ${rounded(initialMw)} MW` : "";
  const past =
    initialStatusHours === undefined || failing !== t
      ? ""
      : `. Before period 1 it has been ${initialStatusHours > 0 ? "on" : "off"} for ${rounded(Math.abs(initialStatusHours))} h${output}`;
  return `of ${allOf(phrases)}${past}`;
}
