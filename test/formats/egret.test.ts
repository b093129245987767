import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenario, solve } from "../../src/index.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { read, refusalOf } from "./support.js";

const timed = (...values) => ({ data_type: "time_series", values });
const curve = (...values) => ({ data_type: "cost_curve", cost_curve_type: "piecewise", values });
const thermal = (bus, price, more = {}) => ({
  generator_type: "thermal",
  bus,
  p_min: 0,
  p_max: 200,
  p_cost: curve([0, 0], [200, 200 * price]),
  initial_status: 5,
  ...more,
});

/** Two hours with a cheap unit at bus a, and a dear one at bus b with 100 MW of demand. */
function model({ cheap = {}, branch = {}, system = {}, elements = {} } = {}) {
  return {
    system: { baseMVA: 100, time_keys: ["1", "2"], time_period_length_minutes: 60, ...system },
    elements: {
      bus: { a: { base_kv: 230 }, b: {} },
      load: { b: { bus: "b", p_load: 100 } },
      generator: { cheap: thermal("a", 10, cheap), dear: thermal("b", 30) },
      branch: { ab: { from_bus: "a", to_bus: "b", reactance: 0.1, ...branch } },
      ...elements,
    },
  };
}

/** The cost when the cheap unit gives this much of the 200 MWh. */
const costWith = (mwh) => 10 * mwh + 30 * (200 - mwh);
const burner = {
  p_cost: null,
  p_fuel: {
    data_type: "fuel_curve",
    values: [
      [0, 0],
      [200, 1000],
    ],
  },
  fuel_cost: 2,
  fuel_supply: "pipe",
};
const pipe = { fuel_supply: { pipe: { fuel_supply_type: "instantaneous", fuel_available: timed(1e100, 200) } } };
const store = { bus: "b", energy_capacity: 40, max_charge_rate: 40, max_discharge_rate: 40, retention_rate_60min: 0.5 };
const halfHours = { time_period_length_minutes: 30 };

test.each([
  ["a branch with no rating has no limit", {}, costWith(200)],
  ["a generator out of service is left out", { cheap: { in_service: false } }, costWith(0)],
  ["a fixed commitment holds", { cheap: { fixed_commitment: timed(null, 0) } }, costWith(100)],
  [
    "a start reaches half an hour's ramp by default",
    { cheap: { initial_status: -5, ramp_up_60min: 40 } },
    costWith(20 + 60),
  ],
  ["a curve's first piece is drawn on", { cheap: { p_cost: curve([150, 1600], [200, 2100]) } }, costWith(200) + 200],
  ["a branch may be out for a while", { branch: { planned_outage: timed(true, false) } }, costWith(100)],
  [
    "each loss's overload is priced apart",
    {
      system: { contingency_flow_violation_cost: 4 },
      elements: {
        branch: Object.fromEntries(
          ["x", "y", "z"].map((id) => [id, { from_bus: "a", to_bus: "b", reactance: 0.1, rating_emergency: 40 }]),
        ),
        contingency: { x: { branch_contingency: "x" }, y: { branch_contingency: "y" } },
      },
    },
    costWith(200) + 2 * 4 * 10 * 4,
  ],
  [
    "a shortfall of regulation makes up for spinning reserve",
    { system: { regulation_up_requirement: 5, spinning_reserve_requirement: 300, load_mismatch_cost: 400 } },
    costWith(200) + 2 * 5 * 100,
  ],
  [
    "a curve may vary",
    { cheap: { p_cost: timed(curve([0, 0], [200, 2000]), curve([0, 0], [50, 500], [200, 9000])) } },
    costWith(150),
  ],
  [
    "a penalty is per hour",
    { branch: { rating_long_term: 60, violation_penalty: 5 }, system: halfHours },
    (costWith(200) + 400) / 2,
  ],
  [
    "a DC branch adds to the transfer",
    {
      branch: { rating_long_term: 60 },
      elements: {
        dc_branch: { dc: { from_bus: "b", to_bus: "a", rating_long_term: 15, planned_outage: timed(true, false) } },
      },
    },
    costWith(135),
  ],
  [
    "an interface has an orientation",
    {
      system: halfHours,
      elements: {
        interface: { i: { lines: ["ab"], line_orientation: [-1], minimum_limit: -70, violation_penalty: 4 } },
      },
    },
    (costWith(200) + 240) / 2,
  ],
  ["a fuel supply limits each period", { cheap: burner, elements: pipe }, costWith(140)],
  [
    "a second fuel takes over at its price",
    { cheap: { ...burner, aux_fuel_capable: true, aux_fuel_blending: true, aux_fuel_cost: 3 }, elements: pipe },
    costWith(200) + 300,
  ],
  [
    "a full store loses nothing in the first period",
    { elements: { storage: { dear: { ...store, initial_state_of_charge: 1, end_state_of_charge: 0 } } } },
    1600,
  ],
  [
    "a load may be spread over buses",
    {
      branch: { rating_long_term: 0 },
      elements: {
        load: { l: { p_load: 100, bus: { data_type: "load_distribution_factor", values: { a: 0.25, b: 0.75 } } } },
      },
    },
    costWith(50),
  ],
  [
    "spinning reserve has its price",
    {
      system: { spinning_reserve_requirement: 20 },
      elements: { generator: { cheap: thermal("a", 10, { spinning_cost: 2 }) } },
    },
    costWith(200) + 80,
  ],
])("%s", async (_, parts, cost) => {
  expect((await solve(read(model(parts)).scenario)).totalCost).toBeCloseTo(cost, 2);
});

