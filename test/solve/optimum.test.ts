import { expect, test } from "vitest";
import { bruteForceCost } from "../support/brute-force.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { chordError } from "../support/reference-dispatch.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

/** Both methods must prove this optimum, with no bound above it on the way. */
async function expectOptimum(scenario, cost, methods = METHODS, referenceError = 0) {
  const allowed = 1e-4 + 2e-6 * Math.abs(cost);
  for (const method of methods) {
    const bounds = [];
    const onProgress = ({ lowerBound }) => bounds.push(lowerBound);
    const result = await solveChecked(scenario, { method }, { onProgress });
    expect(result.outcome, method).toBe(cost === Infinity ? "infeasible" : "optimal");
    if (cost === Infinity) continue;
    expectNear(result.totalCost, cost - referenceError / 2, allowed + referenceError / 2);
    for (const bound of [...bounds, result.lowerBound]) expect(bound ?? cost).toBeLessThanOrEqual(cost + allowed);
  }
  return cost === Infinity ? "infeasible" : "optimal";
}

test.each([
  ["one unit over many periods", 60, { units: 1, periods: 6, richness: 0.15, slack: 0.9 }],
  ["a few units", 50, { units: 3, periods: 2, richness: 0.1, slack: 0.5 }],
  ["every part of a scenario", 60, { units: 2, periods: 3, richness: 0.5, slack: 0.7 }],
])("both methods equal brute force on %s", async (_, count, shape) => {
  const tally = await forAll(
    count,
    (random) => randomScenario(random, shape),
    (scenario) => expectOptimum(scenario, bruteForceCost(scenario), METHODS, chordError(scenario)),
  );
  expect(tally.optimal).toBeGreaterThan(count / 3);
  expect(tally.infeasible).toBeGreaterThan(0);
});

test("the decomposition equals the direct method on larger scenarios", async () => {
  const tally = await forAll(
    40,
    (random) => randomScenario(random, { units: random.int(3, 7), periods: random.int(4, 8), slack: 0.75 }),
    async (scenario) => {
      const direct = await solveChecked(scenario, { method: "direct" });
      expect(["optimal", "infeasible"]).toContain(direct.outcome);
      return expectOptimum(scenario, direct.totalCost ?? Infinity, ["decomposition"]);
    },
  );
  expect(tally.optimal).toBeGreaterThan(12);
});
