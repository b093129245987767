import { describe, expect, test } from "vitest";
import { leastUseOf } from "../../src/parts/budgets/diagnosis-bound.js";
import { toProblem } from "../../src/scenario/to-problem.js";
import { Clock } from "../../src/solve/clock.js";
import { ScenarioExplainer } from "../../src/studies/diagnosis/explainer.js";
import { findingOfTightCaps } from "../../src/studies/diagnosis/least-use.js";
import { Horizon } from "../../src/studies/horizon.js";
import { plausibleFleet } from "../support/fleet.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { METHODS, solveChecked } from "../support/solving.js";

const unit = (fields = {}) => ({ id: "A", maxMw: 100, marginalCost: 10, ...fields });
const alone = (demandMw, fields, parts = {}) => ({ demandMw, units: [unit(fields)], ...parts });
const running = (initialMw, fields) => ({ initialStatusHours: 9, initialMw, ...fields });
const store = (fields) => ({ storage: [{ id: "S", capacityMwh: 50, maxChargeMw: 10, maxDischargeMw: 30, ...fields }] });
const twoBuses = (lines, fields) => ({
  units: [unit({ bus: "a" })],
  network: {
    buses: [{ id: "a" }, { id: "b", demandMw: [20, 80] }],
    lines: lines.map((line) => ({ from: "a", to: "b", reactance: 1, ...line })),
    ...fields,
  },
});

