import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml, verifyResult } from "../../src/index.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { ScenarioExplainer } from "../../src/studies/diagnosis/explainer.js";
import { screenPeriods } from "../../src/studies/diagnosis/screen.js";
import { expectOptimum } from "../support/optimum.js";
import { solveChecked } from "../support/solving.js";

const running = { id: "G", maxMw: 100, marginalCost: 10, initialStatusHours: 9, initialMw: 50, mustRun: true };
const withReserves = (reserves, unit = {}, rest = {}) => ({
  demandMw: [50, 50],
  units: [{ ...running, ...unit }],
  reserves,
  ...rest,
});
const down = { id: "down", direction: "down", mw: 1 };

test.each([
  [{ countsToward: ["dwn"] }, "/countsToward/0", /no reserve with the id "dwn". Did you mean "down"/],
  [{ countsToward: ["down"] }, "/countsToward/0", /other direction/],
  [{ countsToward: ["R"] }, "/countsToward/0", /serves itself/],
  [{ direction: "down", allowsOffline: true }, "/allowsOffline", /only up reserve/],
  [{ offers: { H: {} } }, "/offers/H", /no unit, renewable or storage with the id "H"/],
  [{ providers: [], offers: { G: {} } }, "/offers/G", /name it in providers/],
  [{ offers: { G: { cost: [1] } } }, "/offers/G/cost", /1 values.* 2 periods/],
  [{ maxSaleMw: 5 }, "/maxSaleMw", /Needs a salePrice/],
  [{ salePrice: 5, saleBlockHours: 1.5 }, "/saleBlockHours", /no whole number of periods of 60 minutes/],
  [{ salePrice: 5, maxSaleMw: 3, firstSaleMw: 4 }, "/firstSaleMw", /above maxSaleMw \(3\)/],
])("%j is a fault at its place", (fields, pointer, message) => {
  expect(inspectScenario(withReserves([{ id: "R", mw: 5, ...fields }, down])).faults).toEqual([
    { pointer: `/reserves/0${pointer}`, message: expect.stringMatching(message) },
  ]);
});

test("the verifier refuses products that each take the whole of a unit's response", async () => {
  const apart = withReserves(
    ["a", "b", "c"].map((id) => ({ id, mw: 10, responseMinutes: 10 })),
    { rampUpMwPerHour: 180 },
  );
  const result = await solveChecked(apart);
  const slower = applyChanges(apart, { units: [{ id: "G", rampUpMwPerHour: 60 }] });
  expect(verifyResult(slower, result)[0]).toMatch(/responseMinutes in period 1: .* 10 minutes is 30 MW, above 10 MW/);
});

test("a nested product is paid for both requirements, and an offer is the unit's cost", async () => {
  const scenario = withReserves([
    { id: "spin", mw: 10, countsToward: ["all"], offers: { G: { cost: 5 } } },
    { id: "all", mw: 30, offers: { G: { cost: 2 } } },
  ]);
  const result = await expectOptimum(scenario, 1000 + 2 * (50 + 40));
  expect(result.prices.reserves).toEqual({ spin: [5, 5], all: [2, 2] });
  expect(result.reserves[1]).toMatchObject({ heldMw: [20, 20], countedMw: [10, 10], shortfallMw: [0, 0] });
  expect(result.costs.reserveOffers).toBe(180);
  expect(result.units[0]).toMatchObject({ cost: 1180, revenue: 1180 });
});

test("only what is held is sold, even where falling short is free", async () => {
  const scenario = withReserves([{ id: "R", mw: 20, shortfallCost: 0, salePrice: 3 }]);
  const result = await expectOptimum(scenario, 1000 - 2 * 50 * 3);
  expect(result.reserves[0]).toMatchObject({ soldMw: [50, 50], revenue: 300, shortfallMw: [20, 20] });
  expect(result.warnings[0]).toMatch(/sells for more than its shortfallCost/);
  const rows = parse(resultToCsv(scenario, result), { columns: true });
  expect(rows.find(({ type }) => type === "reserve")).toMatchObject({ soldMw: "50", price: "3" });
  expect(resultToHtml(scenario, result)).toContain("Sold: R");

  const oversold = structuredClone(result);
  oversold.reserves[0].soldMw[1] = 51;
  expect(verifyResult(scenario, oversold)[0]).toMatch(/period 2: what is sold, which must be held, is 51 MW/);
});

test("a block of sales keeps its amount and its limits across the windows of a rolling horizon", async () => {
  const product = { id: "R", salePrice: [9, 9, -1, 4, 4], maxSaleMw: [40, 40, 15, 40, 30], saleBlockHours: 3 };
  const scenario = withReserves([product], {}, { demandMw: Array(5).fill(50) });
  const result = await solveChecked(scenario, { window: { periods: 2 } });
  expect(result.reserves[0].soldMw).toEqual([15, 15, 15, 30, 30]);
});

test("a unit that ends off with reserve hands on a state that the next scenario takes", async () => {
  const peaker = { id: "P", minMw: 5, maxMw: 60, marginalCost: 90, offlineReserveMw: 50, shutdownLimitMw: 5 };
  const scenario = withReserves([{ id: "R", mw: 90, allowsOffline: true }], {}, { units: [running, peaker] });
  const { units } = await expectOptimum(scenario, 1000);
  expect(inspectScenario({ ...scenario, units: [running, { ...peaker, ...units[1].finalState }] }).faults).toEqual([]);
});

