import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml, verifyResult } from "../../src/index.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { sizeFaults } from "../../src/scenario/size.js";
import { expectOptimum } from "../support/optimum.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

const cheap = { id: "cheap", maxMw: 100, marginalCost: 10 };
const dear = { id: "dear", maxMw: 100, marginalCost: 50 };
const energy = [{ id: "cheap", quantity: "mwh" }];
const withRule = (rule, periods = 4, units = [cheap, dear]) => ({
  demandMw: Array(periods).fill(50),
  units,
  constraints: [{ id: "rule", terms: energy, ...rule }],
});

test.each([
  [
    { max: 1, terms: [{ id: "chep", quantity: "mw" }] },
    "/terms/0/id",
    /no unit, .* with the id "chep". Did you mean "cheap"/,
  ],
  [{ max: 1, terms: [{ id: "cheap", quantity: "flowMw" }] }, "/terms/0/quantity", /Use mw, mwh, on, starts, up/],
  [{ max: 1, terms: [{ id: "cheap", quantity: "mw", factor: [1, 2] }] }, "/terms/0/factor", /2 values.* 4 periods/],
  [{ max: 1, terms: [] }, "/terms", /not be empty/],
  [{}, "", /Give min, max or both/],
  [{ max: [1, 2, 3, 4], blockPeriods: 3 }, "/max", /4 values, but the 4 periods make 2 blocks/],
  [{ min: [1, 5], max: 4, blockPeriods: 2 }, "/min/1", /min \(5\) is above max \(4\) in block 2/],
  [{ max: 1, blockPeriods: 0 }, "/blockPeriods", /at least 1/],
])("%j is a fault at its place", (rule, pointer, message) => {
  expect(inspectScenario(withRule(rule)).faults).toEqual([
    { pointer: `/constraints/0${pointer}`, message: expect.stringMatching(message) },
  ]);
});

test("the result has each block's sum, violation and price", async () => {
  const result = await expectOptimum(
    withRule({ max: [40, 200, 20], blockPeriods: 2, firstBlockPeriods: 1, violationCost: 25 }),
    3000,
  );
  expect(result.constraints).toEqual([
    { id: "rule", value: [50, 100, 50], violation: [10, 0, 30], price: [25, 0, 25] },
  ]);
  expect(result.periodCosts).toEqual([750, 500, 500, 1250]);
  expect(result.warnings).toEqual(['Constraint "rule" is missed in 2 of its 3 blocks, by 40 in all.']);
  const floor = await expectOptimum(withRule({ min: 20, terms: [{ id: "dear", quantity: "mw" }] }, 1), 1300);
  expect(floor.constraints[0].price).toEqual([-40]);
});

test("a line and a unit may share an id, and like resources that a flow tells apart are not pooled", async () => {
  const wind = (bus) => ({ id: `wind ${bus}`, bus, maxMw: 100 });
  const scenario = {
    network: {
      buses: [{ id: "a" }, { id: "b", demandMw: [120] }],
      lines: [{ id: "dear", from: "a", to: "b", reactance: 1 }],
    },
    units: [{ ...dear, bus: "b" }],
    renewables: [wind("a"), wind("b")],
    constraints: [{ id: "interface", terms: [{ id: "dear", quantity: "flowMw" }], max: 15 }],
  };
  expect((await expectOptimum(scenario, 250)).prices.buses).toEqual({ a: [0], b: [50] });
});

test("like units that a rule tells apart are not counted together", async () => {
  const twins = ["x", "y", "z"].map((id) => ({ ...cheap, id, minMw: 10, noLoadCost: 7 }));
  const result = await expectOptimum(withRule({ min: 1, terms: [{ id: "z", quantity: "on" }] }, 2, twins), 1014);
  expect(result.units.map(({ on }) => on[0])).toEqual([0, 0, 1]);
});

test("a unit that a rule keeps on loses no opportunity at convex-hull prices, which pay for its status", async () => {
  const scenario = withRule({ min: 1, terms: [{ id: "dear", quantity: "on" }] }, 1, [
    cheap,
    { ...dear, noLoadCost: 30 },
  ]);
  const { units, constraints } = await solveChecked(scenario, { pricing: "convexHull" });
  expect(constraints[0].price[0]).toBeLessThanOrEqual(-30);
  expect(units.map(({ lostOpportunityCost }) => lostOpportunityCost)).toEqual([0, 0]);
});

