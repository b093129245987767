import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { stitch } from "../../src/core/stitch.js";
import { sliceScenario } from "../../src/scenario/slice.js";
import { reportSchedule, scheduleIn } from "../../src/schedule/to-result.js";
import { Verifier } from "../../src/schedule/verify.js";
import { solve } from "../../src/studies/solve.js";
import { plausibleFleet } from "../support/fleet.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

const anyScenario = (random) => randomScenario(random, { units: random.int(1, 3), periods: 7, slack: 0.95 });
const casesDir = new URL("rolling-cases/", import.meta.url);
const cheap = { id: "cheap", maxMw: 100, marginalCost: 10 };
const dear = { id: "dear", maxMw: 100, marginalCost: 50 };
const flat = (periods, mw = 50) => Array(periods).fill(mw);

test("a rolling run is infeasible only if the whole is, passes the verifier, and never beats the optimum", async () => {
  const twoUnitsAtMost = (random) => randomScenario(random, { units: random.int(1, 2), periods: 7, slack: 0.95 });
  const tally = await forAll(15, twoUnitsAtMost, async (scenario, random) => {
    const window = { periods: random.pick([1, 1, 2, 3, 5, 8]), lookaheadPeriods: random.pick([undefined, 0, 1, 3, 7]) };
    const result = await solveChecked(scenario, { window, method: random.pick(METHODS) });
    const whole = await solveChecked(scenario);
    expect(result.outcome === "infeasible").toBe(whole.outcome === "infeasible");
    if (result.outcome === "infeasible") return "infeasible";
    expect(result.rolling).toMatchObject({ complete: true, periodsSolved: 7 });
    expect(result.rolling.windows).toHaveLength(Math.ceil(7 / window.periods));
    expect(result.prices.energy).toHaveLength(7);
    expect(result.lowerBound ?? -Infinity).toBeLessThanOrEqual(whole.totalCost + 1e-3);
    expect(result.totalCost).toBeGreaterThanOrEqual(whole.lowerBound - 1e-3);
    const seesAll = window.periods + (window.lookaheadPeriods ?? 0) >= 7;
    if (seesAll) expectNear(result.totalCost, whole.totalCost, 1e-3 + 1e-5 * Math.abs(whole.totalCost));
    return "feasible";
  });
  expect(tally.feasible).toBeGreaterThan(7);
});

test("so it is where a hard balance lets short windows corner themselves", async () => {
  const tight = (random) => ({
    ...randomScenario(random, { units: 3, periods: 5, richness: 0.2, slack: 1 }),
    unservedEnergyCost: undefined,
  });
  const tally = await forAll(25, tight, async (scenario) => {
    const result = await solveChecked(scenario, { window: { periods: 1 } });
    const whole = await solveChecked(scenario, { gap: 1 });
    expect(result.outcome === "infeasible").toBe(whole.outcome === "infeasible");
    expect(result.rolling.complete).toBe(result.outcome !== "infeasible");
    return result.warnings.some((warning) => warning.includes("together with earlier"))
      ? "steppedBack"
      : result.outcome;
  });
  expect(tally.steppedBack).toBeGreaterThan(0);
});

test.each(readdirSync(casesDir))("looking ahead is enough for %s", async (name) => {
  const { scenario, options, expect: expected } = JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));
  const result = await solveChecked(scenario, options);
  expect(result).toMatchObject({ totalCost: expected.wholeHorizonCost, warnings: [] });
});

/** The first window stops the dear unit, which the last period needs. */
const cornered = (periods) => ({
  demandMw: [...flat(periods - 1), 150],
  units: [cheap, { ...dear, noLoadCost: 1, initialStatusHours: 1, maxStarts: 0 }],
});

test("a window with no schedule is solved with earlier ones, which replace those that were handed out", async () => {
  const saved = [];
  const options = { window: { periods: 2 } };
  const result = await solveChecked(cornered(7), options, { onWindow: (window) => saved.push(window) });
  expect(result.units[1].on).toEqual(flat(7, 1));
  expect(result.rolling.windows.map(({ periods }) => periods)).toEqual([2, 2, 2, 1]);
  expect(result.warnings).toEqual([expect.stringMatching(/^One window was solved together with earlier ones/)]);
  expect(saved.map(({ index }) => index)).toEqual([0, 1, 2, 0, 1, 2, 3]);
  for (const resumeFrom of [saved.slice(0, 3), saved.slice(3, 5)]) {
    expect((await solveChecked(cornered(7), options, { resumeFrom })).totalCost).toBe(result.totalCost);
  }
});

test("a run that cannot step back far enough says so, and not that the scenario is infeasible", async () => {
  let isCornered = false;
  const controls = { onProgress: ({ phase }) => (isCornered ||= phase === "diagnosis"), shouldStop: () => isCornered };
  const cancelled = await solveChecked(cornered(5), { window: { periods: 1 } }, controls);
  expect(cancelled).toMatchObject({ outcome: "feasible", rolling: { complete: false, periodsSolved: 4 } });

  const long = await solveChecked(cornered(2101), { window: { periods: 1050 }, method: "direct" });
  expect(long).toMatchObject({ outcome: "feasible", rolling: { complete: false, periodsSolved: 2100 } });
  expect(long.warnings[0]).toMatch(/Period 2101 needs 150 MW.* the size of one solve, so the scenario may yet have/);
});

