import { beforeAll, expect, test, vi } from "vitest";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { Cuts } from "../../src/solve/cuts/cuts.js";
import { greedyDive } from "../../src/solve/heuristics/dive.js";
import { loadHighs } from "../../src/solve/highs.js";
import { Search } from "../../src/solve/search.js";
import { LP, MASTER } from "../../src/solve/tuning.js";
import { plausibleFleet } from "../support/fleet.js";
import { convergedMaster, tuned } from "../support/master.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { forAll } from "../support/random.js";
import { pocketScenario } from "../support/random-pockets.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, METHODS, solveChecked } from "../support/solving.js";

beforeAll(loadHighs);

/** Slow ramps from low start-up limits, under sharp peaks: where a relaxation is weak. */
function peakyFleet({ int, pick, maybe }) {
  const { units, demandMw, reserves } = plausibleFleet(5, 6, int(1, 1e6));
  const slowed = units.map((unit) => ({
    ...unit,
    minUpHours: int(1, 4),
    minDownHours: int(1, 2),
    initialMw: unit.initialStatusHours > 0 ? int(unit.minMw, unit.maxMw) : undefined,
    rampUpMwPerHour: unit.maxMw * pick([0.15, 0.3]),
    rampDownMwPerHour: unit.maxMw * pick([0.15, 0.3]),
    startupLimitMw: unit.minMw + int(0, 20),
    shutdownLimitMw: unit.minMw + int(0, 20),
  }));
  const down = { id: "down", direction: "down", percentOfDemand: 4, shortfallCost: 500 };
  const up = { ...reserves[0], shortfallCost: 500, sharesRamp: pick([true, true, false]) };
  return {
    units: slowed.with(4, pick([slowed[4], { ...slowed[3], id: "twin" }])),
    demandMw: demandMw.map((mw) => Math.round((mw * int(70, 150)) / 100)),
    reserves: maybe(0.6, () => [up, down].slice(0, int(1, 2))),
    unservedEnergyCost: 1000,
    surplusEnergyCost: 1000,
  };
}

test("cuts raise the bound, and never past the optimum", async () => {
  const tally = await forAll(
    30,
    (random) => (random.chance(0.7) ? peakyFleet(random) : pocketScenario(random)),
    async (scenario) => {
      const { totalCost } = await solveChecked(scenario, { method: "direct" });
      const generation = convergedMaster(scenario);
      if (totalCost === null || !generation) return "infeasible";
      const { master, bound } = generation;
      const cuts = new Cuts(master.coupling);
      for (let round = 0; round < 8; round++) {
        const { values } = master;
        cuts.onLines.separate(values, master.duals);
        cuts.onCapacity.separate(values, master.duals);
        master.takeNewRows();
        expect(generation.converge({ gap: 1e-8 })).toBe("converged");
      }
      expect(generation.bound).toBeLessThanOrEqual(totalCost + 1e-6 * Math.abs(totalCost));
      return generation.bound - bound > 0.3 * (totalCost - bound) && totalCost - bound > 1 ? "muchRaised" : "same";
    },
  );
  expect(tally.muchRaised).toBeGreaterThan(8);
});

test("branch and price proves the optimum without HiGHS's branching", async () => {
  const tally = await forAll(20, peakyFleet, async (scenario) => {
    const phases = (await expectMethodsToAgree(scenario)).solver.secondsByPhase;
    return "fullMilp" in phases ? "fellBack" : "branching" in phases ? "branched" : "atRoot";
  });
  expect(tally.branched).toBeGreaterThan(5);
  expect(tally.fellBack ?? 0).toBeLessThan(3);
});

/** Each curve's second segment is dearer than its third, and some have a second such dip. */
function valveFleet({ int, list, pick }) {
  const units = list(4, (k) => {
    const slopes = list(pick([3, 5]), (segment) => 20 + 2 * k + segment + (segment % 2) * int(4, 15));
    const costCurve = [{ mw: 20, cost: int(300, 600) }];
    for (const slope of slopes)
      costCurve.push({ mw: costCurve.at(-1).mw + 20, cost: costCurve.at(-1).cost + 20 * slope });
    return { id: `${k}`, minMw: 20, maxMw: costCurve.at(-1).mw, costCurve, startupCost: 100, rampUpMwPerHour: 50 };
  });
  return { units: pick([units, [...units, { ...units[0], id: "twin" }]]), demandMw: list(3, () => int(100, 300)) };
}

