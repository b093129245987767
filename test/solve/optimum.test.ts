import { expect, test } from "vitest";
import { bruteForceCost } from "../support/brute-force.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { chordError } from "../support/reference-dispatch.js";
import { METHODS, solveChecked } from "../support/solving.js";

test.each([
  ["one unit over many periods", 30, { units: 1, periods: 4, richness: 0.15, slack: 0.9 }],
  ["a few units", 30, { units: 3, periods: 2, richness: 0.1, slack: 0.5 }],
  ["every part of a scenario", 30, { units: 2, periods: 3, richness: 0.5, slack: 0.7 }],
])("both methods equal brute force on %s", async (_, count, shape) => {
  const tally = await forAll(
    count,
    (random) => randomScenario(random, shape),
    async (scenario) =>
      (await expectOptimum(scenario, bruteForceCost(scenario), METHODS, chordError(scenario))).outcome,
  );
  expect(tally.optimal).toBeGreaterThan(count / 3);
  expect(tally.infeasible).toBeGreaterThan(0);
});

test("the decomposition equals the direct method on larger scenarios", async () => {
  const tally = await forAll(
    16,
    (random) => randomScenario(random, { units: random.int(3, 5), periods: random.int(3, 5), slack: 0.75 }),
    async (scenario) => (await expectMethodsToAgree(scenario)).outcome,
  );
  expect(tally.optimal).toBeGreaterThan(6);
});

test("a ramp that is missed only by rounding shuts out no schedule", async () => {
  const peak = { id: "peak", maxMw: 500, marginalCost: 100 };
  const ramped = { id: "ramped", minMw: 30, initialStatusHours: 9 };
  const stopping = { maxMw: 200, marginalCost: 300, initialMw: 100, shutdownLimitMw: 30 };
  const units = [{ ...ramped, ...stopping, rampDownMwPerHour: 34.9999997 }, peak];
  await expectOptimum({ demandMw: [200, 200, 200, 200], units }, 99_000);
  const derated = { maxMw: [100, 60], marginalCost: 10, initialMw: 140.0000005, rampDownMwPerHour: 40, mustRun: true };
  await expectOptimum({ demandMw: [200, 200], units: [{ ...ramped, ...derated }, peak] }, 25_600);
  const rising = { minMw: 100, maxMw: 200, marginalCost: 10, initialMw: 66.666666, rampUpMwPerHour: 100 };
  const late = [{ ...ramped, ...rising, minDownHours: 5 }, peak];
  await expectOptimum({ periodMinutes: 20, demandMw: [100, 100, 100], units: late }, 1000);
});

test("a ramp that is short by a millionth of itself still reaches a minimum, a stop and a derating", async () => {
  const peak = { id: "peak", maxMw: 5000, marginalCost: 100 };
  const ramped = { id: "ramped", maxMw: 2000, marginalCost: 10, initialStatusHours: 9 };
  const rising = { ...ramped, minMw: 1000, initialMw: 600, rampUpMwPerHour: 399.9997, minDownHours: 5 };
  await expectOptimum({ demandMw: [1000, 1000], units: [rising, peak] }, 20_000);
  const falling = { minMw: 1, marginalCost: 300, initialMw: 701, shutdownLimitMw: 1, rampDownMwPerHour: 349.9997 };
  const stopping = [{ ...ramped, ...falling }, peak];
  await expectOptimum({ demandMw: [400, 400, 400], units: stopping }, 120_000 + 200 * (351 + 1));
  const derated = { ...ramped, maxMw: [1000, 600], initialMw: 1400.0003, rampDownMwPerHour: 400, mustRun: true };
  await expectOptimum({ demandMw: [2000, 2000], units: [derated, peak] }, 256_000);
  await expectOptimum({ demandMw: [2000, 2000], units: [{ ...derated, initialMw: 1400.01 }, peak] }, Infinity);
});

