import { Model } from "../model/model.js";
import { Grid } from "../network/grid.js";
import { parseScenario } from "../scenario/parse.js";
import type { Scenario } from "../scenario/schema.js";
import { toProblem } from "../scenario/to-problem.js";
import { Clock } from "./clock.js";
import { loadHighs, Solver } from "./highs.js";

/** The full MILP in MPS format, with every line limit. Quadratic costs appear as tangents, which understate them a little. */
export async function exportMps(scenario: Scenario): Promise<Uint8Array> {
  const problem = toProblem(parseScenario(scenario).scenario);
  const { milp, system } = new Model(problem, new Grid(problem)).completeForBranching();
  system.lineLimits.addAll();
  await loadHighs();
  return Solver.use(new Clock(Infinity), (solver) => solver.load(milp).requireIntegers(milp.integerColumns).toMps());
}
