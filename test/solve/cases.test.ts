import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectNear, METHODS, rounded, solveChecked } from "../support/solving.js";

const casesDir = new URL("../cases/", import.meta.url);
const names = readdirSync(casesDir, { recursive: true }).filter((name) => name.endsWith(".json"));

describe.each(METHODS)("the %s method", (method) => {
  test.each(names.sort())("gives the answer of %s", async (name) => {
    const { scenario, expect: expected } = JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));
    const result = await solveChecked(scenario, { method });

    expect(result.outcome).toBe(expected.outcome);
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
    expect(rounded(result.prices)).toMatchObject(rounded(expected.prices ?? {}));
  });
});