test.each([
  [
    "the period's ramp",
    withReserves([{ id: "R", mw: 15, responseMinutes: 10 }], { rampUpMwPerHour: 120 }, { periodMinutes: 5 }),
    /"G" is held to 10 MW of it by its ramp of 10 MW from 50 MW in the period's 5 minutes, .* unless sharesRamp is false/,
  ],
  [
    "a response time that products share",
    withReserves(
      [
        { id: "R", mw: 25, responseMinutes: 20 },
        { id: "fast", responseMinutes: 5, salePrice: 1, firstSaleMw: 0, mw: 0, countsToward: ["R"] },
      ],
      { rampUpMwPerHour: 60 },
    ),
    /"G" is held to 20 MW of it by its ramp of 20 MW in 20 minutes/,
  ],
  ["an offer", withReserves([{ id: "R", mw: 15, offers: { G: { maxMw: 4 } } }]), /held to 4 MW of it by its offer's/],
  [
    "the limit while off",
    withReserves(
      [{ id: "R", mw: 70, allowsOffline: true }],
      {},
      { units: [running, { id: "P", maxMw: 60, commitment: [0, 0], offlineReserveMw: 12 }] },
    ),
    /at most 62 MW can be held: 8 MW short. "P" holds 12 MW while off/,
  ],
  ["a sale", withReserves([{ id: "R", salePrice: 1, firstSaleMw: 60 }]), /60 MW of reserve "R" is sold.* 10 MW short/],
])("a diagnosis names %s where that binds", async (_, scenario, message) => {
  const { diagnosis } = await expectOptimum(scenario, Infinity);
  expect(diagnosis[0]).toMatchObject({ code: "reserveNotMet", message: expect.stringMatching(message) });
});

test("a product that does not share the ramp may lie beyond the output that a unit can reach", async () => {
  const product = { id: "R", mw: 20, responseMinutes: 10, sharesRamp: false };
  const scenario = withReserves([product], { rampUpMwPerHour: 120 }, { periodMinutes: 5 });
  // A large scenario is called infeasible on the word of the screen alone.
  expect(screenPeriods(new ScenarioExplainer(scenario, toProblem(scenario), 0))).toEqual([]);
  const result = await solveChecked(scenario);
  expect(result.outcome).toBe("optimal");
  expect(result.totalCost).toBeCloseTo((2 * 50 * 10) / 12, 4);
});

const battery = { id: "B", capacityMwh: 5, initialMwh: 5, maxChargeMw: 20, maxDischargeMw: 20 };

test.each([
  [{ providers: ["B"], sustainMinutes: 30 }, '"B" is held to 10 MW of it by its energy, which must last 30 minutes'],
  [{ providers: ["B"], offers: { B: { maxMw: 2 } } }, `"B" is held to 2 MW of it by its offer's maxMw`],
  [{ providers: ["W"], offers: { W: { maxMw: 3 } } }, `"W" is held to 3 MW of it by its offer's maxMw`],
])("a diagnosis names what limits a provider that is no unit: %j", async (fields, words) => {
  const others = { storage: [battery], renewables: [{ id: "W", maxMw: 40 }] };
  const { diagnosis } = await solveChecked(withReserves([{ id: "R", mw: 15, ...fields }], {}, others));
  expect(diagnosis[0].message).toContain(words);
});

test.each([
  ["up", { initialMwh: 1 }, "energy"],
  ["down", { initialMwh: 4, capacityMwh: [5, 9] }, "room for energy"],
])("a store that lacks the energy for a brief %s product gets a diagnosis", async (direction, fields, limit) => {
  const product = { id: "R", direction, mw: 15, providers: ["B"], sustainMinutes: 5 };
  const scenario = { periodCount: 2, units: [], storage: [{ ...battery, ...fields }], reserves: [product] };
  const { outcome, diagnosis } = await solveChecked(scenario);
  expect(outcome).toBe("infeasible");
  expect(diagnosis[0].message).toContain(`"B" is held to 12 MW of it by its ${limit}, which must last 5 minutes`);
});

test.each([
  [{ salePrice: 5 }, { units: [] }, /Nothing may hold reserve "R"/],
  [{ percentOfDemand: 10 }, { demandMw: undefined, periodCount: 2 }, /asks for nothing, since there is no demand/],
  [{ mw: 1, sustainMinutes: 30 }, {}, /sustainMinutes of reserve "R" limit nothing/],
  [
    { mw: 1, allowsOffline: true, providers: ["B"] },
    { units: [{ ...running, offlineReserveMw: 5 }] },
    /"G" has offlineReserveMw, but provides no reserve that has allowsOffline/,
  ],
])("a field that can have no effect gets a warning: %j", (fields, rest, warning) => {
  const scenario = withReserves([{ id: "R", ...fields }], {}, { storage: [battery], ...rest });
  expect(inspectScenario(scenario).warnings).toEqual([expect.stringMatching(warning)]);
});
