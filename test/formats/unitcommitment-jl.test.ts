import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenarioFiles, solve } from "../../src/index.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { read, refusalOf } from "./support.js";

const CURVE_MW = "Production cost curve (MW)";
const CURVE_COST = "Production cost curve ($)";

const generator = {
  Bus: "b1",
  Type: "Thermal",
  [CURVE_MW]: [10, 50],
  [CURVE_COST]: [100, 300],
  "Initial status (h)": -3,
  "Initial power (MW)": 0,
};
const line = { "Source bus": "b1", "Target bus": "b2", "Susceptance (S)": 4, "Reactance (ohms)": 7 };
const store = {
  Bus: "b1",
  "Maximum level (MWh)": 30,
  "Charge cost ($/MW)": 1,
  "Discharge cost ($/MW)": 2,
  "Maximum charge rate (MW)": 5,
  "Maximum discharge rate (MW)": 6,
  "Allow simultaneous charging and discharging": false,
};

/** Two steps of 30 minutes. */
const instance = (unit = {}, sections = {}) => ({
  Parameters: { Version: "0.4", "Time horizon (h)": 1, "Time step (min)": 30 },
  Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [20, 30] } },
  Generators: { g1: { ...generator, ...unit }, g2: generator },
  "Transmission lines": { l1: line, l2: line },
  ...sections,
});

test("costs, penalties and ramps are per step", () => {
  const { scenario, format, warnings } = read(
    instance(
      { "Ramp up limit (MW)": 15, "Ramp down limit (MW)": 30, "Shutdown limit (MW)": 20, "Startup costs ($)": [70] },
      {
        "Price-sensitive loads": { p1: { Bus: "b2", "Revenue ($/MW)": [8, 9], "Demand (MW)": 5 } },
        "Storage units": { s1: { ...store, "Loss factor": 0.1, "Last period maximum level (MWh)": 25 } },
      },
    ),
  );
  expect([format, warnings]).toEqual(["unitcommitment-jl", []]);
  expect(scenario).toMatchObject({
    periodMinutes: 30,
    unservedEnergyCost: 2000,
    flexibleLoads: [{ value: [16, 18], maxMw: 5 }],
    storage: [{ chargeCost: 2, dischargeCost: 4, lossPerHour: 0.19, finalMaxMwh: 25, finalMinMwh: 0 }],
  });
  expect(scenario.units[0]).toMatchObject({
    costCurve: [
      { mw: 10, cost: 200 },
      { mw: 50, cost: 600 },
    ],
    startupTiers: [{ hoursOff: 1, cost: 70 }],
    rampUpMwPerHour: 30,
    rampDownMwPerHour: 60,
    shutdownLimitMw: 20,
    minUpHours: 1,
  });
});

/** A cheap unit from 10 to 50 MW at $1/MWh beside a dear one at $10/MWh, in hours. */
async function costOf(loads, unit, sections = {}) {
  const cheap = { ...generator, [CURVE_COST]: [10, 50], "Initial status (h)": 3, "Initial power (MW)": 10, ...unit };
  const { scenario } = read({
    Parameters: { Version: "0.4", "Time horizon (h)": loads.length },
    Buses: { b1: { "Load (MW)": loads } },
    Generators: { cheap, dear: { Bus: "b1", Type: "Profiled", "Cost ($/MW)": 10, "Maximum power (MW)": 99 } },
    ...sections,
  });
  return (await solve(scenario, { gap: 1e-7 })).totalCost;
}
const off = { "Initial status (h)": -3, "Initial power (MW)": 0 };
const provider = { "Reserve eligibility": ["r"] };
const reserve = (...mw) => ({ Reserves: { r: { Type: "spinning", "Amount (MW)": mw } } });

test.each([
  ["no ramp caps a start in the first step", [50], { ...off, "Ramp up limit (MW)": 15 }, {}, 50],
  [
    "but one does in a file without a version",
    [50],
    { ...off, "Ramp up limit (MW)": 15 },
    { Parameters: { "Time (h)": 1 } },
    25 + 250,
  ],
  [
    "nor a start in a step whose minimum changes",
    [0, 50],
    { ...off, [CURVE_MW]: [[5, 10], 50], "Ramp up limit (MW)": 15 },
    {},
    50,
  ],
  ["a ramp caps a later start", [0, 50], { ...off, "Ramp up limit (MW)": 15 }, {}, 25 + 250],
  [
    "the shutdown limit caps output alone",
    [30, 0],
    { ...provider, "Shutdown limit (MW)": 20 },
    reserve(25, 0),
    20 + 100,
  ],
  [
    "reserve counts against the ramp down",
    [40, 15],
    { ...provider, "Ramp down limit (MW)": 20 },
    reserve(10, 0),
    25 + 150 + 15,
  ],
  [
    "a unit stays on without capacity",
    [0, 20],
    { [CURVE_MW]: [0, [0, 50]], [CURVE_COST]: [0, [0, 50]], "Startup costs ($)": [90] },
    {},
    20,
  ],
  [
    "a start before the first delay is a cold one",
    [0, 50],
    { "Startup delays (h)": [2, 4], "Startup costs ($)": [7, 90] },
    {},
    140,
  ],
])("%s", async (_, loads, unit, sections, cost) => expect(await costOf(loads, unit, sections)).toBeCloseTo(cost, 4));

