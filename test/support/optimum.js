import { expect } from "vitest";
import { expectNear, METHODS, solveChecked } from "./solving.js";

/** Each method must prove this optimum, with no bound above it on the way. Returns the last one's result. */
export async function expectOptimum(scenario, cost, methods = METHODS, referenceError = 0) {
  const allowed = 1e-4 + 2e-6 * Math.abs(cost);
  let result;
  for (const method of methods) {
    const bounds = [];
    result = await solveChecked(scenario, { method }, { onProgress: ({ lowerBound }) => bounds.push(lowerBound) });
    expect(result.outcome, method).toBe(cost === Infinity ? "infeasible" : "optimal");
    if (cost === Infinity) continue;
    expectNear(result.totalCost, cost - referenceError / 2, allowed + referenceError / 2);
    for (const bound of [...bounds, result.lowerBound]) expect(bound ?? cost).toBeLessThanOrEqual(cost + allowed);
  }
  return result;
}

/** The decomposition must prove what the direct method does. */
export async function expectMethodsToAgree(scenario) {
  const direct = await solveChecked(scenario, { method: "direct" });
  expect(["optimal", "infeasible"]).toContain(direct.outcome);
  return expectOptimum(scenario, direct.totalCost ?? Infinity, ["decomposition"]);
}
