import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenario } from "../../src/formats/read.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { read, refusalOf } from "./support.js";

const fileWith = (changes = {}) => ({
  time_periods: 2,
  demand: [80, 90],
  reserves: [5, 6],
  renewable_generators: { pv: { power_output_minimum: [0, 1], power_output_maximum: [3, 4] } },
  thermal_generators: {
    "steam/1": {
      must_run: 0,
      power_output_minimum: 30,
      power_output_maximum: 100,
      ramp_up_limit: 20,
      ramp_down_limit: 50,
      ramp_startup_limit: 70,
      ramp_shutdown_limit: 60,
      time_up_minimum: 3,
      time_down_minimum: 2,
      power_output_t0: 0,
      unit_on_t0: 0,
      time_up_t0: 0,
      time_down_t0: 7,
      startup: [{ lag: 2, cost: 500 }],
      piecewise_production: [30, 100].map((mw) => ({ mw, cost: 20 * mw })),
      ...changes,
    },
  },
});

test("ramps above the minimum cap starts and stops", () => {
  const { scenario, format } = read(fileWith());
  expect(format).toBe("pglib-uc");
  expect(scenario).toMatchObject({
    demandMw: [80, 90],
    reserves: [{ mw: [5, 6] }],
    renewables: [{ id: "pv", minMw: [0, 1], maxMw: [3, 4] }],
    units: [{ startupLimitMw: 50, shutdownLimitMw: 60, initialStatusHours: -7, minUpHours: 3, minDownHours: 2 }],
  });
});

test.each([
  [{ ramp_up_limit: "20" }, "/thermal_generators/steam~11/ramp_up_limit:"],
  [{ power_output_minimum: 120 }, "/thermal_generators/steam~11: minMw:"],
  [{ unit_on_t0: 1 }, "contradicts unit_on_t0"],
  [{ must_run: undefined, mustrun: 1 }, 'Did you mean "must_run"?'],
])("a fault points into the file: %j", (changes, message) => {
  expect(refusalOf(() => read(fileWith(changes)))).toContain(message);
});

test("an unknown field is not dropped silently", () => {
  expect(read(fileWith({ fuel: "coal" })).warnings).toEqual(['"steam/1": The field "fuel" is not read.']);
});

if (hasShared()) {
  const folder = `${sharedDir}pglib-uc/`;
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".json"));
  test.each(names)("%s converts to a valid scenario with every generator", (name) => {
    const bytes = readFileSync(folder + name);
    const source = JSON.parse(bytes.toString());
    const { scenario, warnings } = readScenario(bytes);
    expect(scenario.units.map(({ id }) => id)).toEqual(Object.keys(source.thermal_generators));
    expect(scenario.renewables.map(({ id }) => id)).toEqual(Object.keys(source.renewable_generators));
    expect(scenario.demandMw).toEqual(source.demand);
    expect(warnings).toEqual([]);
  });
}
