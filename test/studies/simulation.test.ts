import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { simulate, verifyResult } from "../../src/index.js";
import { resultSchema } from "../../src/parts/common/result.js";
import { forAll } from "../support/random.js";
import { withExtras } from "../support/random-extras.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, METHODS, rounded } from "../support/solving.js";

const casesDir = new URL("simulation-cases/", import.meta.url);
const sum = (values) => values.reduce((a, b) => a + b, 0);

async function simulateChecked(scenario, stages, options = {}, controls = {}) {
  const result = await simulate(scenario, stages, { gap: 1e-6, ...options }, controls);
  expect(resultSchema.safeParse(result).error).toBeUndefined();
  if (result.totalCost !== null) expect(verifyResult(scenario, result)).toEqual([]);
  return result;
}

test.each(readdirSync(casesDir))("%s has its known answer", async (name) => {
  const { scenario, stages, expect: expected } = JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));
  for (const method of METHODS) {
    const result = rounded(await simulateChecked(scenario, stages, { method }));
    expect([result.totalCost, result.stages.map(({ totalCost }) => totalCost)]).toEqual([
      expected.totalCost,
      expected.stageCosts,
    ]);
    for (const entry of expected.settlement ?? [])
      expect(result.settlement.find(({ id }) => id === entry.id)).toMatchObject(entry);
  }
});

const anyScenario = (random) => ({
  ...randomScenario(random, { units: random.int(1, 3), periods: 8, slack: 1 }),
  unservedEnergyCost: 1000,
});
const stagesOf = ({ periodMinutes }, ...stages) =>
  stages.map(([step, period = 1, lookahead = 0, lead = 0], k) => ({
    id: `stage${k}`,
    stepMinutes: step * periodMinutes,
    periodMinutes: period * periodMinutes,
    lookaheadMinutes: lookahead * periodMinutes,
    leadMinutes: lead * periodMinutes,
  }));

test("with a perfect forecast and equal periods, later stages change nothing and settle nothing", async () => {
  const tally = await forAll(15, anyScenario, async (scenario) => {
    const { outcome, stages, settlement, demandPayments } = await simulateChecked(
      scenario,
      stagesOf(scenario, [4, 1, 2], [2, 1, 1], [1]),
    );
    if (outcome === "infeasible") return outcome;
    expect(stages[2].units.map(({ mw }) => mw)).toEqual(stages[0].units.map(({ mw }) => mw));
    expectNear(stages[2].totalCost, stages[0].totalCost);
    for (const { stage1, stage2 } of [demandPayments, ...settlement.map(({ revenue }) => revenue)])
      expectNear(Math.abs(stage1) + Math.abs(stage2), 0);
    return "settled";
  });
  expect(tally.settled).toBeGreaterThan(7);
});

test("every kind is handed on across period lengths and leads, payments add up, and a resumed run ends the same", async () => {
  const tally = await forAll(
    25,
    (random) => withExtras(random, anyScenario(random), 8),
    async (scenario, random) => {
      const stages = stagesOf(scenario, [4, 2, 2, random.pick([0, 3])], [2, 1, 1], [1, 1, random.int(0, 1)]);
      const saved = [];
      const result = await simulateChecked(scenario, stages, {}, { onWindow: (window) => saved.push(window) });
      if (result.outcome === "infeasible") {
        expect(result.diagnosis[0].message).toMatch(/^The run of stage "stage\d" from period \d has no schedule/);
        return result.outcome;
      }
      const resumed = await simulateChecked(
        scenario,
        stages,
        {},
        { resumeFrom: saved.slice(0, random.int(1, saved.length - 1)) },
      );
      expect([resumed.settlement, resumed.warnings]).toEqual([result.settlement, result.warnings]);
      if (scenario.network) return "complete";
      for (const { id } of stages)
        expectNear(sum(result.settlement.map(({ revenue }) => revenue[id])), result.demandPayments[id], 0.01);
      return "complete";
    },
  );
  expect(tally.complete).toBeGreaterThan(8);
});

const coal = {
  id: "coal",
  minMw: 20,
  maxMw: 60,
  marginalCost: 20,
  initialStatusHours: 9,
  initialMw: 60,
  rampDownMwPerHour: 20,
  shutdownLimitMw: 20,
};
const gas = { id: "gas", minMw: 10, maxMw: 100, marginalCost: 40, startupCost: 100, minUpHours: 2 };
const peaker = { id: "peaker", maxMw: 200, marginalCost: 100, fastStart: true };

test("no stage sees what it could not know", async () => {
  const forecast = { demandMw: [60, 70, 90, 100, 80, 60] };
  const stages = [
    { id: "ahead", stepMinutes: 180, lookaheadMinutes: 120, leadMinutes: 60, forecast },
    { id: "now", stepMinutes: 60, lookaheadMinutes: 120, forecast },
  ];
  const storage = [{ id: "S", capacityMwh: 60, initialMwh: 30, maxChargeMw: 20, maxDischargeMw: 20 }];
  const run = (demandMw, forcedOutages) =>
    simulateChecked(
      {
        demandMw,
        units: [{ ...coal, forcedOutages }, gas, peaker],
        storage,
        budgets: [{ id: "cap", max: 300, ratesPerMwh: { coal: 1 } }],
      },
      stages,
    );
  const [calm, stormy] = [
    await run([60, 75, 85, 100, 80, 60]),
    await run([60, 75, 85, 190, 170, 90], [{ periodIndex: 3 }]),
  ];
  const firstHours = ({ units, storage }) => [units.map(({ mw }) => mw.slice(0, 3)), storage[0].levelMwh.slice(0, 3)];
  expect(firstHours(stormy)).toEqual(firstHours(calm));
  expect(stormy.stages[0].units.map(({ mw }) => mw)).toEqual(calm.stages[0].units.map(({ mw }) => mw));
  expect(stormy.totalCost).toBeGreaterThan(calm.totalCost);
});

