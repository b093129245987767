import { readFileSync } from "node:fs";
import highsLoader from "highs";
import { describe, expect, test } from "vitest";
import { resultToHtml } from "../../src/reports/html/report.js";
import { resultToCsv } from "../../src/reports/result-csv.js";
import { resultToText } from "../../src/reports/result-text.js";
import { applyChanges } from "../../src/scenario/changes.js";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { explain } from "../../src/studies/explain/explain.js";
import { exportMps } from "../../src/studies/export.js";
import { checkSchedule } from "../../src/studies/solve.js";
import { forAll } from "../support/random.js";
import { randomFutures } from "../support/random-futures.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

const wind = (id, probability, maxMw) => ({ id, probability, changes: { renewables: [{ id: "W", maxMw }] } });
/** G costs 400 + 1200 in the wind, and 400 + 2400 in the calm. Without it, the calm sheds 80 MW at 500. */
const calm = {
  demandMw: [100],
  unservedEnergyCost: 500,
  renewables: [{ id: "W", maxMw: 100 }],
  units: [{ id: "G", minMw: 40, maxMw: 100, marginalCost: 30, startupCost: 400 }],
  futures: [wind("<calm>", 0.1, 20), wind("windy", 0.9, 110)],
};
const risk = { weight: 0.5, level: 0.8 };

test("with risk, the terminal shows how the costs by kind lead to the total", async () => {
  const scenario = { ...calm, risk };
  const text = resultToText(scenario, await solveChecked(scenario));
  expect(text).toMatch(/Expected cost +\$1,720.00\nCVaR +\$2,200.00\nTotal cost +\$1,960.00/);
});

test("the top level has expected costs and the likeliest dispatch, and each future its own prices", async () => {
  const result = await solveChecked({ ...calm, risk });
  expect(result).toMatchObject({
    totalCost: 1960,
    expectedCost: 1720,
    cvar: 2200,
    costs: { production: 1320, startup: 400 },
    periodCosts: [1720],
    units: [{ on: [1], mw: [40] }],
    prices: { energy: [0] },
    futures: [
      { id: "<calm>", probability: 0.1, totalCost: 2800, units: [{ mw: [80] }], prices: { energy: [30] } },
      { id: "windy", probability: 0.9, totalCost: 1600, renewables: [{ curtailedMw: [50] }] },
    ],
  });
});

test.each(METHODS)("a future outside the tail still gets its best schedule, by the %s method", async (method) => {
  const units = [{ ...calm.units[0], fastStart: true }];
  const result = await solveChecked({ ...calm, units, risk: { weight: 1, level: 0.95 } }, { method, pricing: "none" });
  expect(result.futures.map(({ totalCost }) => totalCost)).toEqual([2800, 0]);
});

test("the verifier checks each future, the sharing and the totals", async () => {
  const fast = await solveChecked({ ...calm, units: [{ ...calm.units[0], fastStart: true }] });
  expect(verifyResult(calm, fast)).toEqual([expect.stringMatching(/"<calm>".*"G" is on in period 1, but off/)]);
  const result = await solveChecked(calm);
  expect(verifyResult(calm, { ...result, totalCost: 1700 })).toEqual([expect.stringMatching(/1720, not 1700/)]);
  expect(verifyResult(calm, { ...result, futures: result.futures.slice(1) })).toHaveLength(1);
  const broken = structuredClone(result);
  broken.futures[0].units[0].mw = [70];
  expect(verifyResult(calm, broken)[0]).toMatch(/^In future "<calm>"/);
});

describe.each(METHODS)("the diagnosis of the %s method", (method) => {
  const { unservedEnergyCost, ...hard } = calm;

  test("names a future that fails on its own", async () => {
    const { diagnosis } = await solveChecked({ ...hard, demandMw: [130] }, { method });
    expect(diagnosis).toMatchObject([{ code: "demandNotMet", future: "<calm>", periodIndex: 0, amount: 10 }]);
  });

  test("tells when only the shared commitment is at fault", async () => {
    const futures = [calm.futures[0], { id: "low", probability: 0.9, changes: { demandMw: [30] } }];
    const { outcome, diagnosis } = await solveChecked({ ...hard, futures }, { method });
    expect(outcome).toBe("infeasible");
    expect(diagnosis).toMatchObject([
      { future: "<calm>", amount: 80, message: expect.stringMatching(/no one commitment/) },
    ]);
  });
});

