import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
// netCDF is read by a process of its own, which runs the built code.
import * as built from "../../dist/index.js";
import { readScenario, readScenarioFiles, solve } from "../../src/index.js";
import { bytesAt, refusalOf } from "./support.js";
import { zipOf } from "./workbooks.js";

const filesOf = (folder) =>
  readdirSync(new URL(`pypsa/${folder}`, import.meta.url)).map((name) => ({
    name,
    bytes: bytesAt(`pypsa/${folder}/${name}`),
  }));

test.each([
  ["one-bus", 75370.655],
  ["meshed", 263484.126],
])("the folder %s has the optimum that PyPSA 1.1.2 finds", async (folder, optimum) => {
  const { scenario, format } = readScenarioFiles(filesOf(folder));
  expect([format, scenario.startTime]).toEqual(["pypsa", "2026-03-02T00:00:00Z"]);
  expect((await solve(scenario, { gap: 1e-7 })).totalCost).toBeCloseTo(optimum, 2);
});

test("netCDF and a zip read the same as the folder", () => {
  const zip = zipOf(Object.fromEntries(filesOf("meshed").map(({ name, bytes }) => [`my/${name}`, bytes])));
  expect(built.readScenario(bytesAt("pypsa/meshed.nc"))).toEqual(readScenarioFiles(filesOf("meshed")));
  expect(readScenario(zip)).toEqual(readScenarioFiles(filesOf("meshed")));
});

test("a netCDF file that is cut short is refused as damaged", () => {
  expect(() => built.readScenario(bytesAt("pypsa/meshed.nc").subarray(0, 50_000))).toThrow("damaged or cut short");
});

/** Two snapshots at bus a, with 100 MW of demand and a backup at $50/MWh. Each table is CSV with `|` between rows. */
function network(tables, readOptions?) {
  const all = {
    buses: "name|a|b",
    snapshots: ",snapshot|0,0|1,1",
    loads: "name,bus,p_set|town,a,100",
    ...tables,
    generators: withBackup(tables.generators),
  };
  return readScenarioFiles(
    Object.entries(all).map(([name, csv]) => ({ name: `${name}.csv`, bytes: Buffer.from(csv.replaceAll("|", "\n")) })),
    readOptions,
  );
}

function withBackup(generator = {}) {
  const own = { name: "g", bus: "a", p_nom: 100, marginal_cost: 10, ...generator };
  return `${Object.keys(own)}|backup,a,500,50${",".repeat(Object.keys(own).length - 4)}|${Object.values(own)}`;
}

const weighted = (...weights) =>
  `,snapshot,objective,stores,generators|${weights.map((row, t) => `${t},${t},${row}`).join("|")}`;
const onlyFirst = { "generators-p_max_pu": ",g|0,1|1,0" };
const onlySecond = { "generators-p_max_pu": ",g|0,0|1,1" };
const unit = { committable: "True", p_min_pu: 0.5 };

test("a piecewise curve that is cut short is refused, and does not cap the output", () => {
  const curve = "name,g,g|attribute,p_pu,marginal_cost|breakpoint,,|0,0,0|1,0.7,20";
  expect(() => network({ "generators-marginal_cost-pw": curve })).toThrow("must rise from 0 to 1");
});

test("a capacity that a solve has left just below 0 is none", async () => {
  const { scenario } = network({ stores: "name,bus,e_nom|s,a,-3e-12", generators: { p_nom: -1e-11 } });
  expect((await solve(scenario)).totalCost).toBeCloseTo(10_000);
});

test("a store's levels verify over snapshots of a month, though its powers are rounded", async () => {
  const { scenario } = network({
    snapshots: weighted("730,730,730", "730,730,730"),
    generators: { p_nom: 1e6 },
    loads: "name,bus,p_set|town,a,20000",
    stores: "name,bus,e_nom|s,a,10000001",
    "generators-p_max_pu": ",g|0,1|1,0.0062",
  });
  const { outcome, totalCost, solver } = await solve(scenario);
  expect([outcome, solver.faults]).toEqual(["optimal", undefined]);
  expect(totalCost).toBeCloseTo(10 * (730 * 26_200 + 10_000_001) + 50 * (730 * 13_800 - 10_000_001), 0);
});

