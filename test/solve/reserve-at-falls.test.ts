import { expect, test } from "vitest";
import { solve } from "../../dist/index.js";
import { bruteForceCost } from "../support/brute-force.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { chordError } from "../support/reference-dispatch.js";
import { METHODS } from "../support/solving.js";

/** A scenario that wants much up reserve, and whose units have limits by period and count reserve in each way. */
function withReserveAtFalls(random, shape) {
  const { chance, list, maybe, pick } = random;
  const scenario = randomScenario(random, shape);
  scenario.reserves = [...(scenario.reserves ?? []), { id: "wanted", mw: 20 * shape.units, shortfallCost: 40 }];
  for (const unit of scenario.units) {
    const aboveMin = () => Math.min(...[unit.minMw].flat()) + pick([0, 5, 15, 30, 60]);
    const limit = () => (chance(0.4) ? list(shape.periods, aboveMin) : aboveMin());
    unit.startupLimitMw = maybe(0.6, limit);
    unit.shutdownLimitMw ??= maybe(0.5, aboveMin);
    unit.shutdownLimitWithReserveMw = maybe(0.6, limit);
    unit.rampDownCountsUpReserve = chance(0.6);
  }
  return scenario;
}

test("both methods equal brute force, however reserve counts at falls and stops", async () => {
  const tally = await forAll(
    8,
    (random) => withReserveAtFalls(random, { units: 1, periods: 4, richness: 0.15, slack: 0.9 }),
    async (scenario) =>
      (await expectOptimum(scenario, bruteForceCost(scenario), METHODS, chordError(scenario))).outcome,
  );
  expect(tally.optimal).toBeGreaterThan(4);
});

test("the methods agree on larger scenarios with such units", async () => {
  const tally = await forAll(
    4,
    (random) => withReserveAtFalls(random, { units: 4, periods: 4, richness: 0.25, slack: 0.9 }),
    async (scenario) => (await expectMethodsToAgree(scenario)).outcome,
  );
  expect(tally.optimal).toBeGreaterThan(1);
});

test("reserve held at the end of a window counts against the next one's first fall", async () => {
  const slow = { minMw: 10, maxMw: 100, marginalCost: 20, rampDownMwPerHour: 30, rampDownCountsUpReserve: true };
  const scenario = {
    demandMw: [50, 100],
    units: [{ id: "slow", ...slow, mustRun: true, initialStatusHours: 1, initialMw: 50 }],
    renewables: [{ id: "wind", maxMw: [0, 100] }],
    reserves: [{ id: "up", mw: [40, 0] }],
  };
  for (const options of [{}, { window: { periods: 1, lookaheadPeriods: 1 } }])
    expect((await solve(scenario, options)).totalCost).toBeCloseTo(20 * (50 + 60));
});