test("hedging is measured against the mean future's commitment", async () => {
  expect((await solveChecked(calm, { hedging: true })).hedging).toEqual({
    meanFutureCost: 0,
    meanCommitmentCost: 4000,
    gain: 2280,
    gainBounds: [2280, 2280],
    infeasibleFutures: [],
  });
  const { hedging } = await solveChecked({ ...calm, unservedEnergyCost: undefined }, { hedging: true });
  expect(hedging).toMatchObject({ meanCommitmentCost: null, gain: null, infeasibleFutures: ["<calm>"] });
});

test("a variant may change the probabilities", async () => {
  const base = await solveChecked(calm);
  const futures = [
    { id: "<calm>", probability: 0.01 },
    { id: "windy", probability: 0.99 },
  ];
  const { comparison } = await solveChecked(applyChanges(calm, { futures }), {}, { base });
  expect(comparison).toMatchObject({ costChange: 400 - 1720, changedUnits: [{ id: "G", turnedOff: [0] }] });
});

test("an explanation reverses a unit in every future", async () => {
  const { explanation, totalCost } = await explain(calm, await solveChecked(calm), { unit: "G", periodIndex: 0 });
  expect(explanation.reason).toBe("cheaper");
  expect(totalCost).toBe(4000);
});

test("the exported MILP has the same optimum", async () => {
  const model = (await highsLoader()).createModel({ format: "mps", data: await exportMps({ ...calm, risk }) });
  model.options.set("output_flag", false);
  model.run();
  expect(model.getObjectiveValue()).toBeCloseTo(1960);
  model.dispose();
});

test("the writers show every future", async () => {
  const scenario = { ...calm, unservedEnergyCost: 100 };
  const result = await solveChecked(scenario, { hedging: true });
  const [header, ...rows] = resultToCsv(scenario, result)
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
  const cells = (row) => ["future", "probability", "unservedMw"].map((name) => row[header.indexOf(name)]);
  expect(rows.filter((row) => row.includes("system")).map(cells)).toEqual([
    ["<calm>", "0.1", "80"],
    ["windy", "0.9", "0"],
  ]);
  const page = resultToHtml(scenario, result);
  for (const text of ["Spread over the futures", "Sheds in periods", "Hedging gains", "&#60;calm&#62;"]) {
    expect(page).toContain(text);
  }
  expect(page).not.toContain("<calm>");
  expect(resultToText(scenario, result)).toMatch(/<calm> +10.0% +8,000.00 +80 +0/);
});

describe("a check", () => {
  test("dispatches a commitment in every future", async () => {
    const result = await checkSchedule({ ...calm, risk }, { units: [{ id: "G", on: [1] }] });
    expect(result).toMatchObject({ totalCost: 1960, check: { valid: true }, futures: [{ totalCost: 2800 }, {}] });
  });

  test("chooses a status that is left out for all futures together", async () => {
    expect(await checkSchedule(calm, { units: [{ id: "G" }] })).toMatchObject({ totalCost: 1720 });
  });

  test("names the future of each violation", async () => {
    const off = await checkSchedule({ ...calm, unservedEnergyCost: undefined }, { units: [{ id: "G", on: [0] }] });
    expect(off.check.violations).toMatchObject([{ rule: "balance", future: "<calm>" }]);
    const futures = [{ id: "<calm>", units: [{ id: "G", on: [1] }] }];
    const split = await checkSchedule(calm, { units: [{ id: "G", on: [0] }], futures });
    expect(split.check.violations).toMatchObject([{ rule: "fastStart", ids: ["G"], future: "<calm>" }]);
  });

  test("passes a result, but not one whose top level has been changed", async () => {
    const result = await solveChecked(calm);
    expect(await checkSchedule(calm, result)).toMatchObject({ totalCost: 1720, check: { valid: true } });
    const changed = { ...result, units: [{ ...result.units[0], mw: [45] }] };
    expect((await checkSchedule(calm, changed)).check.violations).toMatchObject([{ rule: "futures", limit: 45 }]);
  });

  test("points at a bad entry", async () => {
    const units = [{ id: "G", on: [1] }];
    const futures = [{ id: "wndy" }, { id: "windy", units: [{ id: "G", mw: [1, 2] }] }];
    await expect(checkSchedule(calm, { units, futures })).rejects.toMatchObject({
      faults: [{ pointer: "/schedule/futures/0/id" }, { pointer: "/schedule/futures/1/units/0/mw" }],
    });
  });
});

