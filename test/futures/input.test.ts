import { expect, test } from "vitest";
import { applyChanges } from "../../src/scenario/changes.js";
import { futuresOf } from "../../src/scenario/futures/futures.js";
import { meanScenarioOf } from "../../src/scenario/futures/mean.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { sizeFaults } from "../../src/scenario/size.js";
import { solve } from "../../src/studies/solve.js";

const base = {
  network: {
    buses: [{ id: "a", demandMw: [50, 60] }, { id: "b" }],
    lines: [{ id: "ab", from: "a", to: "b", reactance: 0.1 }],
  },
  units: [{ id: "G", bus: "a", maxMw: 100 }],
  renewables: [
    { id: "wind", bus: "b", minMw: 5, maxMw: 30 },
    { id: "sun", bus: "b", maxMw: 10 },
  ],
  reserves: [{ id: "spin", mw: 5 }],
  constraints: [{ id: "cap", terms: [{ id: "G", quantity: "mw" }], max: 90 }],
};
const withChanges = (changes) => ({
  ...base,
  futures: [
    { id: "plain", probability: 0.75 },
    { id: "other", probability: 0.25, changes },
  ],
});

test.each([
  [{ units: [{ id: "G", maxMw: 5 }] }, "/units/0/maxMw", /may not change units/],
  [{ plants: [] }, "/plants", /may not change plants/],
  [{ periodMinutes: 30 }, "/periodMinutes", /horizon/],
  [{ network: { buses: [{ id: "a", demandMw: [1, 2, 3] }] } }, "/network/buses/0/demandMw", /3 values.*horizon/],
  [{ network: { lines: [{ id: "ab", reactance: 0.2 }] } }, "/network/lines/0/reactance", /reactance/],
  [{ network: { lines: [{ id: "ab", reactance: null }] } }, "/network/lines/0/reactance", /reactance/],
  [{ network: { nMinus1: true } }, "/network/nMinus1", /only numbers/],
  [{ renewables: [{ id: "wid", maxMw: 1 }] }, "/renewables/0/id", /"wind".*which things exist/],
  [{ renewables: [{ id: "wind", remove: true }] }, "/renewables/0/remove", /which things exist/],
  [{ renewables: null }, "/renewables", /which things exist/],
  [{ storage: [{ id: "new", capacityMwh: 1 }] }, "/storage/0/id", /which things exist/],
  [{ renewables: [{ id: "wind", bus: "a" }] }, "/renewables/0/bus", /only numbers/],
  [
    { constraints: [{ id: "cap", terms: [{ id: "sun", quantity: "mw" }] }] },
    "/constraints/0/terms/0/id",
    /only numbers/,
  ],
  [{ futures: [] }, "/futures", /of its own/],
  [{ risk: { weight: 1, level: 0 } }, "/risk", /may not change risk/],
  [{ renewables: [{ id: "sun", maxMw: [1] }] }, "/renewables/0/maxMw", /Has 1 values/],
  [{ renewables: [{ id: "sun", maxMw: "x" }] }, "/renewables/0/maxMw", /Must be a number/],
  [{ renewables: [{ id: "sun", maxMW: 1 }] }, "/renewables/0/maxMW", /Unknown field.*maxMw/],
  [{ renewables: [{ id: "wind", maxMw: 1 }] }, "/renewables/0", /minMw \(5\) is above maxMw/],
])("the change %j is refused at its place", (changes, place, message) => {
  expect(inspectScenario(withChanges(changes)).faults).toEqual([
    { pointer: `/futures/1/changes${place}`, message: expect.stringMatching(message) },
  ]);
});

test("a future may set, change or remove any other number, and repeat what stays the same", () => {
  const changes = {
    unservedEnergyCost: 900,
    network: { buses: [{ id: "b", demandMw: [1, 2] }], lines: [{ id: "ab", limitMw: [9, 8], reactance: 0.1 }] },
    renewables: [{ id: "wind", bus: "b", minMw: null }],
    reserves: [{ id: "spin", offers: { G: { cost: 3 } } }],
    constraints: [{ id: "cap", terms: [{ id: "G", quantity: "mw", factor: 2 }] }],
  };
  expect(inspectScenario(withChanges(changes)).faults).toEqual([]);
});

test("the list of futures and the risk are checked", () => {
  const faultsOf = (fields) => inspectScenario({ ...base, ...fields }).faults;
  const list = (...probabilities) => probabilities.map((probability, k) => ({ id: `f${k}`, probability }));
  expect(faultsOf({ futures: list(0.5, 0.4) })).toEqual([
    { pointer: "/futures", message: "The probabilities add up to 0.9, but must add up to 1." },
  ]);
  expect(faultsOf({ futures: list(0.333333, 0.333333, 0.333333) })).toEqual([]);
  expect(faultsOf({ futures: list(1.5, -0.5) }).map(({ pointer }) => pointer)).toEqual([
    "/futures/0/probability",
    "/futures/1/probability",
  ]);
  expect(faultsOf({ futures: [...list(0.5), ...list(0.5)] })).toMatchObject([{ pointer: "/futures/1/id" }]);
  expect(faultsOf({ risk: { weight: 1, level: 0.5 } })).toMatchObject([{ pointer: "/risk" }]);
  expect(faultsOf({ futures: list(1), risk: { weight: 1, level: 1 } })).toMatchObject([{ pointer: "/risk/level" }]);
  for (const futures of [7, [], [null], [{ id: "f", probability: 1, changes: [] }]]) {
    expect(faultsOf({ futures })).toHaveLength(1);
  }
});

test("the size limits count futures", () => {
  const limits = { maxUnitPeriods: 12, maxRollingUnitPeriods: 12 };
  expect(sizeFaults(base, undefined, limits)).toEqual([]);
  expect(sizeFaults(withChanges({}), undefined, limits)[0].message).toMatch(/× 2 futures × 2 periods/);
});

test("a variant merges futures, and the lists in their changes, by id", () => {
  const scenario = withChanges({ renewables: [{ id: "wind", maxMw: 9 }], unservedEnergyCost: 5 });
  const changes = { renewables: [{ id: "sun", maxMw: 1 }], unservedEnergyCost: null };
  const [plain, other] = applyChanges(scenario, { futures: [{ id: "other", changes }] }).futures;
  expect(plain).toEqual(scenario.futures[0]);
  expect(other.changes).toEqual({ renewables: [{ id: "wind", maxMw: 9 }, ...changes.renewables] });
});

test("the mean future weighs numbers and series by probability", () => {
  const scenario = withChanges({ renewables: [{ id: "wind", maxMw: [10, 70], marginalCost: 4 }] });
  expect(meanScenarioOf(futuresOf(scenario)).renewables[0]).toEqual({
    ...base.renewables[0],
    maxMw: [25, 40],
    marginalCost: 1,
  });
});

test("hedging is refused with a window, and noted without futures", async () => {
  await expect(solve(withChanges({}), { hedging: true, window: { periods: 1 } })).rejects.toThrow(/options\/hedging/);
  expect((await solve(base, { hedging: true })).warnings).toContainEqual(expect.stringMatching(/no futures/));
});
