import { describe, expect, test } from "vitest";
import { Verifier } from "../../src/schedule/verify.js";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { solveChecked } from "../support/solving.js";

/** A valid schedule that uses every part. The ring's flows: ab 40/3, bc 40/3, ac 80/3 for 40 MW from a to c. */
function valid() {
  const ring = (id) => ({ id, from: id[0], to: id[1], reactance: 0.1 });
  const scenario = {
    periodMinutes: 30,
    units: [{ id: "G", bus: "a", minMw: 10, maxMw: 100, initialStatusHours: 1, initialMw: 30 }],
    renewables: [{ id: "W", bus: "a", maxMw: 100 }],
    storage: [{ id: "S", bus: "a", capacityMwh: 50, maxChargeMw: 20, maxDischargeMw: 20, initialMwh: 20 }],
    flexibleLoads: [{ id: "F", bus: "a", maxMw: 10, value: 1 }],
    reserves: [
      { id: "up", mw: 5, providers: ["G", "S"] },
      { id: "down", direction: "down", mw: 5, providers: ["G", "S"] },
    ],
    budgets: [{ id: "B", max: 70, ratesPerMwh: { G: 1 } }],
    network: {
      buses: [{ id: "a" }, { id: "b" }, { id: "c", demandMw: [40, 40, 40, 40] }, { id: "d", demandMw: [5, 5, 5, 5] }],
      lines: [ring("ab"), ring("bc"), ring("ac"), { id: "ad", from: "a", to: "d" }],
      nMinus1: true,
    },
  };
  const none = () => [0, 0, 0, 0];
  const schedule = {
    units: [
      {
        on: [1, 1, 0, 1],
        mw: [40, 20, 0, 30],
        reserveMw: [
          [5, 5, 0, 5],
          [5, 5, 0, 5],
        ],
      },
    ],
    renewableMw: [[20, 30, 40, 20]],
    storage: [
      {
        chargeMw: [10, 0, 0, 0],
        dischargeMw: [0, 0, 10, 0],
        levelMwh: [25, 25, 20, 20],
        reserveMw: [
          [0, 0, 5, 0],
          [0, 0, 5, 0],
        ],
      },
    ],
    flexibleLoadMw: [[5, 5, 5, 5]],
    linkMw: [undefined, undefined, undefined, [5, 5, 5, 5]],
    unservedMw: [none(), none(), none(), none()],
    surplusMw: [none(), none(), none(), none()],
  };
  return { scenario, schedule };
}

const PARTS = {
  unit: (scenario) => scenario.units[0],
  renewable: (scenario) => scenario.renewables[0],
  store: (scenario) => scenario.storage[0],
  load: (scenario) => scenario.flexibleLoads[0],
  reserve: (scenario) => scenario.reserves[0],
  budget: (scenario) => scenario.budgets[0],
  line: (scenario) => scenario.network.lines[2],
  detour: (scenario) => scenario.network.lines[0],
  link: (scenario) => scenario.network.lines[3],
};

// Each rule at the limit that the schedule just meets, then just beyond it: [rule, ids, periodIndex, value, limit].
test.each([
  ["unit", "maxMw", 45, 44.99, ["maxMw", ["G"], 0, 45, 44.99]],
  ["unit", "minMw", 15, 15.01, ["minMw", ["G"], 1, 15, 15.01]],
  ["unit", "maxMw", [50, 50, 0, 50], [50, 0, 50, 50], ["maxMw", ["G"], 1, 1, 0]],
  ["unit", "mustRun", false, true, ["mustRun", ["G"], 2, 0, 1]],
  ["unit", "commitment", [1, null, 0, 1], [1, null, null, 0], ["commitment", ["G"], 3, 1, 0]],
  ["unit", "minUpHours", 2, 2.01, ["minUpHours", ["G"], 2, 2, 2.01]],
  ["unit", "minDownHours", 0.5, 0.51, ["minDownHours", ["G"], 3, 0.5, 0.51]],
  ["unit", "maxStarts", 1, 0, ["maxStarts", ["G"], null, 1, 0]],
  ["unit", "rampUpMwPerHour", 30, 29.9, ["rampUpMwPerHour", ["G"], 0, 30, 29.9]],
  ["unit", "rampDownMwPerHour", 50, 49.9, ["rampDownMwPerHour", ["G"], 1, 50, 49.9]],
  ["unit", "startupLimitMw", 35, 34.99, ["startupLimitMw", ["G"], 3, 35, 34.99]],
  ["unit", "shutdownLimitMw", 25, 24.99, ["shutdownLimitMw", ["G"], 2, 25, 24.99]],
  ["renewable", "maxMw", 40, 39.99, ["maxMw", ["W"], 2, 40, 39.99]],
  ["renewable", "minMw", 20, 20.01, ["minMw", ["W"], 0, 20, 20.01]],
  ["load", "maxMw", 5, 4.99, ["maxMw", ["F"], 0, 5, 4.99]],
  ["store", "maxChargeMw", 10, 9.99, ["maxChargeMw", ["S"], 0, 10, 9.99]],
  ["store", "maxDischargeMw", 15, 14.99, ["maxDischargeMw", ["S"], 2, 15, 14.99]],
  ["store", "maxDischargeMw", 15, 9.99, ["maxDischargeMw", ["S"], 2, 10, 9.99]],
  ["store", "capacityMwh", 25, 24.99, ["capacityMwh", ["S"], 0, 25, 24.99]],
  ["store", "capacityMwh", [25, 25, 22.5, 25], [25, 25, 22.49, 25], ["capacityMwh", ["S"], 2, 22.5, 22.49]],
  ["store", "minMwh", 17.5, 17.51, ["minMwh", ["S"], 2, 17.5, 17.51]],
  ["store", "finalMinMwh", 20, 20.01, ["finalMinMwh", ["S"], 3, 20, 20.01]],
  ["store", "chargeEfficiency", 1, 0.99, ["balance", ["S"], 0, 25, 24.95]],
  ["store", "dischargeEfficiency", 1, 0.8, ["balance", ["S"], 2, 20, 18.75]],
  ["store", "lossPerHour", 0, 0.19, ["balance", ["S"], 0, 25, 23]],
  ["reserve", "mw", 5, 5.01, ["mw", ["up"], 0, 5, 5.01]],
  ["reserve", "percentOfDemand", 11.11, 11.12, ["percentOfDemand", ["up"], 0, 5, 5.004]],
  ["reserve", "coverLargestUnit", false, true, ["coverLargestUnit", ["up"], 0, 5, 45]],
  ["reserve", "providers", ["S", "G"], undefined, ["providers", ["up", "S"], 2, 5, 0]],
  ["budget", "max", 45, 44.99, ["max", ["B"], null, 45, 44.99]],
  ["line", "emergencyLimitMw", 40, 39.99, ["emergencyLimitMw", ["ac"], 0, 40, 39.99]],
  ["detour", "limitMw", 40, 39.99, ["emergencyLimitMw", ["ab"], 0, 40, 39.99]],
  ["link", "limitMw", 5, 4.99, ["limitMw", ["ad"], 0, 5, 4.99]],
])("holds the %s to %s %j, and no further", (part, field, met, broken, [rule, ids, periodIndex, value, limit]) => {
  const { scenario, schedule } = valid();
  PARTS[part](scenario)[field] = met;
  expect(new Verifier(scenario).violations(schedule)).toEqual([]);
  PARTS[part](scenario)[field] = broken;
  expect(new Verifier(scenario).violations(schedule)[0]).toMatchObject({ rule, ids, periodIndex, value, limit });
});

