import type { Result } from "../parts/common/result.js";
import type { Scenario } from "../parts/common/scenario.js";
import type { Options } from "../scenario/options.js";
import type { ScenarioStage } from "../scenario/stages/schema.js";
import type { GivenSchedule } from "../schedule/given.js";
import type { Question } from "../schedule/question.js";
import type { SolveControls } from "./controls.js";
import { explain } from "./explain/explain.js";
import { simulate } from "./simulation/simulate.js";
import { checkSchedule, solve } from "./solve.js";

/** What is asked of a scenario beyond solving it. It is stored with its job. */
export interface Study {
  /** To be checked. */
  schedule?: GivenSchedule;
  /** About the base's result. */
  question?: Question;
  /** For a simulation. */
  stages?: ScenarioStage[];
  /** For the cases of a batch with drawn outages. */
  isDraw?: boolean;
  /** Notes on how the scenario was made, for the result. */
  warnings?: string[];
}

export async function runStudy(
  scenario: Scenario,
  { schedule, question, stages, warnings = [] }: Study,
  options: Options,
  controls: SolveControls,
): Promise<Result> {
  if (schedule) return checkSchedule(scenario, schedule, options, controls);
  if (question && controls.base) return explain(scenario, controls.base, question, options, controls);
  const noted = (result: Result): Result => ({ ...result, warnings: [...warnings, ...result.warnings] });
  const { onIncumbent } = controls;
  const watched = { ...controls, onIncumbent: onIncumbent && ((best: Result) => onIncumbent(noted(best))) };
  return noted(await (stages ? simulate(scenario, stages, options, watched) : solve(scenario, options, watched)));
}
