import { expect, test } from "vitest";
import { checkSchedule, parseScenario, solve, verifyResult, withCommitmentFrom } from "../../src/index.js";
import { summarizeCases } from "../../src/schedule/batch.js";
import { expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

const peak = { id: "peak", maxMw: 500, marginalCost: 90 };

/** The same rules, with each one's factors and limits, and the fuel, in other units. */
function inUnits({ demandMw, limits, rate }, { budget, constraint, fuel }) {
  const burner = (id, heatRate) => ({
    id,
    minMw: 10,
    maxMw: 120,
    fuel: "gas",
    heatRate: heatRate * fuel,
    startupCost: 200,
  });
  const fuelCurve = [
    [10, 30],
    [60, 110],
    [120, 260],
  ].map(([mw, used]) => ({ mw, fuel: used * fuel }));
  return {
    demandMw,
    fuels: [{ id: "gas", price: 8 / fuel, emissions: 0.2 / fuel }],
    units: [
      burner("A", 2),
      { ...burner("B", 0), heatRate: undefined, fuelCurve },
      { id: "coal", maxMw: 90, marginalCost: 9 },
      peak,
    ],
    budgets: [{ id: "cap", max: limits[0] * budget, ratesPerMwh: { coal: budget, A: 0.4 * budget } }],
    constraints: [
      {
        id: "gas",
        terms: [{ id: "gas", quantity: "used", factor: constraint }],
        max: limits[1] * constraint * fuel,
        blockPeriods: 4,
      },
      {
        id: "soft",
        terms: [{ id: "peak", quantity: "mw", factor: constraint }],
        min: 5 * constraint,
        violationCost: rate / constraint,
      },
    ],
  };
}

test("no result depends on the units that a rule or a fuel is written in", async () => {
  const make = ({ int, list, pick }) => ({
    base: { demandMw: list(4, () => int(60, 250)), limits: [int(50, 300) + 0.5, int(100, 700)], rate: int(10, 150) },
    scales: { budget: 10 ** int(-14, 8), constraint: 10 ** int(-9, 3), fuel: 10 ** int(-9, 5) },
    method: pick(METHODS),
  });
  const tally = await forAll(25, make, async ({ base, scales, method }) => {
    const plain = await solveChecked(inUnits(base, { budget: 1, constraint: 1, fuel: 1 }), { method });
    const scenario = inUnits(base, scales);
    const scaled = await solve(scenario, { method, gap: 1e-6 });
    expect(scaled.outcome).toBe("optimal");
    expect(verifyResult(scenario, scaled)).toEqual([]);
    expectNear(scaled.totalCost, plain.totalCost);
    expectNear(scaled.budgets[0].used / scales.budget, plain.budgets[0].used, 1e-2);
    expectNear(scaled.budgets[0].price * scales.budget, plain.budgets[0].price, 1e-2);
    return plain.budgets[0].price > 0 ? "binding" : "slack";
  });
  expect(tally.binding).toBeGreaterThan(5);
});

test.each([1e-12, 1, 1e9])("the verifier sees a cap that is passed by 1%% at a rate of %d", async (rate) => {
  const scenario = {
    demandMw: [202],
    units: [peak],
    budgets: [{ id: "cap", max: 200 * rate, ratesPerMwh: { peak: rate } }],
  };
  const [violation] = (await checkSchedule(scenario, { units: [{ id: "peak", mw: [202] }] })).check.violations;
  expectNear(violation.value / rate, 202);
  const [finding] = (await solve(scenario)).diagnosis;
  expect(finding.code).toBe("budgetExceeded");
  expectNear(finding.amount / rate, 2);
});

test("a rule may have an entry of 1e15, and terms of very different sizes", async () => {
  const units = [{ id: "A", maxMw: 300, marginalCost: 10, fuel: "gas", heatRate: 1e6 }, peak];
  const terms = [{ id: "gas", quantity: "used", factor: 1e9 }];
  for (const method of METHODS) {
    const scenario = { demandMw: [200], fuels: [{ id: "gas" }], units, constraints: [{ id: "c", terms, max: 1e12 }] };
    expectNear((await solve(scenario, { method })).totalCost, 18000 - 0.08, 1e-4);
  }
  const budgets = [{ id: "cap", max: 1e-7, ratesPerMwh: { A: 1e-9, B: 1 } }];
  const three = [{ id: "A", maxMw: 300, marginalCost: 10 }, { id: "B", maxMw: 300, marginalCost: 20 }, peak];
  await expectOptimum({ demandMw: [200], units: three, budgets }, 10_000);
});

test("a unit without a real limit has its quadratic cost proven in a large fleet too", async () => {
  const units = [
    { id: "A", maxMw: 1e9, marginalCost: 1, quadraticCost: 1 },
    ...Array.from({ length: 30 }, (_, k) => ({ id: `${k}`, maxMw: 20 + k, marginalCost: 50 })),
  ];
  const result = await solveChecked({ demandMw: new Array(24).fill(200), units }, { gap: 1e-4 });
  expect(result.outcome).toBe("optimal");
  expectNear(result.totalCost, 24 * 9399.75, 25);
});

const slow = {
  id: "A",
  minMw: 50,
  maxMw: 300,
  marginalCost: 10,
  initialStatusHours: 9,
  initialMw: 300,
  rampDownMwPerHour: 100,
  shutdownLimitMw: 100,
};
const stoppedInHour = (hour) =>
  solve({
    demandMw: [1, 2, 3, 4, 5].map(() => 300),
    units: [{ ...slow, commitment: [1, 2, 3, 4, 5].map((h) => Number(h < hour)) }, peak],
  });

test.each(METHODS)("a re-dispatch keeps a stop just past its horizon (%s)", async (method) => {
  const outputs = async (hour, changes) => {
    const { scenario } = withCommitmentFrom(
      { demandMw: [300, 300, 300], units: [slow, { ...peak, fastStart: true }], ...changes },
      await stoppedInHour(hour),
    );
    return (await solveChecked(scenario, { method })).units[0];
  };
  expect((await outputs(4)).mw).toEqual([300, 200, 100]);
  expect((await outputs(5)).mw).toEqual([300, 300, 200]);
  expect((await outputs(4, { periodMinutes: 30, demandMw: [300, 300, 300, 300] })).mw).toEqual([300, 300, 250, 200]);
  const sold = await outputs(4, { reserves: [{ id: "up", salePrice: 5, providers: ["A"] }] });
  expect(sold.mw[2] + sold.reserveMw.up[2]).toBe(100);
});

test("a unit that is too high for its next stop falls as fast as it can", async () => {
  const units = [
    { ...slow, rampDownMwPerHour: 50 },
    { ...peak, fastStart: true },
  ];
  const { scenario, warnings } = withCommitmentFrom({ demandMw: [300, 300, 300], units }, await stoppedInHour(4));
  expect(warnings).toEqual([expect.stringContaining('"A" cannot come down in time')]);
  expect((await solveChecked(scenario)).units[0].mw).toEqual([250, 200, 150]);
  const asked = await solve({ ...scenario, units: [{ ...scenario.units[0], nextStopHours: 0 }, peak] });
  expect(asked.diagnosis).toMatchObject([{ code: "unitRulesConflict", ids: ["A"], periodIndex: 2 }]);
});

test("a unit that is below its minimum in every period is an error", () => {
  const scenarioWith = (maxMw) => ({ demandMw: [1, 1], units: [{ id: "A", minMw: 30, maxMw }] });
  expect(() => parseScenario(scenarioWith([20, 10]))).toThrow("minMw (30) is above maxMw (20)");
  expect(parseScenario(scenarioWith([20, 40])).warnings).toEqual([]);
});

test("a store that begins above its capacity comes down in the first period, and may hold reserve meanwhile", async () => {
  const storage = [{ id: "S", capacityMwh: 20, maxChargeMw: 10, maxDischargeMw: 10, initialMwh: 24 }];
  const reserves = [{ id: "down", direction: "down", salePrice: 1, providers: ["S"], sustainMinutes: 15 }];
  const result = await expectOptimum({ demandMw: [10], units: [peak], storage, reserves }, 6 * 90);
  expect(result.storage[0].levelMwh).toEqual([20]);
});

test("a check names reserve that an empty store could not give", async () => {
  const scenario = {
    periodCount: 1,
    units: [],
    markets: [{ id: "spot", price: 5, maxBuyMw: 10 }],
    storage: [{ id: "S", capacityMwh: 20, maxChargeMw: 10, maxDischargeMw: 10 }],
    reserves: [{ id: "up", salePrice: 30, providers: ["S"], sustainMinutes: 15 }],
  };
  const storage = [{ id: "S", chargeMw: [10], dischargeMw: [0], levelMwh: [10], reserveMw: { up: [20] } }];
  const { check } = await checkSchedule(scenario, { units: [], storage });
  expect(check.violations).toMatchObject([{ rule: "sustainMinutes", value: -2.5, limit: 0 }]);
});

test.each([
  ["2026-10-24T20:00:00+02:00", [4, 5, 4]],
  ["2026-03-28T20:00:00+01:00", [4, 3, 4, 2]],
])("blocks from %s keep to the local clock in windows of any length", async (startTime, lengths) => {
  const maxSaleMw = lengths.flatMap((length, block) => Array.from({ length }, (_, k) => block + 1 + Number(k > 0)));
  const reserves = [{ id: "up", salePrice: 5, saleBlockHours: 4, maxSaleMw }];
  const scenario = { startTime, timeZone: "Europe/Berlin", periodCount: 13, units: [peak], reserves };
  for (const periods of [13, 1, 3, 7]) {
    const {
      reserves: [{ soldMw }],
    } = await solveChecked(scenario, { window: { periods } });
    expect(soldMw).toEqual(lengths.flatMap((length, block) => new Array(length).fill(block + 1)));
  }
});

test("a batch gives no mean while a case lacks a schedule", () => {
  const solved = { outcome: "optimal", totalCost: 10, unservedMwh: 0, lossOfLoadHours: 0 };
  const infeasible = { outcome: "infeasible", totalCost: null, unservedMwh: null, lossOfLoadHours: null };
  expect(summarizeCases([solved, infeasible])).toMatchObject({
    meanCost: null,
    meanUnservedMwh: null,
    costPercentiles: { p95: null },
    overScheduled: { meanCost: 10, meanUnservedMwh: 0 },
  });
  expect(summarizeCases([solved])).toMatchObject({ meanCost: 10, meanUnservedMwh: 0 });
});