describe.each(METHODS)("by the %s method, the diagnosis names", (method) => {
  test("a rule that demand breaks", async () => {
    const { diagnosis } = await solveChecked(withRule({ max: [100, 70], blockPeriods: 2 }, 4, [cheap]), { method });
    const message =
      'Constraint "rule" allows at most 70 over periods 3 to 4, but with demand served the closest schedule found has 100: 30 over.';
    expect(diagnosis).toEqual([{ code: "constraintNotMet", periodIndex: 2, ids: ["rule"], amount: 30, message }]);
  });

  test("a rule that its terms cannot reach, in a large scenario", async () => {
    const terms = [cheap, dear].map(({ id }) => ({ id, quantity: "on" }));
    const min = Array(300).fill(1).with(7, 3);
    const { diagnosis } = await solveChecked(withRule({ terms, min }, 300), { method });
    expect(diagnosis.map(({ message }) => message)).toEqual([
      'Constraint "rule" needs at least 3 in period 8, but its terms come to at most 2: 1 short.',
    ]);
  });
});

test("the verifier holds a result to a rule that it was not solved with", async () => {
  const result = await solveChecked(withRule({ max: 150, blockPeriods: 3 }));
  expect(verifyResult(withRule({ max: 149.9, blockPeriods: 3 }), result)).toEqual([
    'Constraint "rule" breaks max in period 1: its sum up to period 3 is 150, above 149.9.',
  ]);
});

test("a variant changes a rule by its id", async () => {
  const variant = applyChanges(withRule({ max: 100 }), { constraints: [{ id: "rule", max: 30 }] });
  await expectOptimum(variant, 4 * 1300);
});

describe("in a rolling horizon", () => {
  test("a block that spans windows is used up, and has its price", async () => {
    const result = await solveChecked(withRule({ max: [90, 90, 10], blockPeriods: 3 }, 7), { window: { periods: 2 } });
    expect(result.constraints[0]).toMatchObject({ value: [90, 90, 10] });
    for (const price of result.constraints[0].price) expectNear(price, 40, 1.2);
    expect(result.totalCost).toBe(190 * 10 + 160 * 50);
  });

  test("a floor is met before an outage that takes the rest of its block", async () => {
    const units = [cheap, { ...dear, maxMw: [100, 100, 0, 0] }];
    const scenario = withRule({ terms: [{ id: "dear", quantity: "mwh" }], min: 80, blockPeriods: 4 }, 4, units);
    expect((await solveChecked(scenario, { window: { periods: 1 } })).constraints[0].value).toEqual([80]);
  });

  test("a run that ends within a block does not hold that block to its floor", async () => {
    const scenario = { ...withRule({ min: 150, blockPeriods: 4 }), demandMw: [50, 50, 50, 900] };
    const result = await solveChecked(scenario, { window: { periods: 2 } });
    expect(result).toMatchObject({ outcome: "infeasible", constraints: [{ value: [100], violation: [0] }] });
    expect(resultToHtml(scenario, result)).toContain("Constraints");
  });
});

test("the CSV gives a block's figures in its first period, and the report says where a rule binds", async () => {
  const scenario = withRule({ max: [200, 30], blockPeriods: 3 });
  const result = await solveChecked(scenario);
  const rows = parse(resultToCsv(scenario, result), { columns: true }).filter(({ type }) => type === "constraint");
  expect(rows.map(({ value, price }) => [value, price])).toEqual([
    ["150", "0"],
    ["", ""],
    ["", ""],
    ["30", "40"],
  ]);
  expect(
    resultToHtml(scenario, result)
      .replace(/<[^>]+>/g, " ")
      .replace(/\s+/g, " "),
  ).toContain("rule 30 150 0 40.00 4");
});

test("terms count towards the size limits, and buses and lines weigh little", () => {
  const many = (count) => Array(count).fill({});
  const network = { buses: [{ demandMw: Array(36).fill(1) }, ...many(13_658)], lines: many(20_467) };
  expect(sizeFaults({ units: many(4092), reserves: many(1), network })).toEqual([]);
  expect(sizeFaults({ units: many(4092), network, constraints: [{ terms: many(300_000) }] })).toHaveLength(1);
});
