import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Options } from "../scenario/options.js";
import type { GivenSchedule } from "../schedule/given.js";
import type { Question } from "../schedule/question.js";
import type { SolveControls } from "./controls.js";
import { explain } from "./explain/explain.js";
import { checkSchedule, solve } from "./solve.js";

/** What is asked of a scenario beyond solving it. It is stored with its job. */
export interface Study {
  /** To be checked. */
  schedule?: GivenSchedule;
  /** About the base's result. */
  question?: Question;
  /** Notes on how the scenario was made, for the result. */
  warnings?: string[];
}

export async function runStudy(
  scenario: Scenario,
  { schedule, question, warnings = [] }: Study,
  options: Options,
  controls: SolveControls,
): Promise<Result> {
  if (schedule) return checkSchedule(scenario, schedule, options, controls);
  if (question && controls.base) return explain(scenario, controls.base, question, options, controls);
  const noted = (result: Result): Result => ({ ...result, warnings: [...warnings, ...result.warnings] });
  const { onIncumbent } = controls;
  return noted(
    await solve(scenario, options, { ...controls, onIncumbent: onIncumbent && ((best) => onIncumbent(noted(best))) }),
  );
}