// Each row: the scenario, then the only finding's code, periodIndex, ids, amount and message.
const CASES = {
  "too little capacity": [
    alone([50, 130]),
    "demandNotMet",
    1,
    [],
    30,
    /Period 2 needs 130 MW, but at most 100 MW can run/,
  ],
  "an outage": [alone([50, 60], { maxMw: [100, 0] }), "demandNotMet", 1, ["A"], 60, /"A" has an outage/],
  "a down time carried in": [
    alone([50, 60], { initialStatusHours: -1, minDownHours: 2 }),
    ...["demandNotMet", 0, ["A"], 50, /minimum down time of 2 h/],
  ],
  "a start-up limit": [
    alone([50], { startupLimitMw: 30 }),
    "demandNotMet",
    0,
    ["A"],
    20,
    /30 MW by its start-up limit/,
  ],
  "a ramp across periods": [
    alone([30, 30, 100], running(30, { rampUpMwPerHour: 50 })),
    ...["demandNotMet", 2, ["A"], 20, /ramp up from 30 MW/],
  ],
  "a ramp that only a start gets round": [
    alone([20, 90], { rampUpMwPerHour: 30 }),
    ...["demandNotMet", 0, ["A"], 20, /"A" is kept off by its ramp up to 90 MW in the next period/],
  ],
  "a ramp that only a stop gets round": [
    alone([20], running(90, { rampDownMwPerHour: 30 })),
    ...["demandNotMet", 0, ["A"], 20, /"A" is kept off by its ramp down from 90 MW/],
  ],
  "a store that runs empty": [
    alone([90, 125], {}, store()),
    ...["demandNotMet", 1, ["S"], 15, /"S" has energy to spare for only 10 MW/],
  ],
  "a store that is full": [
    alone([35], { minMw: 40, mustRun: true }, store({ initialMwh: 50 })),
    ...["surplusGeneration", 0, ["A", "S"], 5, /"S" has no room to spare/],
  ],
  "a down time across periods": [
    alone([90, 0, 40, 90], running(90, { minMw: 40, minDownHours: 2 })),
    ...["demandNotMet", 2, ["A"], 40, /minimum down time of 2 h/],
  ],
  "a must-run minimum": [alone([50, 10], { minMw: 40, mustRun: true }), "surplusGeneration", 1, ["A"], 30, /must run/],
  "an up time across periods": [
    alone([90, 30], { minMw: 40, minUpHours: 2 }),
    ...["surplusGeneration", 1, ["A"], 10, /minimum up time of 2 h is not yet served/],
  ],
  "an uncurtailable renewable": [
    alone([10], {}, { renewables: [{ id: "W", minMw: 25, maxMw: 30 }] }),
    ...["surplusGeneration", 0, ["W"], 15, /"W" cannot be curtailed below 25 MW/],
  ],
  "up reserve, with demand served first": [
    alone([50, 90], {}, { reserves: [{ id: "R", mw: 25 }] }),
    ...["reserveNotMet", 1, ["R"], 15, /at most 10 MW can be held/],
  ],
  "a response time": [
    alone([50], { rampUpMwPerHour: 60 }, { reserves: [{ id: "R", mw: 25, responseMinutes: 10 }] }),
    ...[
      "reserveNotMet",
      0,
      ["R", "A"],
      15,
      /15 MW short\. "A" is held to 10 MW of it by its ramp of 10 MW in 10 minutes/,
    ],
  ],
  "down reserve": [
    alone([50], { minMw: 45 }, { reserves: [{ id: "R", direction: "down", mw: 8 }] }),
    ...["reserveNotMet", 0, ["R"], 3, /8 MW of reserve "R"/],
  ],
  "reserve from a store without the energy, in short periods": [
    alone(
      [50],
      { maxMw: 50 },
      { periodMinutes: 1, reserves: [{ id: "R", mw: 8, providers: ["S"] }], ...store({ minMwh: 5 }) },
    ),
    ...["reserveNotMet", 0, ["R", "S"], 8, /8 MW short. "S" is held to 0 MW of it by its energy/],
  ],
  "a unit's own rules": [
    alone([50, 50, 0], { maxMw: [100, 100, 0], commitment: [null, 1, null], minUpHours: 3, rampUpMwPerHour: 80 }),
    ...["unitRulesConflict", 2, ["A"], null, /period 3: commitment, minUpHours 3 and its outage/],
  ],
  "a line": [twoBuses([{ id: "L", limitMw: 50 }]), "lineOverloaded", 1, ["L"], 30, /80 MW on line "L": 30 MW over/],
  "a link": [twoBuses([{ id: "L", limitMw: 50, reactance: undefined }]), "lineOverloaded", 1, ["L"], 30, /30 MW over/],
  "a line after a loss": [
    twoBuses([{ id: "L", limitMw: 50, emergencyLimitMw: 70 }, { id: "M" }], { nMinus1: true }),
    ...["lineOverloaded", 1, ["L", "M"], 10, /after the loss of "M"/],
  ],
  "an island": [
    twoBuses([], { buses: [{ id: "a" }, { id: "b", demandMw: [0, 7] }] }),
    ...["demandNotMet", 1, ["b"], 7, /7 MW short at bus "b"\.$/],
  ],
  "a budget": [
    alone([50, 50], {}, { budgets: [{ id: "B", max: 150, ratesPerMwh: { A: 2 } }] }),
    ...["budgetExceeded", null, ["B"], 50, /allows 150, but serving demand takes 200/],
  ],
  "a store's target": [
    alone([50, 50], {}, store({ finalMinMwh: 45 })),
    "storageTargetNotMet",
    1,
    ["S"],
    25,
    /at least 45 MWh/,
  ],
};

describe.each(METHODS)("the %s method", (method) => {
  test.each(Object.keys(CASES))("diagnoses %s", async (name) => {
    const [scenario, code, periodIndex, ids, amount, message] = CASES[name];
    const result = await solveChecked(scenario, { method });
    expect(result).toMatchObject({ outcome: "infeasible", totalCost: null, units: [] });
    expect(result.diagnosis).toEqual([{ code, periodIndex, ids, amount, message: expect.stringMatching(message) }]);
  });
});

test("a large fleet is diagnosed without a solve where a period's capacity or minimums show the cause", async () => {
  const scenario = plausibleFleet(1000, 48);
  const capacityMw = scenario.units.reduce((mw, { maxMw }) => mw + maxMw, 0);
  scenario.units[0].mustRun = true;
  Object.assign(scenario.demandMw, { 10: 1, 20: capacityMw + 500, 30: capacityMw - 1 });
  const { diagnosis, solver } = await solveChecked(scenario);
  expect(diagnosis).toMatchObject([
    { code: "surplusGeneration", periodIndex: 10, ids: ["unit0"], amount: scenario.units[0].minMw - 1 },
    { code: "demandNotMet", periodIndex: 20, amount: 500 },
    { code: "reserveNotMet", periodIndex: 30 },
  ]);
  expect(solver.columns).toBe(0);
});

