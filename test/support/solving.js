import { expect } from "vitest";
import { resultSchema } from "../../src/parts/common/result.js";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { solve } from "../../src/studies/solve.js";

export const METHODS = ["direct", "decomposition"];

export function expectNear(actual, expected, allowed = 1e-4 + 2e-6 * Math.abs(expected)) {
  expect(Math.abs(actual - expected), `${actual} should be ${expected}`).toBeLessThanOrEqual(allowed);
}

/** A deep copy rounded to four decimals, for comparing with exact figures. */
export const rounded = (value) =>
  JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "number" ? Number(item.toFixed(4)) : item)));

/** Solves to a gap of 1e-6, and checks what holds for every result: its shape, no noise, and the verifier's word. */
export async function solveChecked(scenario, options = {}, controls = {}) {
  const result = await solve(scenario, { gap: 1e-6, ...options }, controls);
  expect(resultSchema.safeParse(result).error).toBeUndefined();
  JSON.stringify(result, (key, value) => {
    const isNoise = Object.is(value, -0) || (typeof value === "number" && value !== 0 && Math.abs(value) < 1e-10);
    if (isNoise) throw new Error(`The result holds solver noise: ${key} is ${value}`);
    return value;
  });
  if (result.totalCost !== null) expect(verifyResult(scenario, result)).toEqual([]);
  return result;
}
