import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import AdmZip from "adm-zip";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { unpack } from "../../src/formats/input.js";
import { readWorkbook } from "../../src/formats/xlsx/read.js";
import { readScenario, resultToXlsx, scenarioToXlsx, solve, TooLargeError } from "../../src/index.js";
import { example, refusalOf, testCase } from "./support.js";
import { workbookOf, zipOf } from "./workbooks.js";

const UNITS = [
  ["id", "maxMw", "marginalCost"],
  ["coal", 1200, 20.5],
];
const SERIES = [["demandMw"], [100], [90]];
const CLEAN = { demandMw: [100, 90], units: [{ id: "coal", maxMw: 1200, marginalCost: 20.5 }] };
const readSheets = (sheets, options?) => readScenario(workbookOf(sheets, options));
const withCost = (cell) => ({ a: [UNITS[0], ["coal", 1200, cell]], b: SERIES });

/** A workbook's rows by sheet. */
function sheetsOf(bytes) {
  const sheets = readWorkbook(unpack([{ name: "", bytes }])[0]);
  return Object.fromEntries(sheets.map(({ title, rows }) => [title, rows.map(({ values }) => values)]));
}

describe("reading a workbook", () => {
  test("the two tables may have any names, and other sheets are named in a warning", () => {
    const contacts = [
      ["id", "phone"],
      ["ann", 1],
    ];
    const diary = [
      ["date", "event"],
      ["2026-01-01", "outage"],
    ];
    expect(readSheets({ Contacts: contacts, Last: SERIES, Diary: diary, Plants: UNITS, "#old": UNITS })).toEqual({
      scenario: CLEAN,
      format: "xlsx",
      warnings: [expect.stringMatching(/^"Contacts", "Diary": .* are not read/)],
    });
  });

  test.each([
    ["a formula's stored value", { value: 20.5, formula: "41/2" }],
    ["a number typed as text", " 20.5"],
    ["text with a decimal comma and a currency", "20,50 €"],
    ["a currency's format", { value: 20.5, style: "money" }],
  ])("%s is read", (_, cell) => expect(readSheets(withCost(cell)).scenario).toEqual(CLEAN));

  test("merged titles are skipped, and merged values fill their rows", () => {
    const units = [["Fleet"], [], [...UNITS[0], "group"], ["Thermal"], [7, 10, 5, "gas"], [8, 20, null, null]];
    const { scenario, warnings } = readSheets(
      { a: units, b: SERIES },
      { merges: { a: ["A1:D1", "A4:D4", "C5:C6", "D5:D6"] } },
    );
    expect(scenario.units).toEqual([
      { id: "7", maxMw: 10, marginalCost: 5, group: "gas" },
      { id: "8", maxMw: 20, marginalCost: 5, group: "gas" },
    ]);
    expect(warnings).toEqual([expect.stringMatching(/^"Thermal": .* titles/)]);
  });

  test.each([
    ["", 46053],
    ['<workbookPr date1904="1"/>', 46053 - 1462],
  ])("date cells give the start and the period, to the second (%#)", (properties, day) => {
    const times = [0.98958333, 1.00000001].map((fraction) => [{ value: day + fraction, style: "date" }, 5]);
    const { scenario } = readSheets({ a: UNITS, b: [["time", "demandMw"], ...times] }, { properties });
    expect([scenario.startTime, scenario.periodMinutes]).toEqual(["2026-01-31T23:45:00Z", 15]);
  });

  test("dates, clock times and percentages may have cells of their own", () => {
    const row = (hour) => [
      { value: 46053, style: "date" },
      { value: hour / 24, style: "clock" },
      5,
      { value: 0.07, style: "percent" },
    ];
    const { scenario } = readSheets({
      a: UNITS,
      b: [["date", "hour", "demandMw", "up.percentOfDemand"], row(23), row(24)],
    });
    expect(scenario).toMatchObject({ startTime: "2026-01-31T23:00:00Z", reserves: [{ percentOfDemand: [7, 7] }] });
  });

  test("further sheets give a network and constraints, whose terms go down the rows", () => {
    const { scenario } = readSheets({
      Units: [
        ["id", "bus", "maxMw", "marginalCost"],
        ["g", "1", 50, 9],
      ],
      Buses: [["id"], [1], [2]],
      Leitungen: [
        ["id", "from", "to", "reactance"],
        [1, 1, 2, 0.1],
      ],
      Constraints: [
        ["id", "max", "terms.id", "terms.quantity", "terms.factor"],
        ["c", 40, "g", "mw", 2],
        [null, null, 1, "flowMw"],
      ],
      Settings: [
        ["setting", "value"],
        ["network.nMinus1", "no"],
      ],
      Load: [
        ["period", "2.demandMw", "line:1.limitMw"],
        [1, 5, 30],
      ],
    });
    expect(scenario.network).toEqual({
      nMinus1: false,
      buses: [{ id: "1" }, { id: "2", demandMw: [5] }],
      lines: [{ id: "1", from: "1", to: "2", reactance: 0.1, limitMw: [30] }],
    });
    expect(scenario.constraints[0].terms).toEqual([
      { id: "g", quantity: "mw", factor: 2 },
      { id: "1", quantity: "flowMw" },
    ]);
  });

  test.each([
    [
      withCost({ value: "#DIV/0!", type: "e", formula: "1/0" }),
      'Sheet "a", cell C2, marginalCost: The cell holds the error',
    ],
    [withCost({ formula: "41/2" }), "The formula has no stored value"],
    [withCost("1.200"), "is ambiguous"],
    [withCost({ value: 46053, style: "date" }), '"2026-01-31" is not a plain number'],
    [{ a: UNITS, b: SERIES, "a (2)": UNITS }, 'Sheet "a" is also a table of units'],
    [{ a: UNITS }, "There is no time series"],
    [{ Notes: [["hello"]] }, 'No sheet has a units table, with columns such as id and maxMw. The sheets: "Notes"'],
  ])("what has no clear value is refused with its place (%#)", (sheets, cause) => {
    expect(refusalOf(() => readSheets(sheets))).toContain(cause);
  });

  test("a 0 or no text that a program stored without calculating is refused, but a calculated one is read", () => {
    const uncalculated = { properties: '<calcPr fullCalcOnLoad="1"/>' };
    const zero = withCost({ value: 0, formula: "20-20" });
    const blank = withCost({ type: "str", formula: '""' });
    for (const sheets of [zero, blank])
      expect(refusalOf(() => readSheets(sheets, uncalculated))).toContain("no stored");
    expect(readSheets(zero).scenario.units[0].marginalCost).toBe(0);
    expect(readSheets(blank).scenario.units[0]).toEqual({ id: "coal", maxMw: 1200 });
    expect(refusalOf(() => readSheets(withCost({ xml: '<c t="str"><f>A1</f></c>' })))).toContain("no stored value");
  });

  test.each([
    [{ value: 0.9, style: "percent" }, '"90%" is not a plain number'],
    [{ value: 900, style: "kilowatts" }, '"900 kW" is not a plain number'],
  ])("a format that shows another unit than MW is refused (%#)", (cell, cause) => {
    expect(refusalOf(() => readSheets({ a: [UNITS[0], ["coal", cell, 1]], b: SERIES }))).toContain(cause);
    expect(refusalOf(() => readSheets({ a: UNITS, b: [...SERIES, [cell]] }))).toContain(cause);
  });

  test("a duration keeps its whole days", () => {
    const rows = [0, 25, 50].map((hours) => [{ value: hours / 24, style: "duration" }, 5]);
    expect(readSheets({ a: UNITS, b: [["time", "demandMw"], ...rows] }).scenario.periodMinutes).toBe(25 * 60);
  });

  test("a merge over an empty row keeps its period, and adds no unit", () => {
    const sheets = { a: [...UNITS, []], b: [["demandMw"], [100], [], [90], []] };
    const { scenario } = readSheets(sheets, { merges: { a: ["A2:A3"], b: ["A2:A3", "A4:A5"] } });
    expect(scenario).toEqual({ ...CLEAN, demandMw: [100, 100, 90, 90] });
  });

  test("character references beyond 16 bits are read", () => {
    const id = { xml: '<c t="inlineStr"><is><t>&#128512;&#x1F600;&amp;lt;</t></is></c>' };
    expect(readSheets({ a: [UNITS[0], [id, 1, 1]], b: SERIES }).scenario.units[0].id).toBe("😀😀&lt;");
  });

  test("a hidden copy of a table is skipped, and a hidden table that has no twin is refused", () => {
    const { scenario, warnings } = readSheets(
      { old: [UNITS[0], ["x", 1, 1]], a: UNITS, b: SERIES },
      { hidden: ["old"] },
    );
    expect(scenario).toEqual(CLEAN);
    expect(warnings).toEqual([expect.stringMatching(/^"old": .* hidden/)]);
    const sheets = { a: UNITS, b: SERIES, c: [["coal.minMw"], [1], [2]] };
    expect(refusalOf(() => readSheets(sheets, { hidden: ["c"] }))).toContain('Sheet "c": The sheet is hidden');
  });

  test("hidden rows and columns are read, and named", () => {
    const { scenario, warnings } = readSheets({ a: UNITS, b: SERIES }, { hiddenLine: 3 });
    expect(scenario).toEqual(CLEAN);
    expect(warnings).toEqual([
      expect.stringMatching(/^"marginalCost": .* hidden/),
      expect.stringMatching(/^"3": .* hidden/),
    ]);
  });
});