test("real time ramps a unit down for the stop that was planned", async () => {
  const scenario = { periodMinutes: 30, demandMw: [60, 60, 60, 60, 60, 60, 5, 5], units: [coal, peaker] };
  const { units } = await simulateChecked(scenario, [
    { id: "ahead", stepMinutes: 240, periodMinutes: 60 },
    { id: "now", stepMinutes: 30 },
  ]);
  expect(units[0].mw).toEqual([60, 60, 50, 40, 30, 20, 0, 0]);
});

test("a run that is made ahead starts from what a known derate leaves of the plan", async () => {
  const units = [{ ...coal, forcedOutages: [{ periodIndex: 1, maxMw: 25 }] }, peaker];
  const { stages } = await simulateChecked({ demandMw: [60, 60, 60, 60], units }, [
    { id: "ahead", stepMinutes: 180, leadMinutes: 120 },
    { id: "now", stepMinutes: 60 },
  ]);
  expect(stages[0].units[0].mw).toEqual([60, 60, 60, 25]);
});

test("real time leaves enough of a cap for the units that are committed later", async () => {
  const budgets = [{ id: "cap", max: 100, ratesPerMwh: { gas: 1 } }];
  const { units } = await simulateChecked({ demandMw: [100, 20, 20], units: [gas, peaker], budgets }, [
    { id: "ahead", stepMinutes: 180, forecast: { demandMw: [20, 20, 20] } },
    { id: "now", stepMinutes: 60 },
  ]);
  expect(units[0].mw).toEqual([80, 10, 10]);
});

test.each([0, 60])("real time, seeing %d min ahead, sheds nothing for a stop that is undecided", async (lookahead) => {
  const scenario = { demandMw: [50, 5], units: [{ ...coal, initialMw: 40 }], unservedEnergyCost: 1000 };
  const { units } = await simulateChecked({ ...scenario, surplusEnergyCost: 100 }, [
    { id: "ahead", stepMinutes: 60, lookaheadMinutes: 60, forecast: { demandMw: [20, 0] } },
    { id: "now", stepMinutes: 60, lookaheadMinutes: lookahead },
  ]);
  expect(units[0].mw).toEqual([50, 30]);
});

test("many real-time runs keep their periods in order, also when resumed", async () => {
  const scenario = { demandMw: Array.from({ length: 102 }, (_, t) => 1 + t), units: [{ ...peaker, mustRun: true }] };
  const [stages, saved] = [stagesOf({ periodMinutes: 60 }, [50], [1]), []];
  await simulate(scenario, stages, {}, { onWindow: (window) => saved.push(window) });
  const result = await simulateChecked(scenario, stages, {}, { resumeFrom: saved.slice(0, -1) });
  expect(result.warnings).toEqual([]);
  for (const { units, prices } of [result, ...result.stages])
    expect([units[0].mw, prices.energy]).toEqual([scenario.demandMw, scenario.demandMw.map(() => 100)]);
});

test("a run with no schedule ends the simulation with what is done", async () => {
  const scenario = { startTime: "2026-01-01T00:00:00Z", demandMw: [50, 50, 150], units: [gas] };
  const result = await simulateChecked(scenario, [
    { id: "ahead", stepMinutes: 180, forecast: { demandMw: [50, 50, 50] } },
    { id: "now", stepMinutes: 60 },
  ]);
  expect(result).toMatchObject({
    outcome: "infeasible",
    rolling: { periodsSolved: 2 },
    settlement: [{ id: "gas", cost: 4100 }],
  });
  expect(result.diagnosis[0].message).toMatch(
    /^The run of stage "now" from 2026-01-01 02:00 has no schedule. Period 3 needs 150 MW/,
  );
});

test.each([
  ["/stages/1/stepMinutes", { stepMinutes: 180 }, { stepMinutes: 120 }],
  ["/stages/0/periodMinutes", { stepMinutes: 90, periodMinutes: 90 }, { stepMinutes: 30 }],
  ["/stages/1/periodMinutes", { stepMinutes: 120, periodMinutes: 120 }, { stepMinutes: 120, periodMinutes: 120 }],
  [
    "/stages/0/forecast/demandMw",
    { stepMinutes: 120, periodMinutes: 120, forecast: { demandMw: [1, 2, 3, 4] } },
    { stepMinutes: 60 },
  ],
  ["/stages/0/forecast/units", { stepMinutes: 120, forecast: { units: [peaker] } }, { stepMinutes: 60 }],
  ["/stages/0/firm/0", { stepMinutes: 120, firm: ["spot"] }, { stepMinutes: 60 }],
])("stages that do not fit get an error at %s", async (pointer, ...stages) => {
  const { faults } = await simulate(
    { demandMw: [50, 50, 50, 50], units: [gas] },
    stages.map((stage, k) => ({ id: `${k}`, ...stage })),
  ).catch((error) => error);
  expect(faults.map((fault) => fault.pointer)).toContain(pointer);
});