test("the tree branches on valve points, and proves the optimum without HiGHS's branching", async () => {
  const tally = await forAll(15, valveFleet, async (scenario) => {
    const phases = (await expectMethodsToAgree(scenario)).solver.secondsByPhase;
    expect(phases).not.toHaveProperty("coreMilp");
    return "branching" in phases ? "branched" : "atRoot";
  });
  expect(tally.branched).toBeGreaterThan(5);
});

test("a fixing on how many sister units are on leaves none of them to take over the fraction", () => {
  const units = [0, 1, 2, 3].map((k) => ({
    id: `${k}`,
    minMw: 50,
    maxMw: 100,
    marginalCost: 20 + k / 100,
    noLoadCost: 500,
  }));
  const generation = convergedMaster({ units, demandMw: [250] });
  const [fraction] = generation.sizeClasses.fractionsIn(generation.master);
  expect(generation.restore(generation.save(), [fraction.roundedUp(0)])).toBe(true);
  expect(generation.converge({ gap: 1e-9 })).toBe("converged");
  expectNear(generation.bound, 3 * 500 + 100 * 20 + 100 * 20.01 + 50 * 20.02);
});

test("with every commitment fixed, whole plans and patterns agree, and a start by windows reaches the same cost", async () => {
  const tally = await forAll(
    25,
    (random) => randomScenario(random, { units: 4, periods: 5, slack: 0.9, isConvex: true }),
    async (scenario) => {
      const { units } = await solveChecked(scenario, { method: "direct", gap: 0.5 });
      if (units.length === 0) return "infeasible";
      const fixed = {
        ...scenario,
        units: scenario.units.map((unit, k) => ({ ...unit, mustRun: undefined, commitment: units[k].on })),
      };
      const { objective } = convergedMaster(fixed, { keepsPlansWhole: true }).master;
      const patterns = convergedMaster(fixed);
      expectNear(patterns.bound, objective);
      expectNear(patterns.master.objective, objective);
      const { totalCost } = await solveChecked(fixed);
      expectNear(
        (await tuned(LP, { leastRowsForWindows: 0, rowsOfWindow: 1 }, () => solveChecked(fixed))).totalCost,
        totalCost,
      );
      return "compared";
    },
  );
  expect(tally.compared).toBeGreaterThan(10);
});

test("under an emission cap, the ascent alone brings the bound near the optimum", async () => {
  const fleet = plausibleFleet(60, 12);
  const ratesPerMwh = Object.fromEntries(fleet.units.map(({ id }, k) => [id, 0.4 + 0.06 * ((7 * k) % 10)]));
  const { units } = await solveChecked(fleet, { gap: 0.05 });
  const emitted = units.flatMap(({ id, mw }) => mw.map((own) => own * ratesPerMwh[id])).reduce((a, b) => a + b);
  const capped = { ...fleet, budgets: [{ id: "emissions", max: 0.85 * emitted, ratesPerMwh }] };
  let bound = 0;
  const onProgress = ({ phase, lowerBound }) => (bound ||= phase === "master" && lowerBound);
  const { totalCost } = await solveChecked(capped, { gap: 0.01 }, { onProgress });
  expect(bound / totalCost).toBeGreaterThan(0.97);
});

test("both methods agree under a hard cap just above the least emissions", async () => {
  for (const seed of [4, 10, 21]) {
    const fleet = plausibleFleet(8, 8, seed);
    const terms = fleet.units.map(({ id }, k) => ({ id, quantity: "mwh", factor: k < 3 ? 1 : 0.4 }));
    const capped = (limits) => ({ ...fleet, constraints: [{ id: "cap", blockPeriods: 8, terms, ...limits }] });
    const least = await solveChecked(capped({ max: 0, violationCost: 1e5 }), { method: "direct" });
    await expectMethodsToAgree(capped({ max: 1.0005 * least.constraints[0].value[0] }));
  }
});

test("a dive that may pass a hard cap keeps its solution as a start, and never as a schedule", async () => {
  const scenario = {
    demandMw: [100, 100],
    units: [
      { id: "coal", minMw: 60, maxMw: 100, marginalCost: 10 },
      { id: "gas", maxMw: 70, marginalCost: 50 },
    ],
    constraints: [{ id: "cap", blockPeriods: 2, max: 80, terms: [{ id: "coal", quantity: "mwh" }] }],
  };
  const generation = convergedMaster(scenario);
  const root = generation.save();
  generation.box.isLenient = true;
  greedyDive.run({ generation, root, promising: root });
  expect(generation.nearMiss.schedules[0].units[0].mw).toEqual([60, 60]);
  expect(generation.search.best).toBeUndefined();
  await expectOptimum(scenario, Infinity);
});