test("a quadratic cost over a range of rounding size is dispatched at once", async () => {
  const narrow = { id: "narrow", minMw: 23.999999999999975, maxMw: 24, marginalCost: 26, quadraticCost: 0.1 };
  const scenario = { demandMw: [83], units: [narrow, { id: "peak", maxMw: 500, marginalCost: 100 }] };
  for (const method of METHODS) {
    const { totalCost, solver } = await solveChecked(scenario, { method, timeLimitSeconds: 3 });
    expect(totalCost).toBeCloseTo(6581.6);
    expect(solver.stoppedBy).toBeUndefined();
  }
});

/** The same problem in other units: power times `mw`, and money times `money`. */
function rescaled(value, mw, money, key = "") {
  if (typeof value === "object" && value !== null) {
    if (key === "ratesPerMwh") return value;
    if (key === "offers") {
      const offerOf = ({ cost, maxMw }) => ({
        cost: rescaled(cost, mw, money, "value"),
        maxMw: rescaled(maxMw, mw, money, "mw"),
      });
      return Object.fromEntries(Object.entries(value).map(([id, offer]) => [id, offerOf(offer)]));
    }
    if (key === "terms") {
      const isCount = ({ quantity }) => quantity === "on" || quantity === "starts";
      return value.map((term) => (isCount(term) ? { ...term, factor: rescaled(term.factor, mw, money, "mw") } : term));
    }
    if (Array.isArray(value)) return value.map((item) => rescaled(item, mw, money, key));
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, rescaled(item, mw, money, name)]));
  }
  if (typeof value !== "number") return value;
  if (key === "finalValuePerMwh") return (value * money) / mw;
  if (/Mw|^mw$|^(min|max|fuel|startupFuel)$/.test(key)) return value * mw;
  if (key === "quadraticCost") return (value * money) / mw ** 2;
  if (/^(cost|noLoadCost|startupCost|shutdownCost)$/.test(key)) return value * money;
  return /Cost$|Fee$|[pP]rice$|^value$|^segmentPrices$/.test(key) ? (value * money) / mw : value;
}

test("the optimum does not depend on the size of the numbers", async () => {
  const tally = await forAll(
    25,
    (random) => randomScenario(random, { units: 3, periods: 3, slack: 0.7 }),
    async (scenario, { pick }) => {
      // Outputs are rounded to 1e-8 MW, so in a still smaller system no cost is exact to the gap of 1e-6.
      const mw = pick([1 / 14, 1 / 3, 100 / 7, 3000 / 7]);
      const money = pick([1 / 30, 100 / 3, 1e5 / 7]);
      const { totalCost } = await solveChecked(scenario);
      return (await expectOptimum(rescaled(scenario, mw, money), (totalCost ?? Infinity) * money)).outcome;
    },
  );
  expect(tally.optimal).toBeGreaterThan(10);
});

test("presolve keeps a plant's move to its larger mode", async () => {
  const scenario = {
    periodMinutes: 15,
    network: {
      buses: [
        { id: "far" },
        { id: "middle" },
        { id: "empty" },
        { id: "town", demandMw: [55, 27, 65] },
        { id: "spare" },
      ],
      lines: [
        { id: "first", from: "middle", to: "far" },
        { id: "second", from: "empty", to: "middle" },
      ],
    },
    units: [
      { id: "remote", maxMw: [58, 52, 76], bus: "far" },
      {
        id: "large",
        minMw: 20,
        maxMw: 77,
        minUpHours: 0.75,
        rampUpMwPerHour: [0, 20, 140],
        startupLimitMw: 35,
        shutdownLimitMw: 50,
        bus: "town",
      },
      { id: "small", minMw: 12, maxMw: 49, initialStatusHours: 0.125, bus: "empty" },
    ],
    plants: [
      {
        id: "plant",
        modes: ["large", "small"],
        transitions: [
          { from: null, to: "small" },
          { from: "large", to: null },
          { from: "large", to: "small" },
          { from: "small", to: "large" },
        ],
      },
    ],
    unservedEnergyCost: 35,
    surplusEnergyCost: 200,
  };
  // The large mode gives 35, 27 and 62 MW, which leaves 23 MW unserved for a quarter of an hour.
  await expectOptimum(scenario, (23 / 4) * 35);
});
