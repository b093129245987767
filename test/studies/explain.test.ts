import { expect, test } from "vitest";
import { resultSchema } from "../../src/parts/common/result.js";
import { questionFaults } from "../../src/schedule/question.js";
import { explain } from "../../src/studies/explain/explain.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, solveChecked } from "../support/solving.js";

const coal = { id: "coal", minMw: 20, maxMw: 100, marginalCost: 10, initialStatusHours: 1 };
const gas = { id: "gas", minMw: 10, maxMw: 80, marginalCost: 50, startupCost: 100 };
const oil = { id: "oil", minMw: 5, maxMw: 80, marginalCost: 90 };

async function why(scenario, unit, periodIndex) {
  const result = await explain(scenario, await solveChecked(scenario), { unit, periodIndex });
  expect(resultSchema.safeParse(result).error).toBeUndefined();
  return result;
}

test("every answer agrees with a solve that is held to the reverse", async () => {
  const anyScenario = (random) => randomScenario(random, { units: random.int(1, 3), periods: 4, slack: 0.7 });
  const tally = await forAll(35, anyScenario, async (scenario, random) => {
    const base = await solveChecked(scenario);
    if (base.outcome !== "optimal") return "infeasible";
    const { id, on } = random.pick(base.units);
    const periodIndex = random.int(0, 3);
    const result = await explain(scenario, base, { unit: id, periodIndex }, { gap: 1e-6 });
    const { explanation, comparison } = result;
    expect(explanation).toMatchObject({ unit: id, periodIndex, on: on[periodIndex] });
    expect(explanation.text).not.toMatch(/undefined|NaN|null|\.\.| {2}/);

    const factor = on.map((_, t) => Number(t === periodIndex));
    const wanted = 1 - on[periodIndex];
    const reversal = {
      id: "reversal",
      terms: [{ id, quantity: "on", factor }],
      blockPeriods: 4,
      min: wanted,
      max: wanted,
    };
    const reversed = await solveChecked({ ...scenario, constraints: [...(scenario.constraints ?? []), reversal] });
    expect(["ownRule", "needed"].includes(explanation.reason)).toBe(reversed.outcome === "infeasible");
    if (explanation.reason === "needed") expect(result.diagnosis[0].code).not.toBe("unitRulesConflict");
    if (reversed.outcome === "infeasible") return explanation.reason;
    const change = reversed.totalCost - base.totalCost;
    const allowed = 1e-3 + 5e-6 * Math.abs(base.totalCost);
    expectNear(comparison.costChange, change, allowed);
    expect(comparison.costChangeBounds[0]).toBeLessThanOrEqual(change + allowed);
    expect(comparison.costChangeBounds[1]).toBeGreaterThanOrEqual(change - allowed);
    if (change > 10 * allowed || change < 1e-6)
      expect(explanation.reason).toBe(change > 1e-6 ? "cheaper" : "withinGap");
    return explanation.reason;
  });
  expect(Object.keys(tally).length).toBeGreaterThan(3);
});

test.each([
  [
    { minUpHours: 3 },
    1,
    "minUpHours",
    "because of its minimum up time of 3 h. Before period 1 it has been on for 1 h.",
  ],
  [{ initialStatusHours: -1, minDownHours: 3 }, 1, "minDownHours", "minimum down time of 3 h"],
  [{ mustRun: true }, 0, "mustRun", "because it must run."],
  [{ maxMw: [100, 0, 100] }, 1, "maxMw", "because it has an outage"],
  [{ commitment: [null, 1, null] }, 1, "commitment", "commitment fixes it on"],
  [{ initialStatusHours: -1, maxStarts: 0 }, 2, "maxStarts", "limit of 0 starts"],
  [
    { initialMw: 90, shutdownLimitMw: 30, rampDownMwPerHour: 40 },
    1,
    "shutdownLimitMw",
    "30 MW and its ramp down of 40 MW/h",
  ],
  [{ initialStatusHours: -1, minUpHours: 3, maxMw: [100, 100, 0] }, 0, "minUpHours", "and its outage in period 3."],
])("a unit with %j is held in period index %i by %s", async (fields, periodIndex, rule, words) => {
  const result = await why({ demandMw: [60, 60, 60], units: [{ ...coal, ...fields }, gas] }, "coal", periodIndex);
  expect(result).toMatchObject({ outcome: "infeasible", diagnosis: [{ code: "unitRulesConflict" }] });
  expect(result.explanation).toMatchObject({ reason: "ownRule", rule, text: expect.stringContaining(words) });
});