test("two solves chained by finalState make one valid schedule, at the sum of their costs", async () => {
  const perScenarioLimitsAside = (random) => {
    const scenario = anyScenario(random);
    return {
      ...scenario,
      budgets: undefined,
      constraints: undefined,
      reserves: scenario.reserves?.map(({ saleBlockHours, firstSaleBlockHours, firstSaleMw, ...reserve }) => reserve),
      units: scenario.units.map((unit) => ({ ...unit, maxStarts: undefined })),
    };
  };
  const tally = await forAll(50, perScenarioLimitsAside, async (scenario, random) => {
    const cut = random.int(1, 6);
    const early = sliceScenario(scenario, 0, cut);
    const late = sliceScenario(scenario, cut, 7);
    for (const store of [...(scenario.storage ?? []), ...(early.storage ?? []), ...(late.storage ?? [])]) {
      Object.assign(store, { minMwh: 0, capacityMwh: 200, finalMinMwh: 0, finalMaxMwh: undefined });
    }
    const first = await solveChecked(early).catch(skipIfCutLimit);
    if (first?.outcome !== "optimal") return "none";
    for (const [index, unit] of late.units.entries()) Object.assign(unit, first.units[index].finalState);
    for (const [index, store] of (late.storage ?? []).entries()) Object.assign(store, first.storage[index].finalState);
    const second = await solveChecked(late).catch(skipIfCutLimit);
    if (second?.outcome !== "optimal") return "none";

    const verifier = new Verifier(scenario);
    const report = reportSchedule(verifier, stitch([scheduleIn(first, early), scheduleIn(second, late)]));
    expectNear(report.totalCost, first.totalCost + second.totalCost);
    return "chained";
  });
  expect(tally.chained).toBeGreaterThan(20);
});

test("a spread finalState leaves no reserve behind from an earlier link of the chain", async () => {
  let unit = { ...cheap, minMw: 10, shutdownLimitMw: 60 };
  const link = async (mw, reserveMw) => {
    const result = await solveChecked({ demandMw: [mw], units: [unit], reserves: [{ id: "R", mw: reserveMw }] });
    unit = { ...unit, ...result.units[0]?.finalState };
    return result.outcome;
  };
  await link(50, 30);
  expect(unit.initialUpReserveMw).toBe(30);
  await link(50, 0);
  expect([await link(0, 0), await link(0, 0)]).toEqual(["optimal", "optimal"]);
});

/** A start-up or shutdown limit may lie below all the minimums of a part, which makes that part bad input. */
function skipIfCutLimit(error) {
  if (!error.faults?.every(({ pointer }) => pointer.endsWith("LimitMw"))) throw error;
}

test("a unit that is on at 0 MW stays on across windows, and starts are counted over all of them", async () => {
  const idle = { ...cheap, startupCost: 100, shutdownCost: 1 };
  const result = await solveChecked({ demandMw: [50, 0, 50], units: [idle] }, { window: { periods: 1 } });
  expect(result.units[0]).toMatchObject({ on: [1, 1, 1], starts: [{ periodIndex: 0 }] });

  const units = [{ ...cheap, minMw: 40, maxStarts: 2 }, dear];
  const limited = await solveChecked({ demandMw: [50, 5, 50, 5, 50], units }, { window: { periods: 1 } });
  expect(limited.units[0].on).toEqual([1, 0, 1, 0, 0]);
});

test("no window starts a unit whose minimum up time would run into a later outage", async () => {
  const units = [{ ...cheap, maxMw: [100, 100, 0, 100], minUpHours: 3 }, dear];
  const result = await solveChecked({ demandMw: flat(4), units }, { window: { periods: 1 } });
  expect(result.units[0].on).toEqual([0, 0, 0, 1]);
});

test("a budget goes where it saves the most, and has its price", async () => {
  const budgets = [{ id: "fuel", max: 80, ratesPerMwh: { cheap: 1 } }];
  const units = [cheap, { ...dear, marginalCost: [30, 50, 90, 40] }];
  const result = await solveChecked({ demandMw: flat(4), units, budgets }, { window: { periods: 1 } });
  expect(result).toMatchObject({ outcome: "optimal", gap: 0, budgets: [{ used: 80 }] });
  expect(result.units[0].mw).toEqual([0, 30, 50, 0]);
  expectNear(result.budgets[0].price, 40, 10);
});

test.each([
  { initialMwh: 80, finalMinMwh: 0 },
  { initialMwh: 0, finalMinMwh: 40 },
  { initialMwh: 0, finalMinMwh: 40, maxChargeMw: [30, 30, 0, 0] },
  { initialMwh: 0, finalMinMwh: 20, lossPerHour: 1 },
])("windows of one period use a store with %j as well as one solve does", async (fields) => {
  const storage = [{ id: "S", capacityMwh: 100, maxChargeMw: 30, maxDischargeMw: 30, ...fields }];
  const scenario = { demandMw: flat(4), units: [{ ...cheap, marginalCost: [30, 10, 50, 20] }], storage };
  const result = await solveChecked(scenario, { window: { periods: 1 } });
  expect(result.outcome).toBe("optimal");
  expectNear(result.totalCost, (await solveChecked(scenario)).totalCost);
});