test("a large fleet is diagnosed where only the whole horizon shows the cause", async () => {
  const scenario = plausibleFleet(40, 24);
  const ratesPerMwh = Object.fromEntries(scenario.units.map(({ id }) => [id, 1]));
  const max = scenario.demandMw.reduce((a, b) => a + b) - 5000;
  const { diagnosis } = await solveChecked(
    { ...scenario, budgets: [{ id: "fuel", max, ratesPerMwh }] },
    { gap: 0.001 },
  );
  expect(diagnosis).toMatchObject([{ code: "budgetExceeded", amount: expect.closeTo(5000, 2) }]);
});

test("a large fleet is diagnosed where a swing in demand is too fast for its ramps", async () => {
  const { demandMw, units } = plausibleFleet(40, 24);
  const steady = units.map((unit) => ({ ...unit, mustRun: true, rampUpMwPerHour: unit.maxMw / 10 }));
  const rampMw = steady.reduce((mw, { rampUpMwPerHour }) => mw + rampUpMwPerHour, 0);
  const { diagnosis } = await solveChecked(
    { demandMw: demandMw.with(12, demandMw[11] + rampMw + 300), units: steady },
    { gap: 0.001 },
  );
  expect(diagnosis).toMatchObject([{ code: "demandNotMet", periodIndex: 12, amount: expect.closeTo(300, 2) }]);
});

test("findings are readable and in order, and granting what they lack makes the scenario feasible", async () => {
  const tally = await forAll(
    60,
    (random) => randomScenario(random, { units: 2, periods: 4, richness: 0.25, slack: 0 }),
    async (scenario, random) => {
      const { outcome, diagnosis } = await solveChecked(scenario, { method: random.pick(METHODS) });
      expect(["optimal", "infeasible"]).toContain(outcome);
      if (outcome === "optimal") return outcome;
      const order = diagnosis.map(({ periodIndex }) => periodIndex ?? Infinity);
      expect(order).toEqual(order.toSorted((a, b) => a - b));
      for (const { message, amount } of diagnosis) {
        expect(message).not.toMatch(/undefined|NaN|Infinity/);
        expect(amount ?? 1).toBeGreaterThan(0);
      }
      const signs = { demandNotMet: -1, surplusGeneration: 1 };
      if (scenario.network || scenario.reserves || diagnosis.some(({ code }) => !signs[code])) return outcome;
      for (const { code, periodIndex, amount } of diagnosis) scenario.demandMw[periodIndex] += signs[code] * amount;
      expect((await solveChecked(scenario)).totalCost).not.toBeNull();
      return "repaired";
    },
  );
  expect(tally.repaired).toBeGreaterThan(5);
});

test("a large fleet's budget that the order of the rates cannot meet needs no solve, as a cap or as a floor", async () => {
  const scenario = plausibleFleet(1000, 48);
  const energyMwh = scenario.demandMw.reduce((a, b) => a + b);
  const budgetOf = (rate, max) => ({
    id: "B",
    max,
    ratesPerMwh: Object.fromEntries(scenario.units.map(({ id }) => [id, rate])),
  });
  for (const [budget, words] of [
    [budgetOf(2, 2 * energyMwh - 700), `takes at least ${2 * energyMwh}: 700 over`],
    [budgetOf(-1, -energyMwh - 700), `can give at most ${energyMwh}: 700 short`],
  ]) {
    const { diagnosis, solver } = await solveChecked({ ...scenario, budgets: [budget] });
    expect(diagnosis).toMatchObject([{ code: "budgetExceeded", amount: 700, message: expect.stringContaining(words) }]);
    expect(solver.columns).toBe(0);
  }
});

