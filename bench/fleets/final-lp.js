import { Model } from "../../dist/model/model.js";
import { Grid } from "../../dist/network/grid.js";
import { toProblem } from "../../dist/scenario/to-problem.js";
import { Clock } from "../../dist/solve/clock.js";
import { solveLazily } from "../../dist/solve/highs/lazy-lp.js";
import { loadHighs, Solver } from "../../dist/solve/highs.js";

/** In MPS format: the LP of a scenario whose commitments are all fixed, with only the line limits that it came to need. */
export async function finalLpOf(scenario) {
  await loadHighs();
  const problem = toProblem(scenario);
  return Solver.use(new Clock(600), (solver) => {
    solveLazily(solver, new Model(problem, new Grid(problem)));
    return solver.toMps();
  });
}
