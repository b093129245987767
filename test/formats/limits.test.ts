import { describe, expect, test } from "vitest";
import { Allowance } from "../../src/formats/allowance.js";
import { unpack } from "../../src/formats/input.js";
import { readWorkbook } from "../../src/formats/xlsx/read.js";
import { readScenario } from "../../src/index.js";
import { read, refusalOf } from "./support.js";
import { workbookOf, zipOf } from "./workbooks.js";

const UNITS = "id,maxMw,marginalCost\ncoal,10,1\n";
const withUnits = (units) => zipOf({ "units.csv": units, "series.csv": "demandMw\n1\n" });

describe("a small file that stands for much", () => {
  test.each([
    ["commas", () => read(`id,maxMw\n${",".repeat(200_000)}1`), "100000 columns"],
    ["blank lines", () => read(`id,maxMw\n${"\n".repeat(600_000)}a,1`), "500000 rows"],
    ["spaces", () => read(`{"units":${" ".repeat(1_100_000)}}`), "characters in one value"],
    ["one unit over and over", () => readScenario(withUnits(UNITS + "a,1,1\n".repeat(200))), "already used"],
  ])("of %s is refused before it is built", (_, action, cause) => expect(refusalOf(action)).toContain(cause));

  test.each([
    ["JSON numbers", "0,"],
    ["JSON objects", "{}"],
    ["a matrix", "1 "],
    ["statements", ";"],
  ])("of %s counts against the limit on values", (_, piece) => {
    const [file] = unpack([{ name: "", bytes: Buffer.from(piece.repeat(1001)) }], 1e6, new Allowance(1000));
    expect(refusalOf(() => file.text)).toContain("limit of 1000 values");
  });

  test.each([
    ["cells far to the right", workbookOf({ a: Array(700).fill([{ xml: '<c r="XFD1"><v>1</v></c>' }]) })],
    ["a vast merge", workbookOf({ a: [[1]] }, { merges: { a: ["A1:A1000000"] } })],
  ])("in a workbook of %s is refused", (_, bytes) => {
    expect(refusalOf(() => readWorkbook(unpack([{ name: "", bytes }])[0]))).toContain("more than the limit");
  });

  test("the blank rows that Excel leaves at the end do not count", () => {
    expect(readScenario(withUnits(UNITS + ",,\r\n".repeat(600_000))).scenario.units).toHaveLength(1);
  });
});