test("a mode is held by its plant", async () => {
  const plant = { id: "P", modes: ["coal", "gas"] };
  const scenario = {
    demandMw: [60],
    units: [coal, gas, oil],
    plants: [{ ...plant, transitions: [{ from: "coal", to: null }] }],
  };
  expect((await why(scenario, "gas", 0)).explanation).toMatchObject({ reason: "ownRule", rule: "transitions" });
  const held = { ...scenario, units: [{ ...coal, mustRun: true }, gas], plants: [plant] };
  expect((await why(held, "gas", 0)).explanation).toMatchObject({ reason: "ownRule", rule: "modes" });
});

test("the reserve or the line that needs a unit is named", async () => {
  const forReserve = await why({ demandMw: [95], units: [coal, gas], reserves: [{ id: "spin", mw: 20 }] }, "gas", 0);
  expect(forReserve.explanation).toMatchObject({
    reason: "needed",
    on: 1,
    text: expect.stringMatching(/"spin".* 15 MW short/),
  });
  const network = {
    buses: [{ id: "A" }, { id: "B", demandMw: [90] }],
    lines: [{ id: "tie", from: "A", to: "B", reactance: 1, limitMw: 60 }],
  };
  const forLine = await why(
    {
      network,
      units: [
        { ...coal, bus: "A" },
        { ...gas, bus: "B" },
      ],
    },
    "gas",
    0,
  );
  expect(forLine.explanation.text).toMatch(
    /^"gas" is on in period 1 \(30 MW\) because the system needs it.* line "tie"/,
  );
});

test("a choice by cost gives the cost of the reverse, and who would take over", async () => {
  const scenario = { demandMw: [130], units: [coal, gas, oil] };
  expect((await why(scenario, "gas", 0)).explanation).toMatchObject({
    reason: "cheaper",
    text:
      '"gas" is on in period 1 (30 MW) because that is cheaper. With it off, the schedule costs $1,100.00 more. ' +
      'In period 1, "oil" (30 MW) would take over. "oil" would be switched on. ' +
      "By kind of cost: production +$1,200.00, startup -$100.00.",
  });
  expect((await why(scenario, "oil", 0)).explanation.text).toContain('It would give 5 MW, in place of "gas" (5 MW).');
});

test("between like units neither way is cheaper", async () => {
  const scenario = { demandMw: [130], units: [coal, gas, { ...gas, id: "twin" }] };
  const { explanation, comparison } = await why(scenario, "twin", 0);
  expect(explanation).toMatchObject({ reason: "withinGap", text: expect.stringContaining("costs the same") });
  expect(comparison.changedUnits).toHaveLength(2);
});

test("a question about no unit, no period or no schedule is refused", async () => {
  const scenario = { demandMw: [60], units: [coal] };
  const error = await why(scenario, "cole", 1).catch((error) => error);
  expect(error.faults.map(({ pointer }) => pointer)).toEqual(["/unit", "/periodIndex"]);
  await expect(why({ ...scenario, demandMw: [200] }, "coal", 0)).rejects.toThrow(/no schedule/);
  const other = await solveChecked({ ...scenario, demandMw: [60, 60] });
  await expect(explain(scenario, other, { unit: "coal", periodIndex: 0 })).rejects.toThrow(
    /not a result of this scenario/,
  );
});

test("the bound of a base that was solved under further rules is dropped once the reverse refutes it", async () => {
  const scenario = { demandMw: [60], units: [coal, oil] };
  const base = await solveChecked({ ...scenario, units: [coal, { ...oil, commitment: [1] }] });
  const { comparison, warnings } = await explain(scenario, base, { unit: "oil", periodIndex: 0 });
  expect(comparison).toMatchObject({ costChange: -400, costChangeBounds: null });
  expect(warnings).toEqual([expect.stringContaining("solved under other rules")]);
});

test("a question about a plant names its modes", () => {
  const units = ["1x1", "2x1"].map((id) => ({ id, maxMw: 100 }));
  const scenario = { demandMw: [50], units, plants: [{ id: "ccgt", modes: ["1x1", "2x1"] }] };
  expect(questionFaults(scenario, { unit: "ccgt", periodIndex: 0 })[0].message).toContain('modes: "1x1", "2x1"');
});
