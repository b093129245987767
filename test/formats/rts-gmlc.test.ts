import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScenario, readScenarioFiles, simulate, solve } from "../../src/index.js";
import { hasShared, sharedDir } from "../support/needs.js";
import { refusalOf } from "./support.js";
import { zipOf } from "./workbooks.js";

/** Two days of two periods ahead, and of four in real time. Each table has `|` between its rows. */
const FOLDER = {
  "SourceData/simulation_objects.csv": `Simulation_Parameters,DAY_AHEAD,REAL_TIME|Period_Resolution,43200,21600|Date_From,1/1/20 0:00,|Reserve_Products,"(Spin_Up, Flex_Up)",(Spin_Up)`,
  "SourceData/bus.csv": "Bus ID,MW Load,Area|1,10,A|2,30,A",
  "SourceData/branch.csv": "UID,From Bus,To Bus,X,Cont Rating,Tr Ratio|L,1,2,0.1,0,1.5",
  "SourceData/gen.csv":
    "GEN UID,Bus ID,Unit Type,Fuel,PMax MW,PMin MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,FOR,MTTR Hr|" +
    "coal,1,STEAM,Coal,200,20,2,0.1,1,15000,10000,0.1,40|wind,2,WIND,Wind,99,0,,NA,,,,,",
  "SourceData/reserves.csv": "Reserve Product,Requirement (MW)|Spin_Up_RA,5|Flex_Up,7",
  "SourceData/timeseries_pointers.csv":
    "Simulation,Category,Object,Parameter,Data File|DAY_AHEAD,Area,A,MW Load,../series/LOAD.csv|" +
    "DAY_AHEAD,Generator,wind,PMax MW,../series/ahead.csv|REAL_TIME,Generator,wind,PMax MW,../series/real.csv",
  "series/load.csv": "Year,Month,Day,Period,A|2020,1,1,1,80|2020,1,1,2,120|2020,1,2,1,100|2020,1,2,2,100",
  "series/ahead.csv": "Year,Month,Day,1,2|2020,1,1,10,20|2020,1,2,30,40",
  "series/real.csv": "Year,Month,Day,1,2,3,4|2020,1,1,0,10,20,40|2020,1,2,1,3,5,7",
};
const read = (options = {}, changed = {}) =>
  readScenario(
    zipOf(
      Object.fromEntries(
        Object.entries({ ...FOLDER, ...changed }).map(([name, csv]) => [name, csv.replaceAll("|", "\n")]),
      ),
    ),
    options,
  );

test("the day-ahead series make a plain scenario", async () => {
  const { scenario, format, warnings } = read({ horizon: { days: 1 } });
  expect([format, warnings, scenario.startTime]).toEqual(["rts-gmlc", [], "2020-01-01T00:00:00Z"]);
  expect(scenario.network.buses[1].demandMw).toEqual([60, 90]);
  expect(scenario.units[0]).toMatchObject({ forcedOutageRate: 0.1, meanRepairHours: 40 });
  // 300 MMBtu an hour at 20 MW, and 10 for each MW above.
  expect((await solve(scenario)).totalCost).toBeCloseTo(12 * 2 * (300 + 500 + 300 + 800), 2);
});

test("a simulation has real-time series where there are some, and the day-ahead ones as its forecast", async () => {
  const { scenario, stages } = read({ withStages: true, horizon: { days: 1 } });
  expect(scenario.renewables[0].maxMw).toEqual([0, 10, 20, 40]);
  expect(scenario.network.buses[0].demandMw).toEqual([20, 20, 30, 30]);
  expect(scenario.reserves.map(({ mw }) => mw)).toEqual([5, 0]);
  expect(stages[0].forecast).toEqual({
    renewables: [{ id: "wind", maxMw: [10, 20] }],
    reserves: [{ id: "Flex_Up", mw: 7 }],
  });
  expect((await simulate(scenario, stages)).totalCost).toBeCloseTo(6 * 2 * (4 * 100 + 10 * (80 + 70 + 100 + 80)), 2);
});

test("a longer real-time period takes means, from any day on", () => {
  const { scenario } = read({ withStages: true, horizon: { from: "2020-01-02", realTimeMinutes: 720 } });
  expect(scenario.renewables[0].maxMw).toEqual([2, 6]);
});

test.each([
  [{ horizon: { days: 3 } }, {}, "only reach from 2020-01-01 to 2020-01-02"],
  [{ horizon: { from: "1/2/2020" } }, {}, "must be a date"],
  [{ withStages: true, horizon: { realTimeMinutes: 7 } }, {}, "must divide"],
  [
    { withStages: true },
    { "series/real.csv": "Year,Month,Day,1,2,3,4|2020,1,1,0,1,2,3" },
    "2020-01-02, period 1: There is no row",
  ],
  [
    {},
    { "series/ahead.csv": "Year,Month,Day,1,2|2020,1,1,10,x|2020,1,2,3,4" },
    '2020-01-01, period 2, wind: "x" is not a number',
  ],
  [
    {},
    { "SourceData/gen.csv": "GEN UID,Bus ID,Unit Type,PMax MW|coal,1,STEAM,9" },
    "Generator/wind/PMax MW: No such series",
  ],
])("what does not fit is refused with its place (%#)", (options, changed, cause) => {
  expect(refusalOf(() => read(options, changed))).toContain(cause);
});

if (hasShared()) {
  test("Prescient's week has the demand that Prescient records", () => {
    const folder = `${sharedDir}prescient/week/`;
    const files = readdirSync(folder).map((name) => ({ name, bytes: readFileSync(folder + name) }));
    const { scenario } = readScenarioFiles(files, { withStages: true, horizon: { days: 1 } });
    expect(scenario.network.buses.flatMap(({ demandMw = [] }) => demandMw).reduce((a, b) => a + b)).toBeCloseTo(
      37897.34,
      1,
    );
  });

  test("the published folder has 73 units, its battery and its solar store", () => {
    const { scenario, warnings } = readScenario(readFileSync(`${sharedDir}rts-gmlc/year.zip`), {
      horizon: { from: "2020-07-15", days: 1 },
    });
    expect([scenario.units.length, scenario.storage.length, scenario.reserves.length, warnings]).toEqual([
      73,
      2,
      7,
      [],
    ]);
  });
}