test.each([true, false])("a store with least loads may do both at once if allowed: %s", async (isAllowed) => {
  const limits = { "Minimum charge rate (MW)": 5, "Minimum discharge rate (MW)": 6, "Initial level (MWh)": 1 };
  const free = {
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": 0,
    "Allow simultaneous charging and discharging": isAllowed,
  };
  expect(await costOf([60], {}, { "Storage units": { s: { ...store, ...limits, ...free } } })).toBeCloseTo(
    isAllowed ? 140 : 150,
    4,
  );
});

test("generators and several lines may be lost", () => {
  const Contingencies = { a: { "Affected generators": ["g1"] }, b: { "Affected lines": ["l1", "l2"] } };
  expect(read(instance({}, { Contingencies })).scenario.network).toMatchObject({
    unitContingencies: ["g1"],
    jointContingencies: [{ id: "loss b", lines: ["l1", "l2"] }],
  });
});

test.each([5e-4, -1e-10])("a unit that is off may have a solver's noise of %d MW as its initial power", (mw) => {
  expect(read(instance({ "Initial power (MW)": mw })).scenario.units[0].initialMw).toBe(0);
});

test("minimum times may be 0", () => {
  const { scenario } = read(instance({ "Minimum uptime (h)": 0, "Minimum downtime (h)": 0 }));
  expect(scenario.units[0]).toMatchObject({ minUpHours: 0, minDownHours: 0 });
});

test("flows follow susceptance, and a missing emergency limit is no limit", () => {
  const { scenario } = read(
    instance(
      {},
      {
        "Transmission lines": { l1: { ...line, "Normal flow limit (MW)": 9 }, l2: line },
        Contingencies: { c1: { "Affected lines": ["l2"] } },
      },
    ),
  );
  expect(scenario.network.contingencies).toEqual(["l2"]);
  expect(scenario.network.lines[0]).toMatchObject({
    reactance: 0.25,
    limitMw: 9,
    emergencyLimitMw: 1e8,
    overloadCost: 10_000,
  });
});

test("only listed units provide a reserve", () => {
  const Reserves = {
    r1: { Type: "spinning", "Amount (MW)": 3 },
    r2: { Type: "Spinning", "Amount (MW)": [1, 2], "Shortfall penalty ($/MW)": 50 },
  };
  expect(read(instance({ "Reserve eligibility": ["r1"] }, { Reserves })).scenario.reserves).toEqual([
    { id: "r1", mw: 3, providers: ["g1"] },
    { id: "r2", mw: [1, 2], providers: [], shortfallCost: 100 },
  ]);
});

test("version 0.2 has one spinning reserve", () => {
  const old = { Parameters: { Version: "0.2", "Time (h)": 2 }, Reserves: { "Spinning (MW)": 4 } };
  const { scenario, warnings } = read(instance({ "Provides spinning reserves?": false }, old));
  expect(scenario.reserves).toEqual([{ id: "r1", mw: 4, providers: ["g2"] }]);
  expect(warnings).toEqual([]);
});

test("a shutdown limit below the minimum keeps a unit on once it has started", () => {
  const { scenario, warnings } = read(instance({ "Shutdown limit (MW)": 5 }));
  expect(scenario.units[0].minUpHours).toBe(1e6);
  expect(scenario.units[0]).not.toHaveProperty("shutdownLimitMw");
  expect(warnings).toEqual([expect.stringMatching(/^"g1": .* never stops/)]);
});

test("equal start-up delays are moved a step apart", () => {
  const { scenario } = read(instance({ "Startup delays (h)": [1, 1, 1], "Startup costs ($)": [1, 2, 3] }));
  expect(scenario.units[0].startupTiers.map(({ hoursOff }) => hoursOff)).toEqual([1, 1.5, 2]);
});

test("credits are no warning", () => {
  expect(read(instance({}, { SOURCE: "A paper", LICENSE: "MIT\n\nCopyright" })).warnings).toEqual([]);
});

test("fixed status and must-run become a commitment", () => {
  expect(read(instance({ "Commitment status": [false, null] })).scenario.units[0].commitment).toEqual([0, null]);
  expect(read(instance({ "Must run?": [false, true] })).scenario.units[0].commitment).toEqual([null, 1]);
});

test.each([
  [{ [CURVE_MW]: [10, 30, 50], [CURVE_COST]: [100, 300, 400] }, "not convex"],
  [{ "Startup delays (h)": [1, 4], "Startup costs ($)": [90, 50] }, "A colder start that costs less"],
  [{ "Startup limit (MW)": 5 }, "raised to the minimum output"],
  [{ Fuel: "coal" }, '"Fuel" is not read'],
])("what is repaired or not read gets a warning: %j", (unit, warning) => {
  expect(read(instance(unit)).warnings).toEqual([expect.stringMatching(new RegExp(`^"g1": .*${warning}`))]);
});

