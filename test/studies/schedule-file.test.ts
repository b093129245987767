import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { unpack } from "../../src/formats/input.js";
import { Notes } from "../../src/formats/notes.js";
import { readSchedule } from "../../src/formats/schedule-file.js";
import { readWorkbook } from "../../src/formats/xlsx/read.js";
import { workbookChunks } from "../../src/formats/xlsx/write.js";
import { resultToCsv } from "../../src/reports/result-csv.js";
import { resultToXlsx } from "../../src/reports/result-xlsx.js";
import { checkSchedule } from "../../src/studies/solve.js";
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

const dated = {
  startTime: "2026-03-01T00:00:00+01:00",
  demandMw: [100, 150],
  units: [
    { id: "a", maxMw: 120, marginalCost: 10 },
    { id: "b", maxMw: 100, marginalCost: 30 },
  ],
};
const plan = {
  units: [
    { id: "a", mw: [100, 120] },
    { id: "b", mw: [0, 30] },
  ],
};

test.each([
  ["Plan for Monday\nHour;a (MW);b [MW]\n1;100;0\n2;120;30", []],
  ["time,a,b\n01/03/2026 00:00,100,0\n01/03/2026 01:00,120,30", []],
  ["time,a,b\n2026-02-28T23:00Z,100,0\n2026-03-01T00:00Z,120,30", []],
  ['a,b,notes\n100,0,"1,5"\n120.0,30,', ["not read"]],
  ["time,a,b\n2026-03-05 00:00,100,0\n2026-03-05 01:00,120,30", ['starts at "2026-03-05 00:00"']],
  ["time,a,b\n00:00,100,0\n00:15,120,30", ["periods of 60 min"]],
])("the planner's table %j is read", (text, warnings) => {
  expect(read(text, dated)).toEqual({ schedule: plan, warnings: warnings.map((w) => expect.stringContaining(w)) });
});

test("rows out of order and other units than MW are refused, and an empty column is not taken in silence", () => {
  expect(() => read("time,a,b\n01:00,120,30\n00:00,100,0", dated)).toThrow("in the order of time");
  expect(() => read("a,b\nMW,kW\n100,0\n120,30000", dated)).toThrow('"kW" is not MW');
  expect(read("a,b\n100,\n120,", dated).warnings).toEqual([expect.stringContaining('"b": The column is empty')]);
  expect(read("a (MW),b (MW)\n1,0\n1,1", dated).schedule.units[0]).toEqual({ id: "a", mw: [1, 1] });
});

test("a result of another day or step is checked with a warning", async () => {
  const result = await solveChecked(dated);
  const other = { ...dated, startTime: "2026-03-02T00:00:00+01:00", periodMinutes: 15 };
  expect((await checkSchedule(dated, result)).warnings).toEqual([]);
  expect((await checkSchedule(other, result)).warnings).toEqual([
    expect.stringContaining("periods of 60 min"),
    expect.stringContaining("starts at 2026-03-01"),
  ]);
  expect(read(resultToCsv(dated, result), dated).warnings).toEqual([]);
  expect(read(resultToCsv(dated, result), other).warnings).toHaveLength(2);
});

test("a workbook holds one table, and a check's workbook lists the violations", async () => {
  const rows = [
    [100, 0],
    [120, 30],
  ];
  const book = Buffer.concat([
    ...workbookChunks([
      { title: "cover", header: ["Monday"], rows: [] },
      { title: "plan", header: ["a", "b"], rows },
    ]),
  ]);
  expect(readSchedule(book, dated)).toEqual({ schedule: plan, warnings: [expect.stringContaining('"cover"')] });

  const checked = await resultToXlsx(dated, await checkSchedule({ ...dated, demandMw: [100, 160] }, plan));
  expect(() => readSchedule(checked, dated)).toThrow("several sheets could be it");
  const notes = new Notes();
  const [summary] = readWorkbook(unpack([{ name: "", bytes: checked }], notes)[0]);
  expect(summary.rows.map(({ values }) => values)).toContainEqual(["Violation", expect.stringContaining("period 2")]);
});
