import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToHtml, verifyResult } from "../../src/index.js";
import { resultToText } from "../../src/reports/result-text.js";
import { inspectScenario } from "../../src/scenario/parse.js";
import { expectMethodsToAgree, expectOptimum } from "../support/optimum.js";
import { METHODS, solveChecked } from "../support/solving.js";

const small = { id: "1x1", minMw: 100, maxMw: 200, marginalCost: 40, startupCost: 1000, shutdownCost: 30 };
const large = { id: "2x1", minMw: 250, maxMw: 400, marginalCost: 36, startupCost: 9000, shutdownCost: 70 };
const transitions = [
  { from: null, to: "1x1", cost: 5 },
  { from: "1x1", to: "2x1", cost: 700 },
  { from: "2x1", to: "1x1", cost: 100 },
  { from: "1x1", to: null },
];
const serving = (demandMw, changes = {}) =>
  applyChanges(
    { demandMw, units: [small, large], plants: [{ id: "cc", modes: ["1x1", "2x1"], transitions }] },
    changes,
  );
const ofPlant = (fields) => ({ plants: [{ id: "cc", ...fields }] });
const ofModes = (first, second = {}) => ({
  units: [
    { id: "1x1", ...first },
    { id: "2x1", ...second },
  ],
});

test.each([
  [{ plants: [{ id: "other", modes: ["2x1"] }] }, "/plants/1/modes/0", /"2x1" is a mode of plant "cc" already/],
  [ofPlant({ modes: ["1x1", "2x2"] }), "/plants/0/modes/1", /no unit with the id "2x2". Did you mean "2x1"/],
  [ofPlant({ transitions: [{ from: null, to: "gt" }] }), "/plants/0/transitions/0/to", /no mode of this plant/],
  [ofPlant({ transitions: [...transitions, transitions[0]] }), "/plants/0/transitions/4", /listed twice/],
  [ofPlant({ transitions: [{ from: "1x1", to: "1x1", cost: 1 }] }), "/plants/0/transitions/0/cost", /noLoadCost/],
  [ofModes({ initialStatusHours: 1 }, { initialStatusHours: 2 }), "/units/1/initialStatusHours", /in mode "1x1"/],
  [ofModes({ offlineReserveMw: 5 }), "/units/0/offlineReserveMw", /A mode holds no reserve while it is off/],
])("%j is a fault at its place", (changes, pointer, message) => {
  expect(inspectScenario(serving([100], changes)).faults).toEqual([
    { pointer, message: expect.stringMatching(message) },
  ]);
});

test("a move between modes is no start, and the result, CSV and report show the modes", async () => {
  const scenario = serving([150, 300, 150, 0], ofModes({ maxStarts: 1 }, { maxStarts: 0 }));
  const result = await expectOptimum(scenario, 22_800 + 1030 + 805);
  expect(result.plants).toMatchObject([{ mode: ["1x1", "2x1", "1x1", null], mw: [150, 300, 150, 0], cost: 24_635 }]);
  expect(result.units.map(({ starts }) => starts.length)).toEqual([1, 0]);
  expect(result.costs).toMatchObject({ startup: 1000, shutdown: 30, transitions: 805 });
  expect(result.plants[0].makeWhole).toBe(1835);
  const rows = parse(resultToCsv(scenario, result), { columns: true }).filter(({ type }) => type === "plant");
  expect(rows.map(({ mode }) => mode)).toEqual(["1x1", "2x1", "1x1", ""]);
  expect(resultToHtml(scenario, result)).toContain("Mode 2x1");

  const barred = applyChanges(scenario, ofPlant({ transitions: transitions.toSpliced(2, 1) }));
  expect(verifyResult(barred, result)[0]).toMatch(/"cc" breaks transitions in period 3: .* from "2x1" to "1x1"/);
});

test("the verifier refuses two modes at once", async () => {
  const scenario = serving([600]);
  const apart = await solveChecked({ ...scenario, plants: undefined });
  expect(verifyResult(scenario, apart)[0]).toMatch(/Plant "cc" breaks modes in period 1: .* is 2, above 1/);
});

test("a trader sees the plant's profit in place of its modes', whatever it is called", async () => {
  const markets = [{ id: "spot", price: 60, maxSellMw: 1000 }];
  const scenario = { periodCount: 2, markets, units: [small, large], plants: [{ id: "1x1", modes: ["1x1", "2x1"] }] };
  const text = resultToText(scenario, await solveChecked(scenario));
  expect(text).toMatch(/^1x1 +600 +36,000.00 +23,400.00 +12,600.00$/m);
  expect(text).not.toMatch(/^2x1/m);
});

test.each(METHODS)("a rolling horizon hands on the mode and the plant's hours off (%s)", async (method) => {
  const startupTiers = [
    { hoursOff: 0, cost: 10 },
    { hoursOff: 3, cost: 900 },
  ];
  const changes = { ...ofModes({ startupTiers, startupCost: null }), ...ofPlant({ transitions: null }) };
  const scenario = serving([300, 300, 0, 0, 150, 300], changes);
  const { plants, units } = await solveChecked(scenario, { method, window: { periods: 1 } });
  expect(plants[0].mode).toEqual(["2x1", "2x1", null, null, "1x1", "2x1"]);
  expect(units[0].starts).toEqual([{ periodIndex: 4, tier: 0, cost: 10 }]);
});

test("like plants are priced once and still reach the optimum", async () => {
  const ids = ["a", "b", "c"];
  const { plants } = await expectMethodsToAgree({
    demandMw: [450, 900, 700, 320],
    units: ids.flatMap((id) => [small, large].map((mode) => ({ ...mode, id: id + mode.id, minDownHours: 2 }))),
    plants: ids.map((id) => ({ id, modes: [`${id}1x1`, `${id}2x1`] })),
  });
  expect(plants.reduce((mw, plant) => mw + plant.mw[1], 0)).toBe(900);
});

test.each([
  [serving([600]), "demandNotMet", /closest schedule found serves 200 MW.* "cc" has no transition to it from off/],
  [serving([600], ofPlant({ transitions: null })), "demandNotMet", /at most 400 MW can run: 200 MW short\.$/],
  [
    serving([300, 300], ofModes({ commitment: [null, 1] }, { mustRun: true, initialStatusHours: 5, minUpHours: 1 })),
    "unitRulesConflict",
    /"cc" cannot keep .* period 2: commitment of "1x1"; mustRun of "2x1"; one mode at a time/,
  ],
  [
    serving([0], ofModes({ maxMw: 0 }, { maxMw: 0, initialStatusHours: 5 })),
    "unitRulesConflict",
    /an outage of "2x1"; its transitions. Before period 1 it has been in mode "2x1"/,
  ],
])("an infeasible plant is explained (%#)", async (scenario, code, message) => {
  const { diagnosis } = await expectOptimum(scenario, Infinity);
  expect(diagnosis).toMatchObject([{ code, message: expect.stringMatching(message) }]);
});