test.each([
  [{ Reserves: { r1: { Type: "flexiramp", "Amount (MW)": 1 } } }, "/Reserves/r1/Type: Flexiramp"],
  [{ Generators: { g1: { ...generator, "Water use": 3 } } }, "could change the optimum"],
  [{ Contingencies: { c1: { "Affected lines": ["l9"] } } }, "/Contingencies/c1/Affected lines/0:"],
  [{ "Storage units": { s1: { ...store, "Charge efficiency": [0.8, 0.9] } } }, "varies over time"],
  [{ Generators: { g1: { ...generator, Bus: "b9" } } }, "/Generators/g1: bus:"],
  [{ Generators: { g1: { ...generator, "Reserve eligibility": ["r9"] } } }, 'no reserve "r9"'],
  [{ Buses: { b1: { "Load (MW)": [1] } } }, "Has 1 values, but there are 2 time steps"],
  [{ Parameters: { Version: "0.5", "Time horizon (h)": 2 } }, "Only versions 0.2 to 0.4"],
  [{ Parameters: { Version: "0.4", "Time horizon (h)": 1e9 } }, "more than the limit"],
])("what cannot be expressed is refused by name (%#)", (sections, message) => {
  expect(refusalOf(() => read(instance({}, sections)))).toContain(message);
});

test("a slope that falls and a colder start that costs less are raised", () => {
  const curve = { [CURVE_MW]: [10, 30, 50], [CURVE_COST]: [100, 300, 400] };
  const [unit] = read(instance({ ...curve, "Startup delays (h)": [1, 4], "Startup costs ($)": [90, 50] })).scenario
    .units;
  expect(unit.costCurve.map(({ cost }) => cost)).toEqual([200, 600, 1000]);
  expect(unit.startupTiers.map(({ cost }) => cost)).toEqual([90, 90]);
});

test("a store that begins below its minimum charges up to it in the first step", async () => {
  const low = { ...store, "Minimum level (MWh)": 2, "Minimum charge rate (MW)": 4.5 };
  const { scenario } = read(instance({}, { "Storage units": { s1: low } }));
  const [{ chargeMw, levelMwh }] = (await solve(scenario)).storage;
  expect([chargeMw[0], levelMwh[1]]).toEqual([4.5, 2]);
});

test("a load may have a generator's name", () => {
  const loads = { "Price-sensitive loads": { g1: { Bus: "b2", "Revenue ($/MW)": 8, "Demand (MW)": 5 } } };
  const { scenario } = read(instance({}, loads));
  expect([scenario.units[0].id, scenario.flexibleLoads[0].id]).toEqual(["g1", "g1 (load)"]);
});

test("longer series are cut to the horizon, and a line that carries nothing is left out", () => {
  const { scenario, warnings } = read(
    instance(
      { [CURVE_MW]: [10, [50, 40, 30], 60], [CURVE_COST]: [100, 300, 900] },
      {
        Buses: { b1: { "Load (MW)": [1, 2, 3] }, b2: { "Load (MW)": 0 } },
        "Transmission lines": { l1: line, l2: { ...line, "Susceptance (S)": 0 } },
      },
    ),
  );
  expect(scenario.network).toMatchObject({ buses: [{ demandMw: [1, 2] }, {}], lines: [{ id: "l1" }] });
  expect(scenario.units[0].costCurve.map(({ mw }) => mw)).toEqual([10, [50, 40], 60]);
  expect(warnings).toEqual([expect.stringContaining("only their first 2 values"), expect.stringMatching(/^"l2"/)]);
});

test("several scenarios become futures, unless their units differ", () => {
  const cold = instance({}, { Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 70 } } });
  Object.assign(cold.Parameters, { "Scenario name": "cold", "Scenario weight": 3 });
  const readFiles = (...documents) =>
    readScenarioFiles(documents.map((json, k) => ({ name: `${k}.json`, bytes: Buffer.from(JSON.stringify(json)) })));
  expect(readFiles(instance(), cold).scenario.futures).toEqual([
    { id: "s1", probability: 0.25 },
    { id: "cold", probability: 0.75, changes: { network: { buses: [{ id: "b2", demandMw: [70, 70] }] } } },
  ]);
  expect(read([instance(), cold])).toEqual(readFiles(instance(), cold));
  expect(refusalOf(() => readFiles(instance(), instance({ "Minimum uptime (h)": 5 })))).toMatch(/^1\.json: .*units/);
});

if (hasShared()) {
  test("in a published grid of version 0.2, every unit holds reserve and four never stop", () => {
    const bytes = readFileSync(`${sharedDir}unitcommitment-jl/benchmarks/matpower/case1354pegase.json.gz`);
    const { scenario, warnings } = readScenarioFiles([{ name: "", bytes }]);
    expect(scenario.reserves[0].providers).toHaveLength(260);
    expect(scenario.units.filter(({ minUpHours }) => minUpHours >= 1e6)).toHaveLength(4);
    expect(warnings).toEqual([expect.stringContaining("never stops")]);
  });
}
