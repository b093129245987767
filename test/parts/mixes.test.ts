import { expect, test } from "vitest";
import { checkSchedule, solve } from "../../src/index.js";
import { exportedOptimum } from "../support/exported-optimum.js";
import { expectMethodsToAgree } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { withExtras } from "../support/random-extras.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear } from "../support/solving.js";

const mixOf = (richness) => (random) => {
  const periods = random.int(2, 5);
  return withExtras(
    random,
    randomScenario(random, { units: random.int(2, 3), periods, richness, slack: 0.9 }),
    periods,
  );
};

test.each([0.1, 0.6])(
  "both methods agree on failures, links and curves among other features (%d)",
  async (richness) => {
    const tally = await forAll(40, mixOf(richness), async (scenario) => {
      const result = await expectMethodsToAgree(scenario);
      if (result.outcome === "infeasible") {
        expect(result.diagnosis.length).toBeGreaterThan(0);
        return "infeasible";
      }
      const whole = await checkSchedule(scenario, result);
      expect(whole.check.violations).toEqual([]);
      expectNear(whole.totalCost, result.totalCost);
      const filled = await checkSchedule(
        scenario,
        { units: result.units.map(({ id, on }) => ({ id, on })) },
        { gap: 1e-6 },
      );
      expect(filled.check.violations).toEqual([]);
      expectNear(filled.totalCost, result.totalCost);
      return "optimal";
    });
    expect(tally.optimal).toBeGreaterThan(10);
  },
);

test("the model with every limit written out has the same optimum", async () => {
  const tally = await forAll(20, mixOf(0.8), async (scenario) => {
    const { totalCost } = await solve(scenario, { gap: 1e-7 });
    if (totalCost === null || scenario.units.some(({ quadraticCost }) => quadraticCost)) return "skipped";
    expectNear(await exportedOptimum(scenario), totalCost);
    return "equal";
  });
  expect(tally.equal).toBeGreaterThan(2);
});