describe("archives", () => {
  const tables = { "case/units.csv": "id,maxMw,marginalCost\ncoal,1200,20.5", "case/load.csv": "demandMw\n100\n90" };
  /** Changes a field of each entry's record in the central directory. */
  const withHeaders = (bytes, change) => {
    for (let at = bytes.indexOf("PK\x01\x02"); at >= 0; at = bytes.indexOf("PK\x01\x02", at + 1))
      change(bytes.subarray(at));
    return bytes;
  };

  test("a zip holds CSV tables or any one file, beside what a Mac and people add", () => {
    const zip = zipOf({ ...tables, "__MACOSX/case/._units.csv": "\0", "case/README.txt": "Hello" });
    expect(readScenario(zip)).toEqual({
      scenario: CLEAN,
      format: "csv",
      warnings: [expect.stringContaining("README")],
    });
    expect(readScenario(zipOf({ "a.json": JSON.stringify(CLEAN) })).scenario).toEqual(CLEAN);
    expect(readScenario(gzipSync(zipOf({ "a.xlsx": workbookOf({ a: UNITS, b: SERIES }) }))).scenario).toEqual(CLEAN);
  });

  test("the size limit counts all that is unpacked", () => {
    const padding = " ".repeat(60_000);
    for (const files of [
      { a: padding, b: padding },
      { a: gzipSync(padding), b: zipOf({ c: padding }) },
    ]) {
      expect(() => readScenario(zipOf(files), { maxBytes: 100_000 })).toThrow(new TooLargeError(100_000));
    }
  });

  test.each([
    ["cut short", zipOf(tables).subarray(0, 100), "damaged or cut short"],
    [
      "larger than it says",
      withHeaders(zipOf({ a: " ".repeat(9999) }), (record) => record.writeUInt32LE(9, 24)),
      "damaged",
    ],
    ["with a password", withHeaders(zipOf(tables), (record) => record.writeUInt16LE(1, 8)), "password-protected"],
    ["that is an encrypted workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), "password-protected"],
    ["that is empty", zipOf({}), "holds no file"],
    ["inside two others", zipOf({ a: zipOf({ b: zipOf(tables) }) }), "too deep"],
    ["that is a Word file", zipOf({ "[Content_Types].xml": "<Types/>" }), "not an Excel workbook"],
  ])("one %s is refused with its cause", (_, bytes, cause) => {
    expect(refusalOf(() => readScenario(bytes))).toContain(cause);
  });
});

describe("a scenario as a workbook", () => {
  const roundTrip = async (scenario) => readScenario(await scenarioToXlsx(scenario)).scenario;
  const folders = readdirSync(new URL("../cases", import.meta.url));

  test.each(folders)("each case in %s reads back the same", async (folder) => {
    for (const name of readdirSync(new URL(`../cases/${folder}`, import.meta.url))) {
      const { scenario } = testCase(`${folder}/${name.replace(".json", "")}`);
      expect(await roundTrip(scenario), name).toEqual(scenario);
    }
  });

  test("a plain scenario needs no JSON, and reads back with no warning", async () => {
    const bytes = await scenarioToXlsx(example("network.json"));
    expect(JSON.stringify(sheetsOf(bytes))).not.toContain(".json");
    expect(readScenario(bytes).warnings).toEqual([]);
  });

  test("any ids read back the same", async () => {
    const awkward = [
      "=1+1",
      " a",
      "a\r\n",
      "#1",
      "007",
      "Total",
      "a.maxMw",
      "bus:a",
      "_x000D_",
      "json",
      "TRUE",
      "\ud800",
      "[]",
      "A",
      "a",
      "id",
      "MW",
      "😀\uffff",
    ];
    const id = fc.oneof({ arbitrary: fc.constantFrom(...awkward), weight: 4 }, fc.string({ minLength: 1 }));
    const property = fc.asyncProperty(fc.uniqueArray(id, { minLength: 3, maxLength: 3 }), async ([a, b, c]) => {
      const scenario = {
        name: a,
        units: [
          { id: a, bus: a, group: c, maxMw: [9, 8], commitment: [null, null] },
          {
            id: b,
            bus: b,
            maxMw: 2,
            costCurve: [
              { mw: 0, cost: [1, 2] },
              { mw: 2, cost: 5 },
            ],
          },
        ],
        renewables: [],
        reserves: [
          { id: a, mw: [1, 0.1 + 0.2], providers: [b, a] },
          { id: c, mw: 1e-9, providers: [] },
        ],
        budgets: [{ id: c, max: 5, ratesPerMwh: { [a]: 1, [b]: 2 } }],
        constraints: [
          {
            id: a,
            blockPeriods: 2,
            max: [7],
            terms: [
              { id: a, quantity: "on" },
              { id: b, quantity: "mw", factor: [1, 2] },
            ],
          },
        ],
        network: {
          buses: [{ id: a, demandMw: [1, 2] }, { id: b }],
          lines: [{ id: a, from: a, to: b, reactance: 1, limitMw: [3, 4] }],
          contingencies: [a],
        },
      };
      expect(await roundTrip(scenario)).toEqual(scenario);
    });
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      numRuns: 40 * Number(process.env.PROPERTY_SCALE ?? 1),
    });
  });

  test("JSON too long for a cell goes on in further rows", async () => {
    const scenario = { demandMw: Array(3000).fill(1), units: [{ id: "a\n", maxMw: Array(3000).fill(1 / 3) }] };
    expect(await roundTrip(scenario)).toEqual(scenario);
  });
});