test("a season too long for the coarse solve's own periods keeps its water for the dear months, and is bounded in parts", async () => {
  const demandMw = Array.from({ length: 24 * 200 }, (_, t) => (t < 2400 ? 60 : 110) + 30 * Math.sin(t / 3.82));
  const storage = [
    { id: "lake", capacityMwh: 60_000, inflowMw: 6, maxChargeMw: 0, maxDischargeMw: 50, initialMwh: 5000 },
  ];
  const budgets = [{ id: "cap", max: 300_000, ratesPerMwh: { cheap: 1 } }];
  const units = [
    { ...cheap, mustRun: true },
    { ...dear, maxMw: 25, mustRun: true },
  ];
  const result = await solveChecked(
    { demandMw, units, storage, budgets, unservedEnergyCost: 3000 },
    { window: { periods: 48 } },
  );
  expect(Math.max(...result.unservedMw)).toBe(0);
  expect(result.gap).toBeLessThan(0.01);
  expectNear(result.budgets[0].price, 40, 3);
  expectNear(result.storage[0].waterValue[3000], 50, 3);
});

test("progress counts windows, and a cancel keeps the finished ones", async () => {
  const scenario = { demandMw: flat(20), units: [cheap] };
  const seen = [];
  const controls = { onProgress: (progress) => seen.push(progress), shouldStop: () => seen.at(-1)?.windowsDone === 3 };
  const result = await solveChecked(scenario, { window: { periods: 2, lookaheadPeriods: 1 } }, controls);
  expect([...new Set(seen.map(({ windowsDone }) => windowsDone))]).toEqual([0, 1, 2, 3]);
  expect(seen[0].windowCount).toBe(10);
  expect(result).toMatchObject({ outcome: "feasible", totalCost: 3000, solver: { stoppedBy: "cancel" } });
  expect(result.rolling).toMatchObject({ complete: false, periodsSolved: 6 });
  expect(result.warnings).toEqual([expect.stringMatching(/only periods 1 to 6 of 20/)]);

  const unstarted = await solveChecked(scenario, { window: { periods: 2 } }, { shouldStop: () => true });
  expect(unstarted).toMatchObject({ outcome: "noSolution", rolling: { complete: false, periodsSolved: 0 } });
});

test("the time limit keeps the finished windows", async () => {
  const result = await solveChecked(plausibleFleet(10, 50_000), { window: { periods: 4 }, timeLimitSeconds: 2 });
  expect(result).toMatchObject({ rolling: { complete: false }, solver: { stoppedBy: "timeLimit" } });
  expect(result.periodCosts?.length ?? 0).toBe(result.rolling.periodsSolved);
});

test("an infeasible window is diagnosed with its place in the whole horizon", async () => {
  const result = await solveChecked({ demandMw: flat(8).with(5, 130), units: [cheap] }, { window: { periods: 2 } });
  expect(result).toMatchObject({
    outcome: "infeasible",
    diagnosis: [{ code: "demandNotMet", periodIndex: 5, amount: 30, message: expect.stringMatching(/^Period 6 /) }],
    rolling: { complete: false, periodsSolved: 4 },
    warnings: [expect.stringMatching(/only periods 1 to 4 of 8/)],
  });
});

test("a diagnosis speaks of the scenario's own figures, not of what a window was handed", async () => {
  const window = { periods: 1 };
  const budgets = [{ id: "fuel", max: 80, ratesPerMwh: { cheap: 1 } }];
  const spent = await solveChecked({ demandMw: [50, 50], units: [cheap], budgets }, { window });
  expect(spent.diagnosis[0].message).toMatch(/^Budget "fuel" allows 80, .* takes at least 100: 20 over/);
  const floor = [{ id: "take", max: -160, ratesPerMwh: { cheap: -1 } }];
  const short = await solveChecked({ demandMw: [50, 50], units: [cheap], budgets: floor }, { window });
  expect(short.diagnosis[0].message).toBe(
    'Budget "take" is a floor of 160, but the closest schedule found reaches only 100: 60 short.',
  );
});

test("a horizon too long for one solve rolls by itself, and says so", async () => {
  const scenario = { demandMw: flat(8760), units: [cheap] };
  const { totalCost, warnings } = await solve({ ...scenario, demandMw: flat(2100) });
  expect([totalCost, warnings]).toEqual([2100 * 500, [expect.stringContaining("windows of 24 periods")]]);
  await expect(solve(scenario, { window: { periods: 24, lookaheadPeriods: 5000 } })).rejects.toThrow(/shorter/);
  expect((await solveChecked(scenario, { window: { periods: 240 } })).totalCost).toBe(8760 * 500);
});
