import { expect, test } from "vitest";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { bruteForceFutures, plainFutures, randomFutures } from "../support/random-futures.js";
import { chordError } from "../support/reference-dispatch.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

test.each([
  ["a few units", 12, { units: 3, periods: 2, richness: 0.1, slack: 0.7 }],
  ["every part of a scenario", 9, { units: 2, periods: 3, richness: 0.5, slack: 0.85 }],
])("both methods equal brute force on futures with %s", async (_, count, shape) => {
  const tally = await forAll(
    count,
    (random) => randomFutures(random, shape),
    async (scenario) => {
      const error = Math.max(...plainFutures(scenario).map(chordError));
      const { outcome, diagnosis = [] } = await expectOptimum(scenario, bruteForceFutures(scenario), METHODS, error);
      for (const { future } of diagnosis) expect(scenario.futures.map(({ id }) => id)).toContain(future);
      return outcome;
    },
  );
  expect(tally.optimal).toBeGreaterThan(count / 3);
  expect(tally.infeasible).toBeGreaterThan(0);
});

test("the decomposition equals the direct method on larger scenarios with futures", async () => {
  const tally = await forAll(
    10,
    (random) => randomFutures(random, { units: random.int(3, 4), periods: random.int(4, 5), slack: 0.85 }),
    async (scenario) => (await expectMethodsToAgree(scenario)).outcome,
  );
  expect(tally.optimal).toBeGreaterThan(3);
});

test("futures that are all alike cost what their scenario does", async () => {
  const tally = await forAll(
    7,
    (random) => randomFutures(random, { units: 3, periods: 4, slack: 0.85 }),
    async ({ futures, risk, ...plain }) => {
      const alike = futures.map(({ id, probability }) => ({ id, probability }));
      const { totalCost } = await solveChecked(plain);
      const result = await expectOptimum({ ...plain, futures: alike, risk }, totalCost ?? Infinity);
      if (totalCost !== null) expectNear(result.expectedCost, totalCost, 1e-3 + 1e-5 * Math.abs(totalCost));
      return result.outcome;
    },
  );
  expect(tally.optimal).toBeGreaterThan(3);
});
