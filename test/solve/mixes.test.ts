import { beforeAll, expect, test } from "vitest";
import { total } from "../../src/core/fields.js";
import { loadHighs } from "../../src/solve/highs.js";
import { plausibleFleet } from "../support/fleet.js";
import { convergedMaster } from "../support/master.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { expectNear } from "../support/solving.js";

beforeAll(loadHighs);

function smallFleet({ int, pick, maybe }) {
  const { units, demandMw } = plausibleFleet(4, 6, int(1, 1e6));
  return {
    units: units.map((unit) => ({
      ...unit,
      minUpHours: int(1, 3),
      minDownHours: int(1, 2),
      rampUpMwPerHour: unit.maxMw * pick([0.3, 1]),
      startupLimitMw: maybe(0.5, () => unit.minMw + int(0, 10)),
    })),
    demandMw: demandMw.map((mw) => Math.round((mw * int(60, 120)) / 100)),
    unservedEnergyCost: 1000,
    surplusEnergyCost: 1000,
  };
}

const withPumps = ({ int, pick, list, maybe }) => ({
  storage: list(int(1, 2), (k) => ({
    id: `pump${k}`,
    capacityMwh: int(60, 150),
    initialMwh: int(0, 60),
    minChargeMw: pick([40, 40, 25]),
    maxChargeMw: 40,
    minDischargeMw: pick([0, 15, 30]),
    maxDischargeMw: 40,
    chargeEfficiency: 0.9,
    inflowMw: maybe(0.2, () => int(1, 10)),
    lossPerHour: maybe(0.3, () => 0.02),
  })),
});

const withServices = ({ int, pick, chance }, { units }) => ({
  reserves: [
    {
      id: "regulation",
      direction: pick(["up", "up", "down"]),
      percentOfDemand: 3,
      responseMinutes: 5,
      offers: Object.fromEntries(units.map(({ id }) => [id, { cost: int(0, 9), maxMw: int(5, 30) }])),
      shortfallCost: 300,
    },
    {
      id: "contingency",
      ...(chance(0.5) ? { coverLargestUnit: true } : { percentOfDemand: 10 }),
      responseMinutes: pick([10, 20]),
      sharesRamp: pick([true, true, false]),
      shortfallCost: pick([40, 300]),
    },
  ],
});

const withLimits = ({ int, pick, maybe, chance }, { units }) => ({
  constraints: units.slice(0, 3).map(({ id, minMw }) => {
    const quantity = pick(["mwh", "mwh", "on"]);
    return {
      id: `${id} limit`,
      blockPeriods: pick([3, 6]),
      max: (int(15, 40) / 10) * (quantity === "on" ? 1 : minMw),
      violationCost: maybe(0.5, () => 200),
      terms: [{ id, quantity }, ...(quantity === "mwh" && chance(0.3) ? [{ id, quantity: "on", factor: 5 }] : [])],
    };
  }),
});

test.each([
  ["stores with least loads", withPumps, "storeCuts"],
  ["reserves with response times", withServices, "capacityCuts"],
  ["limits on single units", withLimits, "runCuts"],
])("the cuts for %s keep the optimum", async (_, addition, separator) => {
  const tally = await forAll(
    8,
    (random) => {
      const fleet = smallFleet(random);
      return { ...fleet, ...addition(random, fleet) };
    },
    async (scenario) => ((await expectMethodsToAgree(scenario)).solver.steps?.[separator]?.successes ? "cut" : "uncut"),
  );
  expect(tally.cut).toBeGreaterThan(1);
});

test("the cuts prove that a run which passes its unit's limit cannot be taken in part", async () => {
  const scenario = {
    demandMw: Array(6).fill(100),
    units: [
      { id: "limited", minMw: 50, maxMw: 100, marginalCost: 20, minDownHours: 6, initialStatusHours: 9, initialMw: 50 },
      { id: "backup", maxMw: 100, marginalCost: [20, 20, 20, 20, 100, 100] },
    ],
    constraints: [{ id: "energy", blockPeriods: 6, max: 320, terms: [{ id: "limited", quantity: "mwh" }] }],
  };
  // To be on in the peak, it spends 200 MWh before it, which leaves 120.
  const { solver } = await expectOptimum(scenario, 520 * 20 + 80 * 100, ["decomposition"]);
  expect(solver.steps.runCuts.successes).toBeGreaterThan(0);
  expect(Object.keys(solver.secondsByPhase)).not.toContain("branching");
});

test("a cut counts a reserve's response time as its own future has it", async () => {
  const units = [100, 110, 120, 130].map((noLoadCost, k) => ({
    id: `unit${k}`,
    maxMw: 100,
    marginalCost: 10,
    noLoadCost,
    rampUpMwPerHour: 60,
  }));
  const scenario = {
    demandMw: [20],
    units,
    reserves: [{ id: "spin", mw: 5, responseMinutes: 10, shortfallCost: 100 }],
    futures: [
      { id: "quick", probability: 0.5, changes: {} },
      { id: "slow", probability: 0.5, changes: { reserves: [{ id: "spin", mw: 45, responseMinutes: 30 }] } },
    ],
  };
  // In 30 minutes a unit gives 30 MW, so two are enough.
  await expectOptimum(scenario, 100 + 110 + 20 * 10);
});

test("over several days, a unit's detours mix into valid plans, and converge in few rounds", async () => {
  await forAll(
    4,
    ({ int }) => {
      const { units, ...rest } = plausibleFleet(6, 72, int(1, 1e6));
      const withTiers = ({ startupCost, rampUpMwPerHour, rampDownMwPerHour, ...unit }) => ({
        ...unit,
        startupTiers: [
          { hoursOff: unit.minDownHours, cost: startupCost },
          { hoursOff: unit.minDownHours + int(1, 8), cost: 2 * startupCost },
        ],
      });
      return { ...rest, units: units.map(withTiers), unservedEnergyCost: 1000, surplusEnergyCost: 1000 };
    },
    (scenario) => {
      const { master, bound, roundCount, pricer } = convergedMaster(scenario);
      expectNear(master.objective, bound);
      expect(roundCount).toBeLessThan(60);
      for (const { group, shares: mix } of master.members) {
        expectNear(total(mix.map(({ weight }) => weight)), 1);
        for (const [t, onCount] of master.coupling.onCountsOf(group, master.values).entries())
          expectNear(total(mix.map(({ plan, weight }) => weight * plan.on[t])), onCount);
        for (const { plan } of mix)
          expect(pricer.load(group, master.duals).leastNetCost(Int8Array.from(plan.on))).toBeLessThan(Infinity);
      }
      return "mixed";
    },
  );
});