// Each cost is also PyPSA's own for that network.
const MEANINGS = [
  ["a committable generator starts on by default", { generators: { ...unit, start_up_cost: 900 } }, 2000],
  [
    "a start costs the same under any weighting",
    { snapshots: weighted("3,3,3", "3,3,3"), generators: { ...unit, up_time_before: 0, start_up_cost: 900 } },
    6900,
  ],
  [
    "times count in snapshots",
    {
      snapshots: weighted("3,3,3", "3,3,3"),
      generators: { ...unit, up_time_before: 0, down_time_before: 1, min_down_time: 2 },
    },
    18000,
  ],
  ["the objective's weightings may vary", { snapshots: weighted("1,1,1", "4,1,1"), ...onlyFirst }, 21000],
  ["a plain generator ramps from p_init", { generators: { ramp_limit_up: 0.2, p_init: 10 } }, 800 + 6000],
  [
    "a start is capped",
    { generators: { ...unit, up_time_before: 0, ramp_limit_start_up: 0.5, ramp_limit_up: 0.3 } },
    1300 + 3500,
  ],
  ["sign counts output in kW", { generators: { sign: 0.001, p_nom: 60000, marginal_cost: 0.02 } }, 2400 + 4000],
  ["a generator may take power", { generators: { p_min_pu: -1, marginal_cost: 70 } }, 20000 - 14000],
  ["a set point fixes output", { "generators-p_set": ",g|0,25|1," }, 1250 + 3750],
  ...[
    ["1.1.2", 1600],
    ["1.2.0", 1900],
  ].map(([version, cost]) => [
    `a store's p_set counts as in PyPSA ${version}`,
    {
      network: `name,pypsa_version|n,${version}`,
      stores: "name,bus,e_nom,e_initial|s,a,40,40",
      "stores-p_set": ",s|0,5|1,5",
    },
    cost,
  ]),
  [
    "PyPSA 1.1 ignores a load's sign",
    { network: "name,pypsa_version|n,1.1.2", loads: "name,bus,p_set,sign|t,a,9,-2" },
    180,
  ],
  ["a solved plan has its optimal capacity", { generators: { p_nom_extendable: "True", p_nom_opt: 25 } }, 500 + 7500],
  [
    "a spreadsheet may save the tables again",
    { links: "name;bus0;bus1;p_nom;efficiency;active;|l;b;a;1.000,0;0,5;WAHR;", generators: { bus: "b" } },
    2000 + 5000,
  ],
  [
    "a storage unit's p_set fixes its power",
    { storage_units: "name,bus,p_nom,state_of_charge_initial|s,a,40,40", "storage_units-p_set": ",s|0,5|1,5" },
    1900,
  ],
  [
    "a static set point counts beside another generator's series",
    { generators: { p_set: 25 }, "generators-p_set": ",backup|0,75|1," },
    500 + 7500,
  ],
  ["energy is capped", { generators: { e_sum_max: 50 } }, 500 + 7500],
  [
    "emissions go by primary energy",
    {
      carriers: "name,co2_emissions|gas,0.2",
      generators: { carrier: "gas", efficiency: 0.5 },
      global_constraints: "name,sense,constant|co2,<=,20",
    },
    500 + 7500,
  ],
  [
    "storage may end empty, and first loses nothing",
    { storage_units: "name,bus,p_nom,state_of_charge_initial,standing_loss|g,a,30,30,0.5" },
    1700,
  ],
  [
    "a cyclic store begins as it ends",
    { generators: { p_nom: 200 }, ...onlySecond, stores: "name,bus,e_nom,e_cyclic,standing_loss|s,a,40,True,0.5" },
    4000 + 1400,
  ],
  ["a link flows one way", { generators: { bus: "b" }, links: "name,bus0,bus1,p_nom|l,a,b,40" }, 10000],
  [
    "a link's flow has its cost",
    { generators: { bus: "b" }, links: "name,bus0,bus1,p_nom,marginal_cost|l,b,a,40,5" },
    1200 + 6000,
  ],
  [
    "a transformer's impedance is on its own rating",
    {
      generators: { bus: "b" },
      buses: "name,v_nom|a,100|b,100",
      lines: "name,bus0,bus1,x,s_nom|l,a,b,10,20",
      transformers: "name,bus0,bus1,x,s_nom,tap_ratio|l,a,b,0.1,100,2",
    },
    600 + 7000,
  ],
];

test.each(MEANINGS)("%s", async (_, tables, cost) => {
  expect((await solve(network(tables).scenario)).totalCost).toBeCloseTo(cost, 2);
});

test.each([
  [{ generators: { p_nom_extendable: "True" } }, 'generators "g", p_nom_extendable: Investment is not supported'],
  [{ lines: "name,bus0,bus1,type|l,a,b,Al/St" }, "is no standard type"],
  [{ network: "name,pypsa_version|n,1.4.0", generators: { inertia: 4 } }, "may matter to PyPSA 1.4.0"],
  [{ snapshots: ",period,timestep|0,2030,0|1,2040,0" }, "Investment periods are not supported"],
  [{ pipelines: "name|p" }, "pipelines: These components are not supported"],
  [{ "loads-p_set": ",town|0,5" }, "loads-p_set.csv: Has 1 rows for 2 snapshots"],
  [{ "loads-p_set": ",twon|0,5|1,5" }, 'There is no "twon"'],
  [{ generators: { "P min pu": 0.5 } }, 'Did you mean "p_min_pu"?'],
  [{ generators: { p_nom: "big" } }, 'generators "g", p_nom: "big" is not a number'],
])("what cannot be solved is refused by name (%#)", (tables, cause) => {
  expect(refusalOf(() => network(tables))).toContain(cause);
});

test.each([
  [{ generators: { inertia: 4 } }, '"inertia": These attributes of generators are not read'],
  [{ generators: { ...unit, ramp_limit_shut_down: 0.1, p_init: 60 } }, "never stops"],
])("what may surprise gets a warning (%#)", (tables, warning) => {
  expect(network(tables).warnings).toEqual([expect.stringContaining(warning)]);
});

test("approximate reads a refused network, and names the difference", async () => {
  const { scenario, warnings } = network({ generators: { p_nom_extendable: "True" } }, { approximate: true });
  expect(warnings).toEqual([expect.stringContaining("the capacity stays at p_nom")]);
  expect((await solve(scenario)).totalCost).toBeCloseTo(2000, 2);
});