test("no schedule uses less of a budget than the screen's bound", async () => {
  const withBudget = (random) => {
    const scenario = randomScenario(random, { units: 3, periods: 3, slack: 0.5 });
    const rates = [...scenario.units, ...(scenario.renewables ?? [])].map(({ id }) => [
      id,
      random.pick([-1, 0, 0.5, 2]),
    ]);
    return { ...scenario, budgets: [{ id: "B", max: 1e9, ratesPerMwh: Object.fromEntries(rates) }] };
  };
  const tally = await forAll(30, withBudget, async (scenario) => {
    const problem = toProblem(scenario);
    const least = leastUseOf(problem.budgets[0].terms, new ScenarioExplainer(scenario, problem, 0));
    if (least === undefined) return "noBound";
    const terms = Object.entries(scenario.budgets[0].ratesPerMwh).map(([id, factor]) => ({
      id,
      quantity: "mwh",
      factor,
    }));
    const below = { id: "below", terms, blockPeriods: 3, max: least - 0.01 };
    const result = await solveChecked(
      { ...scenario, constraints: [...(scenario.constraints ?? []), below] },
      { gap: 1 },
    );
    expect(result.outcome).toBe("infeasible");
    return "bound";
  });
  expect(tally.bound).toBeGreaterThan(10);
});

test("a large fleet's budget that only its units' own rules put out of reach is proven so, but not blamed for others", async () => {
  const fleet = plausibleFleet(40, 24);
  const ratesPerMwh = Object.fromEntries(fleet.units.map(({ id }, index) => [id, 0.4 + 0.006 * ((index * 19) % 100)]));
  const capped = (scenario, max) => ({ ...scenario, budgets: [{ id: "B", max, ratesPerMwh }] });
  const problem = toProblem(capped(fleet, 0));
  const max = leastUseOf(problem.budgets[0].terms, new ScenarioExplainer(fleet, problem, 0)) + 1;
  const { diagnosis, solver } = await solveChecked(capped(fleet, max));
  expect(diagnosis).toMatchObject([{ code: "budgetExceeded", message: expect.stringContaining("takes at least") }]);
  expect(Object.keys(solver.secondsByPhase)).not.toContain("ascent");

  const units = fleet.units.map((unit) => ({ ...unit, mustRun: true, rampUpMwPerHour: 1 }));
  const stiff = capped({ ...fleet, units }, 0);
  stiff.budgets[0].max = leastUseOf(problem.budgets[0].terms, new ScenarioExplainer(stiff, toProblem(stiff), 0)) + 1;
  const horizon = new Horizon(stiff, {}, new Clock(100), {});
  expect(findingOfTightCaps(horizon.search, new ScenarioExplainer(stiff, horizon.problem, 0))).toBeUndefined();
});

test("no schedule uses less of a budget than the Lagrangian bound", async () => {
  const withBudget = (random) => {
    const scenario = randomScenario(random, { units: 4, periods: 4, slack: 0 });
    const rates = [...scenario.units, ...(scenario.renewables ?? [])].map(({ id }) => [id, random.pick([-1, 0, 1, 2])]);
    return { ...scenario, budgets: [{ id: "B", max: 0, ratesPerMwh: Object.fromEntries(rates) }] };
  };
  const tally = await forAll(40, withBudget, async (open) => {
    const capped = (max) => ({ ...open, budgets: [{ ...open.budgets[0], max }] });
    const problem = toProblem(open);
    const max = leastUseOf(problem.budgets[0].terms, new ScenarioExplainer(open, problem, 0)) ?? 0;
    const horizon = new Horizon(capped(max), {}, new Clock(100), {});
    const finding = findingOfTightCaps(horizon.search, new ScenarioExplainer(horizon.scenario, horizon.problem, 0));
    if (!finding) return "noProof";
    const { outcome } = await solveChecked(capped(max + finding.amount - 0.01), { method: "direct", gap: 1 });
    expect(outcome).toBe("infeasible");
    return "proof";
  });
  expect(tally.proof).toBeGreaterThan(2);
});