test("a line's violation gives its flow, its rating and the lost line", () => {
  const { scenario, schedule } = valid();
  scenario.network.lines[0].limitMw = 30;
  expect(new Verifier(scenario).violations(schedule)[0]).toMatchObject({
    lostLine: "ac",
    message: 'Line "ab" breaks emergencyLimitMw in period 1: its flow after the loss of "ac" is 40 MW, above 30 MW.',
  });
});

const set = (series, t, value) => series.splice(t, 1, value);

test.each([
  [/balance in period 2/, (s) => set(s.renewableMw[0], 1, 30.001)],
  [/balance in period 2/, (s) => set(s.linkMw[3], 1, 4)],
  [/status .* is 0.5/, (s) => set(s.units[0].on, 1, 0.5)],
  [/while off/, (s) => set(s.units[0].mw, 2, 1)],
  [/while off/, (s) => set(s.units[0].reserveMw[0], 2, 1)],
  [/share of "G"/, (s) => set(s.units[0].reserveMw[0], 0, -1)],
  [/NaN/, (s) => set(s.units[0].mw, 0, Number.NaN)],
  [/charging while it discharges/, (s) => set(s.storage[0].chargeMw, 2, 1)],
  [/charging plus down reserve/, (s) => set(s.storage[0].reserveMw[1], 0, 10.01)],
  [/unservedEnergyCost/, (s) => set(s.unservedMw[2], 0, 1)],
  [/surplusEnergyCost/, (s) => set(s.surplusMw[2], 0, 1)],
  [/unservedEnergyCost/, (s) => set(s.unservedMw[3], 0, 5.01), (c) => Object.assign(c, { unservedEnergyCost: 9 })],
  [/"ac" breaks limitMw/, () => {}, (c) => Object.assign(c.network.lines[2], { limitMw: 26.66, emergencyLimitMw: 40 })],
  [
    /responseMinutes/,
    () => {},
    (c) => Object.assign(c.units[0], { rampUpMwPerHour: 60 }) && Object.assign(c.reserves[0], { responseMinutes: 4.9 }),
  ],
  [
    /shutdownLimitMw in period 1/,
    (s) => set(s.units[0].on, 0, 0),
    (c) => Object.assign(c.units[0], { shutdownLimitMw: 31, initialUpReserveMw: 2 }),
  ],
])("finds %s (%#)", (message, changeSchedule, changeScenario = () => {}) => {
  const { scenario, schedule } = valid();
  changeSchedule(schedule);
  changeScenario(scenario);
  expect(new Verifier(scenario).breaches(schedule).join("\n")).toMatch(message);
});

describe("verifyResult", () => {
  const scenario = { demandMw: [40, 60], units: [{ id: "G", maxMw: 100, marginalCost: 10 }] };
  test.each([
    [/costs 1000, not 999/, (result) => Object.assign(result, { totalCost: 999 })],
    [/not the scenario's/, (result) => Object.assign(result.units[0], { id: "H" })],
    [/2 periods/, (result) => result.units[0].mw.pop()],
    [/balance/, (result) => result.units[0].mw.reverse()],
    [/no schedule/, (result) => Object.assign(result, { totalCost: null })],
  ])("finds %s", async (message, tamper) => {
    const result = await solveChecked(scenario);
    tamper(result);
    expect(verifyResult(scenario, result)[0]).toMatch(message);
  });
});