describe("a result as a workbook", () => {
  const scenario = {
    name: "=HYPERLINK(1)",
    startTime: "2026-10-25T02:00:00+02:00",
    timeZone: "Europe/Berlin",
    demandMw: [5, 15],
    units: [
      { id: "=cmd|x", maxMw: 10, marginalCost: 1 },
      { id: "peak", minMw: 1, maxMw: 10, marginalCost: 3 },
    ],
  };

  test("has a summary, then a row a period and a column an asset, with no formula", async () => {
    const bytes = await resultToXlsx(scenario, await solve(scenario));
    const sheets = sheetsOf(bytes);
    expect(Object.keys(sheets)[0]).toBe("summary");
    expect(sheets.summary).toContainEqual(["Total cost", 30]);
    expect(sheets["unit mw"]).toEqual([
      ["period", "time", "utcOffset", "=cmd|x", "peak"],
      [1, "2026-10-25 02:00", "+02:00", 5, 0],
      [2, "2026-10-25 02:00", "+01:00", 10, 5],
    ]);
    const xml = new AdmZip(Buffer.from(bytes)).getEntries().map((entry) => entry.getData());
    expect(xml.join()).not.toMatch(/<f[ >]|2026-10-25 02:00/);
  });

  test("each future has its own columns", async () => {
    const futures = [
      { id: "mild", probability: 0.5 },
      { id: "cold", probability: 0.5, changes: { demandMw: [7, 15] } },
    ];
    const uncertain = { demandMw: [5, 15], units: [{ id: "a", maxMw: 20, marginalCost: 1 }], futures };
    const sheets = sheetsOf(await resultToXlsx(uncertain, await solve(uncertain)));
    expect(sheets.summary).toContainEqual(["Expected cost", 21]);
    expect(sheets["unit mw"].slice(0, 2)).toEqual([
      ["period", "mild: a", "cold: a"],
      [1, 5, 7],
    ]);
    expect(sheetsOf(await scenarioToXlsx(uncertain)).series[0]).toEqual([
      "period",
      "demandMw",
      "cold.changes.demandMw",
    ]);
  });

  test("with no schedule, it has the diagnosis", async () => {
    const short = { ...scenario, demandMw: [5, 25] };
    const sheets = sheetsOf(await resultToXlsx(short, await solve(short)));
    expect(Object.keys(sheets)).toEqual(["summary"]);
    expect(sheets.summary).toContainEqual(["Diagnosis", expect.stringContaining("5 MW")]);
  });
});
