import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectNear, METHODS, rounded, solveChecked } from "../support/solving.js";

const casesDir = new URL("../cases/", import.meta.url);
const names = readdirSync(casesDir, { recursive: true }).filter((name) => name.endsWith(".json"));

/** The direct method takes long to prove these, so it is only asked to bracket their cost. */
const HARD_TO_PROVE = ["textbook/ten-unit-day.json"];
const caseOf = (name) => JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));

/** A case gives prices to the cent, and null where a price is not unique. */
function expectPrices(actual, expected) {
  if (typeof expected === "number")
    expectNear(actual, expected, Number.isInteger(100 * expected) && !Number.isInteger(expected) ? 0.005 : 1e-4);
  else if (typeof expected !== "object") expect(actual).toBe(expected);
  else for (const [key, value] of Object.entries(expected ?? {})) expectPrices(actual[key], value);
}

test.each(HARD_TO_PROVE)("the direct method brackets the cost of %s", async (name) => {
  const { scenario, expect: expected } = caseOf(name);
  const result = await solveChecked(scenario, { method: "direct", gap: 0.01 });
  expect(result.outcome).toBe("optimal");
  expect(result.lowerBound).toBeLessThanOrEqual(expected.totalCost + 0.005);
  expect(result.totalCost).toBeGreaterThanOrEqual(expected.totalCost - 0.005);
});

describe.each(METHODS)("the %s method", (method) => {
  const proven = names.filter((name) => method !== "direct" || !HARD_TO_PROVE.includes(name));
  test.each(proven.sort())("gives the answer of %s", async (name) => {
    const { scenario, options, expect: expected } = caseOf(name);
    const result = await solveChecked(scenario, { ...options, method });

    // A rolling run may prove what a case only asks to be feasible.
    expect([expected.outcome, options?.window && "optimal"]).toContain(result.outcome);
    if (expected.outcome === "infeasible") {
      expect(result).toMatchObject({ totalCost: null, lowerBound: null, gap: null, units: [] });
      expect(result.diagnosis[0]).toMatchObject(expected.diagnosis?.[0] ?? {});
      return;
    }
    const byUnit = (field) => Object.fromEntries(result.units.map((unit) => [unit.id, unit[field]]));
    expectNear(result.totalCost, expected.totalCost, 0.005 + 1e-6 * Math.abs(expected.totalCost));
    expect(result.lowerBound).toBeLessThanOrEqual(expected.totalCost + 0.005);
    expect(byUnit("on")).toMatchObject(expected.on ?? {});
    expect(rounded(byUnit("makeWhole"))).toMatchObject(rounded(expected.makeWhole ?? {}));
    expectPrices(result.prices, expected.prices ?? {});
  });
});
