import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml } from "../../src/index.js";
import { resultToText } from "../../src/reports/result-text.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { expectOptimum } from "../support/optimum.js";
import { METHODS, solveChecked } from "../support/solving.js";

const fuelCurve = [
  { mw: 20, fuel: 100 },
  { mw: 60, fuel: 180 },
  { mw: 100, fuel: 340 },
];
const burning = (fields, rest = {}) => ({
  periodMinutes: 30,
  demandMw: [40, 80],
  fuels: [{ id: "gas", price: [2, 4], emissions: 0.5 }],
  emissionPrice: 10,
  units: [{ id: "G", minMw: 20, maxMw: 100, fuel: "gas", ...fields }],
  ...rest,
});

test.each([
  [{ fuel: "gass", heatRate: 2 }, "/fuel", /no fuel with the id "gass". Did you mean "gas"/],
  [{}, "/fuel", /needs heatRate or fuelCurve/],
  [{ fuel: undefined, heatRate: 2 }, "/heatRate", /Needs the unit's fuel/],
  [{ heatRate: 2, fuelCurve }, "/heatRate", /either heatRate or fuelCurve/],
  [{ heatRate: 2, segmentPrices: [5] }, "/segmentPrices", /with a fuel takes no segmentPrices/],
  [{ fuelCurve, quadraticCost: 1 }, "/quadraticCost", /either quadraticCost or fuelCurve/],
  [{ fuelCurve: fuelCurve.slice(0, 2) }, "/fuelCurve", /covers 20 to 60 MW, but must cover .* 20 to 100 MW/],
  [{ fuelCurve: fuelCurve.toReversed() }, "/fuelCurve/1/mw", /Outputs must rise/],
])("%j is a fault at its place", (fields, pointer, message) => {
  expect(inspectScenario(burning(fields)).faults).toEqual([
    { pointer: `/units/0${pointer}`, message: expect.stringMatching(message) },
  ]);
});

test("fuel and emissions are counted by period, charged to the unit, priced and shown", async () => {
  const scenario = burning({ fuelCurve, startupFuel: 10, marginalCost: 1 });
  const result = await expectOptimum(scenario, 60 + 80 * 7 + 130 * 9);
  expect(result.fuels).toEqual([
    { id: "gas", used: [80, 130], emissions: [40, 65], totalUsed: 210, totalEmissions: 105, cost: 1730 },
  ]);
  expect(result.costs).toMatchObject({ production: 60, fuel: 680, emissions: 1050, startup: 0 });
  expect(result.units[0]).toMatchObject({ fuelUsed: [80, 130], cost: 1790 });
  expect(result.prices.energy).toEqual([1 + 2 * 7, 1 + 4 * 9]);
  const rows = parse(resultToCsv(scenario, result), { columns: true });
  expect(rows.find(({ type }) => type === "fuel")).toMatchObject({ fuelUsed: "80", emissions: "40", price: "2" });
  expect(resultToText(scenario, result)).toMatch(/gas +210 +105 +1,730.00/);
  expect(resultToHtml(scenario, result)).toContain("Fuel and emissions");
  await expectOptimum(applyChanges(scenario, { fuels: [{ id: "gas", price: 0 }] }), 60 + 1050);
});

test("a limit on fuel that demand must break is diagnosed in the fuel's own unit", async () => {
  const constraints = [{ id: "pipe", terms: [{ id: "gas", quantity: "used" }], max: 100 }];
  const { diagnosis } = await expectOptimum(burning({ fuelCurve }, { constraints }), Infinity);
  expect(diagnosis).toMatchObject([{ code: "constraintNotMet", periodIndex: 1, amount: 30 }]);
});

test.each(METHODS)("a unit loses no opportunity by keeping to a priced limit on its fuel (%s)", async (method) => {
  const scenario = burning({ fuelCurve, mustRun: true });
  scenario.units.push({ id: "dear", maxMw: 100, marginalCost: 90 });
  scenario.constraints = [{ id: "cap", terms: [{ id: "gas", quantity: "emissions" }], max: 55 }];
  const { units, constraints } = await solveChecked(scenario, { method, pricing: "convexHull" });
  expect(units[0]).toMatchObject({ mw: [40, 70], lostOpportunityCost: 0 });
  expect(constraints[0].price[1]).toBeCloseTo((90 - 36) / 2);
});
