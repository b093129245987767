import { describe, expect, test } from "vitest";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { solve } from "../../src/studies/solve.js";
import { plausibleFleet } from "../support/fleet.js";
import { METHODS, solveChecked } from "../support/solving.js";

describe.each(METHODS)("the %s method", (method) => {
  test("gives the same result for the same input, and leaves that input alone", async () => {
    const scenario = plausibleFleet(8, 10, 3);
    const first = await solve(scenario, { method });
    const second = await solve(scenario, { method });
    expect({ ...second, solver: null }).toEqual({ ...first, solver: null });
    expect(scenario).toEqual(plausibleFleet(8, 10, 3));
  });

  test("keeps a verified schedule and a valid bound wherever a cancel strikes", async () => {
    const scenario = plausibleFleet(8, 10, 3);
    let polls = 0;
    const best = await solveChecked(scenario, { method }, { shouldStop: () => ++polls < 0 });
    const outcomes = new Set();
    for (const share of [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]) {
      let left = share * polls;
      let seenCost = null;
      const onProgress = ({ totalCost }) => (seenCost = totalCost);
      const result = await solveChecked(scenario, { method }, { shouldStop: () => --left < 0, onProgress });
      outcomes.add(result.totalCost === null ? result.outcome : "schedule");
      expect(result.lowerBound ?? 0).toBeLessThanOrEqual(best.totalCost + 0.01);
      expect(result.totalCost ?? Infinity).toBeGreaterThanOrEqual(best.lowerBound - 0.01);
      expect(result.totalCost ?? Infinity).toBeLessThanOrEqual(seenCost ?? Infinity);
      if (result.outcome !== "optimal") expect(result.solver.stoppedBy).toBe("cancel");
    }
    expect([...outcomes]).toEqual(["noSolution", "schedule"]);
  });

  test("gives no made-up bound when it is stopped early", async () => {
    const units = [-10, 5].map((marginalCost) => ({
      id: `${marginalCost}`,
      minMw: 10,
      maxMw: 100,
      marginalCost,
      startupCost: 1,
    }));
    const scenario = { demandMw: [50], units };
    const results = [await solve(scenario, { method, timeLimitSeconds: 1e-9 })];
    for (let polls = 0; polls < 12; polls++) {
      let left = polls;
      results.push(await solve(scenario, { method }, { shouldStop: () => left-- <= 0 }));
    }
    for (const { lowerBound } of results) expect(lowerBound ?? -Infinity).toBeLessThanOrEqual(-499);
  });

  test("ends at the time limit with what it has, and every incumbent is verified", async () => {
    const scenario = plausibleFleet(150, 48);
    const incumbents = [];
    const options = { method, gap: 0, timeLimitSeconds: 2 };
    const result = await solveChecked(scenario, options, { onIncumbent: (found) => incumbents.push(found) });
    expect(result.solver.stoppedBy).toBe("timeLimit");
    expect(result.outcome).toBe(result.totalCost === null ? "noSolution" : "feasible");
    for (const incumbent of incumbents) {
      expect(verifyResult(scenario, incumbent)).toEqual([]);
      expect(result.totalCost).toBeLessThanOrEqual(incumbent.totalCost + 0.01);
      expect(incumbent.lowerBound ?? 0).toBeLessThanOrEqual(result.totalCost);
    }
  });

  test("treats ids that name JavaScript's own properties as plain text", async () => {
    const scenario = JSON.parse(`{
      "units": [{"id": "__proto__", "bus": "__proto__", "maxMw": 90, "marginalCost": 1},
                {"id": "constructor", "bus": "__proto__", "maxMw": 90, "marginalCost": 3}],
      "reserves": [{"id": "__proto__", "mw": 5}],
      "budgets": [{"id": "toString", "max": 20, "ratesPerMwh": {"__proto__": 1}}],
      "network": {"buses": [{"id": "__proto__", "demandMw": [50]}]}}`);
    const result = await solveChecked(scenario, { method });
    expect(result.totalCost).toBe(20 + 30 * 3);
    expect(JSON.stringify(result.prices.buses)).toBe('{"__proto__":[3]}');
  });
});

test("bad options are named", async () => {
  await expect(solve(plausibleFleet(1, 1), { timeLimit: 5 })).rejects.toThrow(
    '/options/timeLimit: Unknown field. Did you mean "timeLimitSeconds"?',
  );
});
