import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { resultToCsv } from "../../src/formats/result-csv.js";
import { readSchedule } from "../../src/formats/schedule-file.js";
import { checkSchedule } from "../../src/solve/solve.js";
import { expectNear, solveChecked } from "../support/solving.js";

const read = (text, scenario) => readSchedule(Buffer.from(text), scenario);
const scenario = {
  demandMw: [60, 120],
  units: [
    { id: "=coal", maxMw: 100, marginalCost: 10 },
    { id: "gas, new", minMw: 10, maxMw: 80, marginalCost: 50 },
  ],
  storage: [{ id: "S", capacityMwh: 50, maxChargeMw: 20, maxDischargeMw: 20 }],
};

const casesDir = new URL("../cases/", import.meta.url);
const cases = ["constraints", "portfolio", "market"].flatMap((folder) =>
  readdirSync(new URL(folder, casesDir)).flatMap((name) => (/mixed-0[2-9]/.test(name) ? [] : `${folder}/${name}`)),
);

test.each(cases)("the result.csv of %s reads back as a valid schedule at the same cost", async (name) => {
  const { scenario } = JSON.parse(readFileSync(new URL(name, casesDir), "utf8"));
  const result = await solveChecked(scenario);
  if (result.outcome === "infeasible") {
    expect(() => read(resultToCsv(scenario, result), scenario)).toThrow(/no rows/);
    return;
  }
  const { schedule, warnings } = read(resultToCsv(scenario, result), scenario);
  const checked = await checkSchedule(scenario, schedule, { gap: 1e-6 });
  expect([warnings, checked.check.violations]).toEqual([[], []]);
  expectNear(checked.totalCost, result.totalCost, 1e-3 + 1e-5 * Math.abs(result.totalCost));
});

test("an edit to a result.csv is read, with ids that it had to disguise, and a lost or doubled row is an error", async () => {
  const csv = resultToCsv(scenario, await solveChecked(scenario));
  const rows = csv.split("\r\n");
  const edited = read(
    csv.replace("1,unit,'=coal,,,1,80", "1,unit,'=coal,,,1,75").replace("1,storage,S,,,,-20", "1,storage,S,,,,-15"),
    scenario,
  );
  expect(edited.schedule.units[0]).toEqual({ id: "=coal", on: [1, 1], mw: [75, 100] });
  expect(edited.warnings).toEqual([expect.stringContaining('"S": Its mw is not dischargeMw less chargeMw')]);
  expect(() => read(rows.toSpliced(1, 1).join("\n"), scenario)).toThrow('The unit "=coal" has no row for period 1.');
  expect(() => read([...rows, rows[1]].join("\n"), scenario)).toThrow("second row for period 1");
});

test("a table has a column a resource, in either decimal mark", () => {
  const units = [
    { id: "=coal", mw: [70.5, 100] },
    { id: "gas, new", on: [0, 1] },
  ];
  const storage = [{ id: "S", chargeMw: [10.5, 0], dischargeMw: [0, 10] }];
  for (const text of [
    'period,=coal,"gas, new.on",S\n1,70.5,0,-10.5\n2,100,1,10\n',
    "time;=coal;gas, new.on;S\n00:00;70,5;0;-10,5\n01:00;100;1;10\n",
  ]) {
    expect(read(text, scenario)).toEqual({ schedule: { units, storage }, warnings: [] });
  }
  expect(read("=coal\tgas, new\n1\t0\n1\t1", scenario)).toEqual({
    schedule: {
      units: [
        { id: "=coal", on: [1, 1] },
        { id: "gas, new", on: [0, 1] },
      ],
    },
    warnings: [expect.stringContaining("read as statuses")],
  });
});

test.each([
  ["=coal,S\n5,5", /has 1 row under its header, but the scenario has 2 periods/],
  ["=cool,S\n5,5\n5,5", /line 1, =cool: .* Did you mean "=coal"/],
  ["=coal,S\n5,5\nfive,5", /line 3, =coal: "five" is not a plain number/],
  ["=coal,=coal.mw\n5,5\n5,5", /given twice/],
  ["period,=coal\n2,5\n1,5", /1 follows 2/],
  ["", /empty/],
])("the table %j is refused", (text, message) => {
  expect(() => read(text, scenario)).toThrow(message);
});

test("JSON may be a result, a job or a check's body", () => {
  const schedule = { units: [{ id: "=coal" }] };
  for (const json of [schedule, { id: "job", result: schedule }, { scenario, schedule }]) {
    expect(read(JSON.stringify(json), scenario).schedule).toEqual(schedule);
  }
});