describe("a rolling horizon", () => {
  test("starts every future's window from the likeliest's state", async () => {
    const store = { id: "S", capacityMwh: 50, maxChargeMw: 50, maxDischargeMw: 50 };
    const units = [{ id: "G", maxMw: 100, marginalCost: [50, 30] }];
    const futures = [wind("calm", 0.3, [10, 0]), wind("windy", 0.7, [40, 0])];
    const scenario = { ...calm, demandMw: [10, 30], units, storage: [store], futures };
    const result = await solveChecked(scenario, { window: { periods: 1, lookaheadPeriods: 1 } });
    expect(result).toMatchObject({ totalCost: 0, rolling: { complete: true } });
    expect(result.futures[0].storage[0]).toMatchObject({ dischargeMw: [0, 30] });
    expect(result.warnings).toContainEqual(expect.stringMatching(/likeliest future, "windy".*may not join up/));
  });

  test("gives a valid result, and the same one after resuming", async () => {
    const options = { window: { periods: 2, lookaheadPeriods: 1 } };
    const tally = await forAll(
      8,
      (random) => randomFutures(random, { units: 2, periods: 5, slack: 0.9 }),
      async (scenario) => {
        const saved = [];
        const onWindow = (window) => saved.splice(window.index, Infinity, window);
        const result = await solveChecked(scenario, options, { onWindow });
        if (!result.rolling.complete) return "unfinished";
        const resumed = await solveChecked(scenario, options, { resumeFrom: saved });
        expect(resumed.futures).toEqual(result.futures);
        return "complete";
      },
    );
    expect(tally.complete).toBeGreaterThan(2);
  });
});

test.each(["one-quantity-for-all-futures", "curve-rises-with-the-price", "reserve-is-sold-ahead"])(
  "a check of the statuses alone keeps to the bids of %s, and trades made with hindsight break them",
  async (name) => {
    const { scenario } = JSON.parse(readFileSync(new URL(`../cases/bids/${name}.json`, import.meta.url), "utf8"));
    const solved = await solveChecked(scenario);
    const filled = await checkSchedule(scenario, { units: scenario.units.map(({ id }) => ({ id })) });
    expect(filled.check.valid).toBe(true);
    expectNear(filled.totalCost, solved.totalCost);

    const free = JSON.parse(JSON.stringify(scenario, (key, value) => (key === "bidding" ? undefined : value)));
    const withHindsight = await checkSchedule(scenario, await solveChecked(free));
    expect(withHindsight.check.violations.map(({ rule }) => rule)).toContain("bidding");
  },
);

test("a check leaves a unit free in the future in which it trips", async () => {
  const scenario = {
    demandMw: [50, 50, 50],
    units: [
      { id: "A", minMw: 10, maxMw: 100, marginalCost: 10, initialStatusHours: 5 },
      { id: "B", minMw: 10, maxMw: 100, marginalCost: 30 },
    ],
    futures: [
      { id: "trip", probability: 0.6, changes: { units: [{ id: "A", forcedOutages: [{ periodIndex: 1 }] }] } },
      { id: "calm", probability: 0.4, changes: {} },
    ],
  };
  const filled = await checkSchedule(scenario, { units: [{ id: "A" }, { id: "B", on: [0, 1, 1] }] });
  expect(filled.check.valid).toBe(true);
  expectNear(filled.totalCost, (await solveChecked(scenario)).totalCost);
});
