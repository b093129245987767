import { expect, test } from "vitest";
import { readBatch } from "../../src/http/tasks/read-batch.js";
import { readJob, TooHeavyError } from "../../src/http/tasks/read-job.js";
import { DEFAULT_MAX_BATCH_UNIT_PERIODS, DEFAULT_SIZE_LIMITS, sizeFaults, sizeOf } from "../../src/scenario/size.js";

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const units = (count, fields = {}) => many(count, (index) => ({ id: `u${index}`, maxMw: 999, ...fields }));
const futures = (count) => many(count, (index) => ({ id: `f${index}`, probability: 1 / count }));
const limits = {
  ...DEFAULT_SIZE_LIMITS,
  maxBatchUnitPeriods: DEFAULT_MAX_BATCH_UNIT_PERIODS,
  maxBodyBytes: 2 ** 26,
  maxJsonDepth: 32,
  maxTimeLimitSeconds: 300,
};
const inputOf = (body, more = {}) => ({ kind: "solve", body: Buffer.from(JSON.stringify(body)), limits, ...more });

test.each([
  ["costCurve", (mw) => ({ mw, cost: mw })],
  ["fuelCurve", (mw) => ({ mw, fuel: mw })],
  ["segmentPrices", (price) => price],
  ["startupTiers", (hoursOff) => ({ hoursOff, cost: 1 })],
])("the entries of %s count toward the size", (field, entry) => {
  const scenarioWith = (count) => ({ periodCount: 1000, units: units(40, { [field]: many(count, entry) }) });
  expect(sizeOf(scenarioWith(10)).resources).toBe(40);
  expect(sizeFaults(scenarioWith(1000), undefined)[0].message).toContain("4000 resources × 1000 periods");
});

test("so do the entries of a dictionary", () => {
  const ratesPerMwh = Object.fromEntries(units(100).map(({ id }) => [id, 1]));
  const budgets = many(50, (index) => ({ id: `b${index}`, ratesPerMwh }));
  expect(sizeOf({ periodCount: 1, units: units(100), budgets }).resources).toBe(100 + 50 * 10);
});

test("a series counts by its periods alone", () => {
  const series = many(1000, () => 1);
  const scenario = { demandMw: series, units: units(3, { maxMw: series, commitment: series }) };
  expect(sizeOf(scenario)).toEqual({ resources: 3, futures: 1, periods: 1000 });
});

test.each([
  ["futures", { scenario: { demandMw: [1], units: units(60), futures: futures(50) } }],
  ["periods", { scenario: { periodCount: 100_000, units: units(1) }, options: { window: { periods: 24 } } }],
])("a small body with many %s is left to a thread", (_, body) => {
  expect(() => readJob(inputOf(body, { mustBeQuick: true }))).toThrow(TooHeavyError);
  expect(readJob(inputOf(body)).faults).toEqual([]);
});

test("a batch counts its cases times their size, whether the scenario or the changes bring it", () => {
  const batchOf = (count, scenario, changes) => {
    const cases = many(count, (index) => ({ id: `c${index}`, changes }));
    return readBatch(inputOf({ scenario: { demandMw: [1], units: units(200), ...scenario }, cases }));
  };
  expect(batchOf(10_000, {}, {}).caseIds).toHaveLength(10_000);
  expect(() => batchOf(10_000, { futures: futures(200) }, {})).toThrow("MAX_BATCH_UNIT_PERIODS");
  expect(() => batchOf(300, {}, { futures: futures(200) })).toThrow("MAX_BATCH_UNIT_PERIODS");
  expect(() => batchOf(1000, {}, { periodCount: 2000 })).toThrow("MAX_BATCH_UNIT_PERIODS");
});
