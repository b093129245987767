import { z } from "zod";
import { type Fault, InputError } from "../core/faults.js";
import { shapeFaults } from "../core/shape.js";
import { didYouMean } from "../core/suggest.js";
import type { Result } from "../parts/common/result.js";
import { periodCountOf, type Scenario } from "../parts/common/scenario.js";
import { fixedStatusesOf, isOut, isTripped } from "../parts/units/availability.js";
import type { ScenarioUnit } from "../parts/units/schema.js";
import { checkEarlierResult } from "./earlier-result.js";

export const questionSchema = z.strictObject({
  unit: z.string().describe("The id of the unit to ask about."),
  periodIndex: z.int().min(0).describe("The period, counted from 0."),
});

export type Question = z.infer<typeof questionSchema>;

/** A question, placed in its scenario. */
export interface Reversal {
  unitIndex: number;
  periodIndex: number;
  /** The status in the base. */
  on: number;
  /** The field that fixes that status outright. The scenario then cannot say the reverse, and is left as it was. */
  fixedBy?: "forcedOutages" | "maxMw" | "mustRun" | "commitment";
  scenario: Scenario;
}

/**
 * The scenario in which a unit's status in one period is the reverse of the base's. It also takes a scenario that
 * already says so. Throws an `InputError`, whose pointers are into the question.
 */
export function reverse(scenario: Scenario, base: Result, question: Question): Reversal {
  const faults = questionFaults(scenario, question);
  if (faults.length > 0) throw new InputError(faults);
  checkEarlierResult(base);
  const refusal = (message: string): InputError => new InputError([{ pointer: "", message }]);
  if (base.outcome === "infeasible" || base.rolling?.complete === false) {
    throw refusal("The base has no valid schedule for the whole horizon, so there is nothing to explain.");
  }
  const t = question.periodIndex;
  const ids = scenario.units.map(({ id }) => id);
  const unitIndex = ids.indexOf(question.unit);
  const periodCount = periodCountOf(scenario);
  const isOfScenario = base.units.length === ids.length && base.units.every((unit, index) => unit.id === ids[index]);
  if (!isOfScenario || base.units[unitIndex].on.length !== periodCount) {
    throw refusal("The base is not a result of this scenario: its units or periods differ.");
  }

  const unit = scenario.units[unitIndex];
  const on = base.units[unitIndex].on[t];
  const fixedBy = fieldThatFixes(unit, t, on);
  if (fixedBy) return { unitIndex, periodIndex: t, on, fixedBy, scenario };
  const commitment = (fixedStatusesOf(unit) ?? new Array<null>(periodCount).fill(null)).map((own, k) =>
    k === t ? 1 - on : own,
  );
  const units = scenario.units.with(unitIndex, {
    ...unit,
    commitment,
    ...(unit.forcedOutages && { firmCommitment: true }),
  });
  return { unitIndex, periodIndex: t, on, scenario: { ...scenario, units } };
}

export function questionFaults(scenario: Scenario, question: Question): Fault[] {
  const faults = shapeFaults(questionSchema, question);
  if (faults.length > 0) return faults;
  const { unit: id, periodIndex: t } = question;
  const ids = scenario.units.map((unit) => unit.id);
  const periodCount = periodCountOf(scenario);
  if (!ids.includes(id)) {
    const modes = scenario.plants?.find((plant) => plant.id === id)?.modes.map((mode) => `"${mode}"`);
    const advice = modes ? ` It is a plant, so ask about one of its modes: ${modes.join(", ")}.` : didYouMean(id, ids);
    faults.push({ pointer: "/unit", message: `There is no unit "${id}".${advice}` });
  }
  if (t >= periodCount) {
    faults.push({
      pointer: "/periodIndex",
      message: `There is no period ${t + 1}, counting from 1: the last is ${periodCount}.`,
    });
  }
  return faults;
}

function fieldThatFixes(unit: ScenarioUnit, t: number, on: number): Reversal["fixedBy"] {
  if (isTripped(unit, t)) return "forcedOutages";
  if (isOut(unit, t)) return "maxMw";
  if (unit.mustRun) return "mustRun";
  return fixedStatusesOf(unit)?.[t] === on ? "commitment" : undefined;
}
