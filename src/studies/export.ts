import type { Milp } from "../core/milp.js";
import { Model } from "../model/model.js";
import { Grid } from "../network/grid.js";
import type { Scenario } from "../parts/common/scenario.js";
import { futuresOf } from "../scenario/futures/futures.js";
import { parseScenario } from "../scenario/parse.js";
import { toProblem } from "../scenario/to-problem.js";
import { Clock } from "../solve/clock.js";
import { ExtensiveForm } from "../solve/futures/extensive-form.js";
import { loadHighs, Solver } from "../solve/highs.js";
import { FuturesHorizon } from "./futures/futures-horizon.js";

/** The full MILP in MPS format, with every line limit. Quadratic costs appear as tangents, which understate them a little. */
export async function exportMps(scenario: Scenario): Promise<Uint8Array> {
  parseScenario(scenario);
  const milp = scenario.futures ? milpOfFutures(scenario) : milpOf(scenario);
  await loadHighs();
  return Solver.use(new Clock(Infinity), (solver) => solver.load(milp).requireIntegers(milp.integerColumns).toMps());
}

function milpOf(scenario: Scenario): Milp {
  const problem = toProblem(scenario);
  const { milp, system } = new Model(problem, new Grid(problem)).completeForBranching();
  system.lineLimits.addAll();
  return milp;
}

function milpOfFutures(scenario: Scenario): Milp {
  const { search } = new FuturesHorizon(futuresOf(scenario), scenario.risk, {}, new Clock(Infinity));
  return new ExtensiveForm(search).completeForBranching().extend(({ lineLimits }) => lineLimits.addAll()).milp;
}
