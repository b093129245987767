import { expect, test } from "vitest";
import tenUnitDay from "../cases/textbook/ten-unit-day.json" with { type: "json" };
import { expectMethodsToAgree } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { randomFutures } from "../support/random-futures.js";
import { solveChecked } from "../support/solving.js";

/** The ten-unit day with `copies` of each unit, and futures whose evening peak differs. */
function withPeakFutures(copies) {
  const { scenario } = tenUnitDay;
  const units = Array.from({ length: copies }, (_, k) =>
    scenario.units.map(({ quadraticCost, ...unit }) => ({
      ...unit,
      id: `${unit.id}#${k}`,
      marginalCost: unit.marginalCost * (1 + 0.003 * k),
    })),
  ).flat();
  const demandWith = (peak) => scenario.demandMw.map((mw, t) => copies * mw * (t === 19 ? peak : 0.95));
  const futures = [0.9, 0.95, 1.06].map((peak, k) => ({
    id: `peak ${peak}`,
    probability: [0.5, 0.45, 0.05][k],
    changes: { demandMw: demandWith(peak) },
  }));
  return { ...scenario, units, demandMw: demandWith(1), futures };
}

test.each([
  ["of many units", withPeakFutures(18)],
  ["with risk aversion", { ...withPeakFutures(5), risk: { weight: 0.7, level: 0.9 } }],
])("a fleet %s is solved without the extensive form", async (_, scenario) => {
  const { outcome, solver } = await solveChecked(scenario, { gap: 0.005 });
  expect(outcome).toBe("optimal");
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
});

test.each([
  ["may not shed", undefined],
  ["would shed at a high price", 10_000],
])("cuts prove that a peak takes a whole unit, if its future %s", async (_, unservedEnergyCost) => {
  const scenario = {
    demandMw: [120],
    units: ["a", "b", "c"].map((id) => ({ id, maxMw: 100, marginalCost: 10, noLoadCost: 1000 })),
    unservedEnergyCost,
    futures: [
      { id: "mild", probability: 0.5 },
      { id: "cold", probability: 0.5, changes: { demandMw: [150] } },
    ],
  };
  const { outcome, totalCost, solver } = await solveChecked(scenario, { method: "decomposition", gap: 0.001 });
  expect({ outcome, totalCost }).toEqual({ outcome: "optimal", totalCost: 2 * 1000 + 10 * 135 });
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
});

test("both methods agree where units fail in some futures and a market takes bids", async () => {
  const make = (random) => {
    const { int, list, pick } = random;
    const scenario = randomFutures(random, { units: 3, periods: 3, richness: 0.1, slack: 0.9 });
    const prices = () => list(3, () => pick([10, 30, 80]));
    const bus = scenario.network?.buses[0].id;
    const market = {
      id: "exchange",
      bus,
      price: prices(),
      maxBuyMw: 40,
      maxSellMw: 40,
      bidding: pick(["curve", "quantity"]),
    };
    const futures = scenario.futures.map(({ id, probability }, k) => {
      const unit = pick(scenario.units);
      const forcedOutages = [{ periodIndex: int(0, 2), periodCount: 1, ...pick([{}, { maxMw: 60 }]) }];
      const changes = {
        markets: [{ id: market.id, price: prices() }],
        ...(k > 0 && { units: [{ id: unit.id, forcedOutages }] }),
      };
      return { id, probability, changes };
    });
    return { ...scenario, markets: [...(scenario.markets ?? []), market], futures };
  };
  const tally = await forAll(15, make, async (scenario) => (await expectMethodsToAgree(scenario)).outcome);
  expect(tally.optimal).toBeGreaterThan(6);
});
