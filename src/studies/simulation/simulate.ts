import type { Result } from "../../parts/common/result.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Options } from "../../scenario/options.js";
import { placeStages } from "../../scenario/stages/place.js";
import type { ScenarioStage } from "../../scenario/stages/schema.js";
import type { SolveControls } from "../controls.js";
import { Cycle } from "../rolling/cycle.js";
import { beginSolve } from "../solve.js";
import { Simulation } from "./simulation.js";

/**
 * Runs the stages of an operating cycle against what really happens, and settles between them. Bad input throws an
 * `InputError`, with pointers into the scenario, or under `/stages` or `/options`.
 */
export async function simulate(
  input: Scenario,
  stages: ScenarioStage[],
  options: Options = {},
  controls: Omit<SolveControls, "base"> = {},
): Promise<Result> {
  const { scenario, clock, complete } = await beginSolve(
    input,
    { ...options, window: { periods: 1 }, hedging: undefined },
    controls,
  );
  const simulation = new Simulation(scenario, placeStages(scenario, stages, options), options, clock);
  const { onIncumbent } = controls;
  return complete(
    new Cycle(simulation, clock, {
      ...controls,
      onIncumbent: onIncumbent && ((result) => onIncumbent(complete(result))),
    }).solve(),
  );
}