test("with shortened line limits, the bounds hold and the optimum is the same", async () => {
  const tally = await forAll(
    6,
    (random) => {
      const { units, demandMw } = peakyFleet(random);
      const buses = random.list(6, (k) => ({ id: `bus${k}`, demandMw: demandMw.map((mw) => mw / 6) }));
      const lines = random.list(9, (k) => ({
        id: `line${k}`,
        from: `bus${k % 6}`,
        to: `bus${(k + (k < 6 ? 1 : 3)) % 6}`,
        reactance: random.int(2, 30) / 100,
        limitMw: (Math.max(...demandMw) * random.int(5, 15)) / 100,
        overloadCost: 100,
      }));
      const placed = units.map((unit) => ({ ...unit, bus: `bus${random.int(0, 5)}` }));
      return { units: placed, network: { buses, lines }, unservedEnergyCost: 1000, surplusEnergyCost: 1000 };
    },
    async (scenario) => {
      const shortening = { mostLineEntries: 0, leastPriceEffect: 0.4 };
      const { solver } = await tuned(MASTER, shortening, () => expectMethodsToAgree(scenario));
      return "branching" in solver.secondsByPhase ? "branched" : "root";
    },
  );
  expect(tally.branched).toBeGreaterThan(0);
});

test("the ascent finds a price that is forty times the merit order's", async () => {
  const fleet = plausibleFleet(60, 12);
  const terms = fleet.units.map(({ id }) => ({ id, quantity: "mwh" }));
  const constraints = [{ id: "cap", blockPeriods: 12, max: 1, violationCost: 1000, terms }];
  let bound = 0;
  const onProgress = ({ phase, lowerBound }) => (bound ||= phase === "master" && lowerBound);
  const { totalCost } = await solveChecked({ ...fleet, constraints }, { gap: 1e-4 }, { onProgress });
  expect(bound / totalCost).toBeGreaterThan(0.99);
});

test.each(METHODS)("a scenario with every commitment fixed is one LP, with no search (%s)", async (method) => {
  const fleet = plausibleFleet(6, 24);
  const scenario = {
    ...fleet,
    units: fleet.units.map((unit) => ({ ...unit, minMw: 0, initialStatusHours: 9, mustRun: true })),
  };
  const { outcome, gap, prices, solver } = await solveChecked(scenario, { method });
  expect({ outcome, gap, priced: prices.energy.length }).toEqual({ outcome: "optimal", gap: 0, priced: 24 });
  expect(Object.keys(solver.secondsByPhase)).toEqual(["preparing", "dispatch", "pricing", "reporting"]);
});

test("the tree branches on a pump that runs at full power or not at all, and reports its steps", async () => {
  const pump = {
    id: "pump",
    capacityMwh: 130,
    initialMwh: 20,
    minChargeMw: 60,
    maxChargeMw: 60,
    minDischargeMw: 30,
    maxDischargeMw: 60,
  };
  const units = [20, 60].map((marginalCost) => ({ id: `${marginalCost}`, maxMw: 200, marginalCost }));
  const { solver } = await expectMethodsToAgree({ demandMw: [150, 120, 170, 220, 290, 210], units, storage: [pump] });
  expect(solver.secondsByPhase).toHaveProperty("branching");
  expect(solver.secondsByPhase).not.toHaveProperty("fullMilp");
  expect(solver.steps.rounding).toMatchObject({ calls: 1, successes: 1 });
  expect(solver.faults).toBeUndefined();
});

test("a bound above a verified cost and a rejected schedule are left out and counted, or thrown", () => {
  const searchOf = () => new Search(toProblem(plausibleFleet(2, 2)), ({ cost }) => cost, 0, new Clock(60));
  try {
    vi.stubEnv("GRIDCOMMIT_THROW_ON_FAULT", "");
    const search = searchOf();
    for (const bound of [90, 120]) search.raiseBound(bound);
    search.offer({ cost: 100 });
    search.offer({});
    search.submit({});
    expect(search.lowerBound).toBe(90);
    expect(search.clock.report("direct").faults).toEqual({ boundsAboveCost: 1, rejectedSchedules: 1 });
    vi.stubEnv("GRIDCOMMIT_THROW_ON_FAULT", "1");
    expect(() => search.raiseBound(101)).toThrow(/above the verified cost/);
    expect(() => searchOf().submit({})).toThrow(/rejects/);
  } finally {
    vi.unstubAllEnvs();
  }
});