test("each of many contingencies pays for its overloads, and the normal limits stay hard", async () => {
  const ids = Array.from({ length: 40 }, (_, k) => `l${k}`);
  const line = { from_bus: "a", to_bus: "b", reactance: 0.1, rating_long_term: 2, rating_emergency: 2 };
  const elements = {
    branch: Object.fromEntries(ids.map((id) => [id, line])),
    contingency: Object.fromEntries(ids.map((id) => [id, { branch_contingency: id }])),
  };
  const costAt = async (contingency_flow_violation_cost) => {
    const { scenario, warnings } = read(model({ elements, system: { contingency_flow_violation_cost } }));
    expect(warnings).toEqual([]);
    return (await solve(scenario)).totalCost;
  };
  expect(await costAt(1000)).toBeCloseTo(costWith(2 * 78), 2);
  expect(await costAt(0.1)).toBeCloseTo(costWith(2 * 80) + 2 * 40 * 2 * 0.1, 2);
  expect(await costAt(0)).toBeCloseTo(costWith(2 * 80), 2);
});

test("Python's Infinity is no limit", () => {
  const text = JSON.stringify(model({ cheap: { ramp_up_60min: "inf" }, branch: { rating_long_term: "inf" } }));
  expect(read(text.replaceAll('"inf"', " Infinity"))).toEqual(read(model()));
});

test.each([
  [{ cheap: burner }, 'There is no fuel supply "pipe"'],
  [{ cheap: { emissions_rate: 5 } }, 'The field "emissions_rate" is not read'],
  [{ elements: { converter: { c: {} } } }, '"converter": Elements of these types are not read'],
  [{ elements: { storage: { s: { ...store, discharge_efficiency: 0.5 } } } }, "discharge_efficienty"],
])("what is left out is named (%#)", (parts, warning) => {
  expect(read(model(parts)).warnings).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [{ cheap: { p_max: timed(1) } }, "/elements/generator/cheap/p_max: Has 1 values, but there are 2 time keys"],
  [{ cheap: { bus: "c" } }, '/elements/generator/cheap: bus: There is no bus with the id "c"'],
  [{ cheap: { min_up_time: 9, fixed_commitment: 0 } }, "Contradicts the initial state"],
])("a fault has its place in the file (%#)", (parts, cause) => {
  expect(refusalOf(() => read(model(parts)))).toContain(cause);
});

if (hasShared()) {
  test.each([
    ["tiny_uc_2", 158980.27],
    ["tiny_uc_3", 103398.646],
    ["tiny_uc_9", 52800],
    ["tiny_uc_12", 44002633.125],
    ["tiny_uc_tc_3", 486110.333],
    ["tiny_uc_tc_5", 490366.25],
    ["tiny_uc_tc_10", -1568449.662],
  ])("%s has the optimum that Egret records", async (name, optimum) => {
    const { scenario, format } = readScenario(readFileSync(`${sharedDir}egret/${name}.json`));
    expect(format).toBe("egret");
    const { outcome, totalCost, lowerBound } = await solve(scenario, { gap: 1e-4 });
    expect(outcome).toBe("optimal");
    expect(lowerBound).toBeLessThanOrEqual(optimum + 5e-6 * Math.abs(optimum));
    expect(totalCost).toBeGreaterThanOrEqual(optimum - 5e-6 * Math.abs(optimum));
  });
}
