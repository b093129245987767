import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml, verifyResult } from "../../src/index.js";
import { resultToText } from "../../src/reports/result-text.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { expectOptimum } from "../support/optimum.js";
import { METHODS, solveChecked } from "../support/solving.js";

const reservoir = (id, fields) => ({ id, capacityMwh: 100, maxChargeMw: 0, maxDischargeMw: 50, ...fields });
const selling = (price, ...storage) => ({
  periodCount: price.length,
  units: [],
  markets: [{ id: "spot", price, maxSellMw: 1000, maxBuyMw: 1000 }],
  storage,
});

/** The upper lake must stay full and gets 80 MW, so it runs at 50 and spills 30. Half of the 80 arrive two hours later. */
const river = selling(
  [10, 20, 30, 40],
  reservoir("lower", { finalValuePerMwh: 35 }),
  reservoir("upper", { minMwh: 100, inflowMw: 80, downstream: { id: "lower", delayHours: 2, ratio: 0.5 } }),
);

test.each([
  [{ id: "lower", downstream: { id: "upper" } }, "/storage/1/downstream/id", /loop: "lower" to "upper" to "lower"/],
  [{ id: "lower", downstream: { id: "lower" } }, "/storage/0/downstream/id", /loop: "lower" to "lower"/],
  [{ id: "upper", downstream: { id: "spot" } }, "/storage/1/downstream/id", /no storage with the id "spot"/],
  [
    { id: "upper", downstream: { delayHours: 1.5 } },
    "/storage/1/downstream/delayHours",
    /not a whole number of periods/,
  ],
  [{ id: "upper", downstream: { delayHours: 1e8 } }, "/storage/1/downstream/delayHours", /more than 10000 periods/],
  [{ id: "upper", minDischargeMw: 51 }, "/storage/1/minDischargeMw", /above maxDischargeMw/],
  [{ id: "upper", finalMaxMwh: 60 }, "/storage/1/finalMaxMwh", /below the last minMwh/],
  [
    { id: "upper", minMwh: 0, initialMwh: 100, finalMaxMwh: 60 },
    "/storage/1/finalMaxMwh",
    /by default the initial level.*lower finalMinMwh/,
  ],
])("%j is a fault at its place", (change, pointer, message) => {
  const { faults } = inspectScenario(applyChanges(river, { storage: [change] }));
  expect(faults).toEqual([{ pointer, message: expect.stringMatching(message) }]);
});

test("discharge and spill go downstream, and water on its way has its value and is handed on", async () => {
  const result = await expectOptimum(river, -(50 * 100 + 50 * 40 + (160 - 50) * 35));
  const [lower, upper] = result.storage;
  expect(upper).toMatchObject({ spillMw: [30, 30, 30, 30], finalState: { initialMwh: 100 } });
  expect(lower).toMatchObject({
    levelMwh: [0, 0, 40, 30],
    finalValue: 3850,
    finalState: { initialMwh: 30, initialArrivalsMw: [40, 40] },
  });
  expect(lower.waterValue.slice(2)).toEqual([35, 35]);
  expect(upper.waterValue).toEqual([17.5, 17.5, 17.5, 17.5]);
  expect(result.costs.storedEnergy).toBe(-3850);
});

test.each([1, 2, 3])("windows of %d periods hand the water on", async (periods) => {
  expect((await solveChecked(river, { window: { periods } })).profit).toBe(10_850);
});

test("a rolling horizon comes down to finalMaxMwh in time", async () => {
  const lake = reservoir("lake", { initialMwh: 100, maxDischargeMw: 30, finalMaxMwh: 10, finalValuePerMwh: 99 });
  const result = await solveChecked(selling([5, 5, 5, 5], lake), { window: { periods: 1 } });
  expect(result).toMatchObject({ outcome: "optimal", storage: [{ finalState: { initialMwh: 10 } }] });
});

test.each([
  [/"upper" breaks its balance in period 1/, ({ storage }) => storage[1].spillMw.fill(40, 0, 1)],
  [/"lower" breaks its balance in period 3/, ({ storage }) => storage[0].levelMwh.fill(41, 2, 3)],
  [
    /"upper" breaks minDischargeMw/,
    (_, { storage }) => Object.assign(storage[1], { minDischargeMw: 51, maxDischargeMw: 60 }),
  ],
  [/"lower" breaks finalMaxMwh/, (_, { storage }) => Object.assign(storage[0], { finalMaxMwh: 29 })],
  [/"upper" breaks inflowMw/, (_, { storage }) => Object.assign(storage[1], { inflowMw: 29 })],
])("the verifier finds %s", async (message, tamper) => {
  const scenario = structuredClone(river);
  const result = await solveChecked(scenario);
  tamper(result, scenario);
  expect(verifyResult(scenario, result).join("\n")).toMatch(message);
});

test("a result from before spill was reported still verifies and prints", async () => {
  const result = await solveChecked(river);
  const storage = result.storage.map(({ spillMw, waterValue, finalState, ...older }) => older);
  expect(verifyResult(river, { ...result, storage })).toEqual([]);
  for (const write of [resultToCsv, resultToHtml, resultToText])
    expect(write(river, { ...result, storage }).split("<noscript>")[0]).not.toMatch(/NaN|undefined/);
});

test.each(METHODS)("the %s method's diagnosis names a least load and an end limit", async (method) => {
  const turbine = reservoir("lake", { initialMwh: 100, finalMinMwh: 0, minDischargeMw: 40 });
  const short = await solveChecked({ demandMw: [10], units: [], storage: [turbine] }, { method });
  expect(short.diagnosis[0].message).toContain('"lake" is idle, since it discharges at no less than 40 MW');
  const full = await solveChecked(selling([1], { ...turbine, finalMaxMwh: 20 }), { method });
  expect(full.diagnosis).toMatchObject([{ code: "storageTargetNotMet", ids: ["lake"], amount: 30 }]);
});

test("the writers show levels, spill and water values", async () => {
  const result = await solveChecked(river);
  expect(resultToText(river, result)).toMatch(/lower MWh +upper MWh +Spill/);
  expect(resultToText(river, result)).toMatch(/lower +50 +2,000.00 +-3,850.00 +5,850.00/);
  expect(resultToHtml(river, result)).toContain("Chart of Spill (MW) by period: Spill: upper");
  const rows = parse(resultToCsv(river, result), { columns: true });
  expect(rows.find(({ id }) => id === "upper")).toMatchObject({ spillMw: "30", waterValue: "17.5" });
});

test("water that has no use is spilled only once the store is full", async () => {
  const weir = reservoir("weir", { initialMwh: 10, inflowMw: 80 });
  const { storage } = await expectOptimum(selling([5, 5, 5, 5], weir), -1000);
  expect(storage[0]).toMatchObject({ levelMwh: [40, 70, 100, 100], spillMw: [0, 0, 0, 30] });
});
