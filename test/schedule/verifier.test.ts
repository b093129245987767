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

// Each rule at the limit that the schedule just meets, then just beyond it.
test.each([
  ["unit", "maxMw", 45, 44.99, /maxMw .* period 1/],
  ["unit", "minMw", 15, 15.01, /minMw .* period 2/],
  ["unit", "maxMw", [50, 50, 0, 50], [50, 0, 50, 50], /outage in period 2/],
  ["unit", "mustRun", false, true, /mustRun in period 3/],
  ["unit", "commitment", [1, null, 0, 1], [1, null, null, 0], /fixed commitment in period 4/],
  ["unit", "minUpHours", 2, 2.01, /minUpHours in period 3/],
  ["unit", "minDownHours", 0.5, 0.51, /minDownHours in period 4/],
  ["unit", "maxStarts", 1, 0, /maxStarts/],
  ["unit", "rampUpMwPerHour", 30, 29.9, /rampUpMwPerHour .* period 1/],
  ["unit", "rampDownMwPerHour", 50, 49.9, /rampDownMwPerHour .* period 2/],
  ["unit", "startupLimitMw", 35, 34.99, /startupLimitMw .* period 4/],
  ["unit", "shutdownLimitMw", 25, 24.99, /shutdownLimitMw .* period 3/],
  ["renewable", "maxMw", 40, 39.99, /"W" breaks its output limits/],
  ["renewable", "minMw", 20, 20.01, /"W" breaks its output limits/],
  ["load", "maxMw", 5, 4.99, /"F" breaks maxMw/],
  ["store", "maxChargeMw", 10, 9.99, /maxChargeMw .* period 1/],
  ["store", "maxDischargeMw", 15, 14.99, /room for up reserve .* period 3/],
  ["store", "maxDischargeMw", 15, 9.99, /maxDischargeMw .* period 3/],
  ["store", "capacityMwh", 25, 24.99, /capacityMwh .* period 1/],
  ["store", "capacityMwh", [25, 25, 22.5, 25], [25, 25, 22.49, 25], /capacityMwh .* period 3/],
  ["store", "minMwh", 17.5, 17.51, /minMwh .* period 3/],
  ["store", "finalMinMwh", 20, 20.01, /finalMinMwh/],
  ["store", "chargeEfficiency", 1, 0.99, /energy balance .* period 1/],
  ["store", "dischargeEfficiency", 1, 0.99, /energy balance .* period 3/],
  ["store", "lossPerHour", 0, 0.01, /energy balance/],
  ["reserve", "mw", 5, 5.01, /"up" breaks its requirement/],
  ["reserve", "percentOfDemand", 11.11, 11.12, /"up" breaks its requirement/],
  ["reserve", "coverLargestUnit", false, true, /"up" breaks its requirement/],
  ["reserve", "providers", ["S", "G"], undefined, /share allowed to "S"/],
  ["budget", "max", 45, 44.99, /"B" breaks max/],
  ["line", "emergencyLimitMw", 40, 39.99, /"ac" breaks its limit/],
  ["detour", "limitMw", 40, 39.99, /"ab" breaks its limit/],
  ["link", "limitMw", 5, 4.99, /"ad" breaks its limit/],
])("holds the %s to %s %j, and no further", (part, field, met, broken, message) => {
  const { scenario, schedule } = valid();
  PARTS[part](scenario)[field] = met;
  expect(new Verifier(scenario).breaches(schedule)).toEqual([]);
  PARTS[part](scenario)[field] = broken;
  expect(new Verifier(scenario).breaches(schedule)[0]).toMatch(message);
});

const set = (series, t, value) => series.splice(t, 1, value);

test.each([
  [/balance of supply and demand .* period 2/, (s) => set(s.renewableMw[0], 1, 30.001)],
  [/balance of supply and demand .* period 2/, (s) => set(s.linkMw[3], 1, 4)],
  [/a status of 0 or 1/, (s) => set(s.units[0].on, 1, 0.5)],
  [/no output while off/, (s) => set(s.units[0].mw, 2, 1)],
  [/no output while off/, (s) => set(s.units[0].reserveMw[0], 2, 1)],
  [/share allowed to "G"/, (s) => set(s.units[0].reserveMw[0], 0, -1)],
  [/NaN/, (s) => set(s.units[0].mw, 0, Number.NaN)],
  [/charging and discharging at once/, (s) => set(s.storage[0].chargeMw, 2, 1)],
  [/room for down reserve/, (s) => set(s.storage[0].reserveMw[1], 0, 10.01)],
  [/limit on unserved energy/, (s) => set(s.unservedMw[2], 0, 1)],
  [/limit on surplus/, (s) => set(s.surplusMw[2], 0, 1)],
  [
    /limit on unserved energy/,
    (s) => set(s.unservedMw[3], 0, 5.01),
    (c) => Object.assign(c, { unservedEnergyCost: 9 }),
  ],
  [
    /"ac" breaks its limit/,
    () => {},
    (c) => Object.assign(c.network.lines[2], { limitMw: 26.66, emergencyLimitMw: 40 }),
  ],
  [
    /responseMinutes/,
    () => {},
    (c) => Object.assign(c.units[0], { rampUpMwPerHour: 60 }) && Object.assign(c.reserves[0], { responseMinutes: 4.9 }),
  ],
  [
    /shutdownLimitMw .* period 1/,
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
