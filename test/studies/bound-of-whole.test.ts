import { expect, test } from "vitest";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { boundOfWhole } from "../../src/studies/rolling/bound.js";
import { Stage } from "../../src/studies/rolling/stage.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { solveChecked } from "../support/solving.js";

test("however a scenario is cut into parts, their bound is below its optimum, and often above the merit order's", async () => {
  const draw = (random) => randomScenario(random, { units: random.int(1, 3), periods: 6, slack: 1 });
  const tally = await forAll(25, draw, async (scenario, random) => {
    const { totalCost } = await solveChecked(scenario, { pricing: "none" });
    if (totalCost === null) return "infeasible";
    const clock = new Clock(60);
    const stage = new Stage(scenario, {}, { periods: 1 });
    const guide = stage.outlookFor(stage.runs[0], () => ({}), clock);
    const partPeriods = random.pick([1, 2, 3, 6]);
    const [plain, full] = [-Infinity, Infinity].map((enough) =>
      boundOfWhole(scenario, toProblem(scenario), guide, enough, clock, partPeriods),
    );
    if (full === undefined) return "none";
    expect(full).toBeLessThanOrEqual(totalCost + 1e-3 + 1e-6 * Math.abs(totalCost));
    return full > plain + 1e-3 ? "raised" : "kept";
  });
  expect(tally.raised).toBeGreaterThan(4);
});
