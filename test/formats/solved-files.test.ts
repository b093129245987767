import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenario, readScenarioFiles, solve } from "../../src/index.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { bytesAt, refusalOf, testCase } from "./support.js";

test.each(["basic", "one-unit", "six-hours"])("the Mosel sample %s gives the optimum in its comment", async (name) => {
  const bytes = bytesAt(`mosel/${name}.dat`);
  const [, optimum] = bytes.toString().match(/Optimum (\d+(?:\.\d+)?)/);
  expect((await solve(readScenario(bytes).scenario)).totalCost).toBeCloseTo(Number(optimum), 2);
});

test("a textbook case saved by a European spreadsheet costs the same as its JSON", async () => {
  const files = ["units.csv", "series.csv"].map((name) => ({ name, bytes: bytesAt(`european/${name}`) }));
  const { scenario, expect: expected } = testCase("textbook/six-hours-hot-starts");
  const fromTables = readScenarioFiles(files).scenario;
  expect(fromTables.units).toEqual(scenario.units);
  expect((await solve(fromTables)).totalCost).toBeCloseTo(expected.totalCost, 2);
});

if (hasShared()) {
  const sample = (name) => readScenario(readFileSync(`${sharedDir}unitcommitment-jl/${name}.json.gz`)).scenario;

  test.each([
    [1, [50, 50]],
    [2, [50, 60]],
    [3, [50, 70, 100]],
    [4, [50, 70, 90]],
  ])("lmp_simple_test_%i has the bus prices that UnitCommitment.jl expects", async (number, busPrices) => {
    const { prices } = await solve(sample(`lmp_simple_test_${number}`));
    expect(Object.values(prices.buses).flat()).toEqual(busPrices.map((price) => expect.closeTo(price, 4)));
  });

  test("aelmp_simple has the convex-hull price of unit X at full output", async () => {
    const { prices } = await solve(sample("aelmp_simple"), { pricing: "convexHull" });
    expect(prices.energy[0]).toBeCloseTo((11_360 + 30_000) / 180, 2);
  });

  const solvable = ["case14", "case14-fixed-status", "case14-profiled", "case14-sub-hourly", "ucjl-0.2", "ucjl-0.3"];
  test.each([...solvable, "case118-initcond"])("%s solves", async (name) => {
    expect((await solve(sample(name), { gap: 0.01 })).outcome).toBe("optimal");
  });

  test.each([
    ["case14-flex", "Flexiramp reserves are not supported"],
    ["case14-storage", "Charge efficiency: A value that varies over time is not supported"],
  ])("%s is refused for a named feature", (name, feature) => {
    expect(refusalOf(() => sample(name))).toContain(feature);
  });
}
