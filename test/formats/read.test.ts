import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { decodeText, TooLargeError } from "../../src/formats/decode.js";
import { readScenario } from "../../src/formats/read.js";
import { bytesAt, read, refusalOf } from "./support.js";

const scenario = { name: "Süd ⚡", demandMw: [5], units: [{ id: "東京", maxMw: 10 }] };
const utf16 = (text) => Buffer.from(text, "utf16le");

const SAVED_AS = {
  "a BOM": (text) => Buffer.from(`\uFEFF${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16LE": (text) => utf16(`\uFEFF${text}`),
  "UTF-16BE": (text) => utf16(`\uFEFF${text}`).swap16(),
  gzip: (text) => gzipSync(text),
  "gzipped UTF-16": (text) => gzipSync(utf16(`\uFEFF${text}`)),
};

describe.each([
  ["native", JSON.stringify(scenario, null, 1)],
  ["mosel", bytesAt("mosel/six-hours.dat").toString()],
])("a %s file", (format, text) => {
  test.each(Object.keys(SAVED_AS))("reads the same with %s", (way) => {
    expect(readScenario(SAVED_AS[way](text))).toEqual({ ...read(text), format });
  });
});

test("Windows-1252 is read, with the signs that it adds to Latin-1", () => {
  const text = JSON.stringify({ ...scenario, name: "Süd £ \x80 \x96 \x93\x8c\x94", units: [{ id: "é", maxMw: 1 }] });
  expect(readScenario(Buffer.from(text, "latin1")).scenario.name).toBe("Süd £ € – “Œ”");
});

test("the size limit counts after gzip is undone", () => {
  expect(() => decodeText(gzipSync(" ".repeat(100_000)), 10_000)).toThrow(TooLargeError);
});

test("a job's body gives its scenario and options, and names what is left", () => {
  expect(read({ scenario, options: { gap: 0.01 }, priority: 3 })).toEqual({
    scenario,
    options: { gap: 0.01 },
    format: "native",
    warnings: ['"priority": The field is not read.'],
  });
});

test.each([
  ["nothing", " \n", "The file is empty."],
  ["a cut workbook", "PK\x03\x04", "damaged or cut short"],
  ["cut gzip", gzipSync(JSON.stringify(scenario)).subarray(0, 30), "gzip data is damaged or cut short"],
  ["cut UTF-16", utf16("\uFEFF{}").subarray(0, 5), "Not valid JSON"],
  ["UTF-16 with no BOM", utf16("{}"), "save it as UTF-8"],
  ["Shift JIS", Buffer.from("7b2281408140227d", "hex"), "save it as UTF-8"],
  ["cut JSON", '{"units": [\n{"id": "a"', "Line 2, column 11: Not valid JSON as it ends too soon"],
  ["a trailing comma", '{"units": [],\n}', "Line 2, column 1"],
  ["a repeated key", '{"units": [],\n"units": []}', 'Line 2, column 1: The key "units" comes twice'],
  ["two documents", "{}\n{}", "goes on after the end"],
  ["deep nesting", "[".repeat(100_000), "nested over 64 deep"],
  ["JSON in a code fence", '```json\n{"demand": [1]}\n```', "Remove the text around its JSON"],
  ["one CSV table", "id,maxMw\na,10", "Give both tables"],
  ["prose", "Dear Sir", 'The file begins "Dear Sir"'],
  ["a fault in a job's body", '{"scenario": {"demandMw": [1], "units": [{"id": "a"}]}}', "/scenario/units/0/maxMw"],
  ["bad options", '{"scenario": {}, "options": {"gap": 5}}', "/options/gap"],
])("%s is refused with its cause", (_, content, cause) => {
  expect(refusalOf(() => readScenario(Buffer.from(content)))).toContain(cause);
});

test("a result that is given in place of its scenario is called one", () => {
  const result = JSON.stringify({ outcome: "optimal", units: [], solver: {} });
  expect(refusalOf(() => read(result))).toBe("This is a result. Give the scenario that was solved.");
});
