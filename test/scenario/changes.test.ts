import { expect, test } from "vitest";
import { applyChanges } from "../../src/scenario/changes.js";
import { forAll } from "../support/random.js";
import { randomScenario } from "../support/random-scenario.js";
import { expectNear, solveChecked } from "../support/solving.js";

const coal = { id: "coal", minMw: 50, maxMw: 200, marginalCost: 20 };
const gas = { id: "gas", minMw: 10, maxMw: 100, marginalCost: 50, startupCost: 300 };
const base = { demandMw: [100, 250], units: [coal, gas] };

function faultsOf(changes) {
  try {
    applyChanges(base, changes);
  } catch (error) {
    return error.faults;
  }
}

test("merges lists by id, replaces other arrays whole, and leaves the base as it was", () => {
  const before = structuredClone(base);
  const hydro = { id: "hydro", maxMw: 5 };
  const changes = { demandMw: [7], units: [hydro, { id: "gas", startupCost: null, commitment: [null] }] };
  const changedGas = { id: "gas", minMw: 10, maxMw: 100, marginalCost: 50, commitment: [null] };
  expect(applyChanges(base, changes)).toStrictEqual({ demandMw: [7], units: [coal, changedGas, hydro] });
  expect(applyChanges(base, { units: [{ id: "coal", remove: true }] }).units).toEqual([gas]);
  expect(applyChanges(base, { name: null, units: [{ id: "gas", mustRun: null }] })).toStrictEqual(base);
  expect(base).toEqual(before);
});

test("merges inside the network and a budget's rates", () => {
  const scenario = {
    network: { buses: [{ id: "a" }], lines: [{ id: "x", limitMw: 1 }, { id: "y" }], contingencies: ["x", "y"] },
    budgets: [{ id: "co2", max: 5, ratesPerMwh: { coal: 1, gas: 0.4 } }],
  };
  const changes = {
    network: { buses: [{ id: "b" }], lines: [{ id: "y", remove: true }], contingencies: ["x"] },
    budgets: [{ id: "co2", ratesPerMwh: { coal: null, oil: 2 } }],
  };
  expect(applyChanges(scenario, changes)).toStrictEqual({
    network: { buses: [{ id: "a" }, { id: "b" }], lines: [{ id: "x", limitMw: 1 }], contingencies: ["x"] },
    budgets: [{ id: "co2", max: 5, ratesPerMwh: { gas: 0.4, oil: 2 } }],
  });
});

test.each([
  ["", /Expected an object/, []],
  ["/units/0", /Needs the id/, { units: [{ maxMw: 5 }] }],
  ["/units/1/id", /changed twice/, { units: [{ id: "gas" }, { id: "gas" }] }],
  ["/units/0/id", /Did you mean "coal"/, { units: [{ id: "Coal", remove: true }] }],
  ["/units/0/remove", /only its id/, { units: [{ id: "gas", remove: true, maxMw: 5 }] }],
  ["/units/0/startupcost", /Did you mean "startupCost"/, { units: [{ id: "gas", startupcost: null }] }],
  ["/minMw", /no "minMw" here/, { minMw: null }],
])("refuses the change at %s: %s", (pointer, message, changes) => {
  expect(faultsOf(changes)).toEqual([{ pointer, message: expect.stringMatching(message) }]);
});

test("a key named __proto__ stays a plain key", () => {
  const merged = applyChanges(base, JSON.parse('{"__proto__": {"name": "x"}}'));
  expect(Object.keys(merged)).toContain("__proto__");
  expect(merged.name).toBeUndefined();
});

test("a variant's result gives the change in cost and in commitment", async () => {
  const result = await solveChecked(base);
  const units = [
    { id: "coal", maxMw: [200, 0] },
    { id: "gas", remove: true },
    { id: "hydro", minMw: 1, maxMw: 300, marginalCost: 35 },
  ];
  const variant = await solveChecked(applyChanges(base, { units }), {}, { base: result });
  expect(variant.comparison).toEqual({
    baseTotalCost: 300 * 20 + 50 * 50 + 300,
    costChange: 100 * 20 + 250 * 35 - 8800,
    costChangeBounds: [1950, 1950],
    withinGap: false,
    text: "The base costs $8,800.00. This variant changes that by +$1,950.00.",
    changedUnits: [
      { id: "coal", change: "recommitted", turnedOn: [], turnedOff: [1] },
      { id: "hydro", change: "added", turnedOn: [1], turnedOff: [] },
      { id: "gas", change: "removed", turnedOn: [], turnedOff: [1] },
    ],
  });

  const infeasible = await solveChecked(applyChanges(base, { demandMw: [100, 999] }), {}, { base: result });
  expect(infeasible.comparison).toMatchObject({
    baseTotalCost: 8800,
    costChange: null,
    costChangeBounds: null,
    changedUnits: [],
  });
  const repaired = await solveChecked(base, {}, { base: infeasible });
  expect(repaired).toMatchObject({ totalCost: 8800, comparison: { baseTotalCost: null, costChange: null } });
});

test("starting from any base, however unlike, leads to the same optimum", async () => {
  const pair = (random) =>
    random.list(2, () => randomScenario(random, { units: random.int(2, 4), periods: 3, slack: 0.9 }));
  const tally = await forAll(10, pair, async ([other, scenario]) => {
    const options = { method: "decomposition" };
    const cold = await solveChecked(scenario, options);
    const warm = await solveChecked(scenario, options, { base: await solveChecked(other, options) });
    expect(warm.outcome).toBe(cold.outcome);
    expectNear(warm.totalCost, cold.totalCost);
    return warm.outcome;
  });
  expect(tally.optimal).toBeGreaterThan(5);
});
