import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/core/faults.js";
import { parseEntries } from "../../src/formats/mosel/parse.js";
import { parseScenario } from "../../src/scenario/parse.js";
import { bytesAt, read, refusalOf } from "./support.js";

const sample = (name) => bytesAt(`mosel/${name}.dat`).toString();
const SEEDED = { seed: 6, numRuns: 1000 };

test("PRICE has a row a segment, and RESERVE_PERCENT is a fraction", () => {
  const { scenario, warnings } = read(sample("six-hours"));
  expect(scenario.units[1]).toEqual({
    id: "G2",
    minMw: 50,
    maxMw: 150,
    segmentPrices: [17, 25, 35],
    minUpHours: 1,
    minDownHours: 2,
    initialStatusHours: -3,
    noLoadCost: 0,
    startupCost: 700,
  });
  expect(scenario.reserves).toEqual([{ id: "spinning", percentOfDemand: 20 }]);
  expect(warnings).toEqual([expect.stringContaining("PRICE replaces MARGINAL_PRICE")]);
});

test("each short array is named, with both counts", () => {
  const keys = ["MIN_UP", "MIN_DOWN", "STATUS_INIT", "NO_LOAD_COST", "STARTUP_COST"];
  expect(refusalOf(() => read(sample("short-arrays"))).split("\n")).toEqual(
    keys.map((key, index) => `Line ${8 + index}, ${key}: Has 3 values, but needs 4, one for each of the G units.`),
  );
});

test.each([
  ["PMAX:[200,", "PMAX:[2oo,", 'Line 5, PMAX: "2oo" is not a number.'],
  ["PMAX:[200,", "PMAX:[200,5,", "write decimals with a point"],
  ["PMAX:[200,", "PMAX:[200,,", "Line 5, PMAX: A value is missing"],
  ["PMAX:[200,", "PMAX:[(1) 200,", "Indexes in round brackets"],
  ["PMAX:[200,", "PMAX:[100,", "Line 4, PMIN, unit 1:"],
  ["50,20]", "50,20", 'Line 5, PMAX: The "[" is not closed before "MARGINAL_PRICE"'],
  ["DEMAND", "DEMMAND", 'Line 7, DEMMAND: Unknown key. Did you mean "DEMAND"?'],
  ["H:[3]", "H:[3] g:4", "Line 3, G: The key is already given on line 2."],
  ["H:[3]", "H:[2.5]", "Line 3, H: Must be one whole number"],
  ["H:[3]", "H:[3] PRICE:[1 2 3 4]", "P: Required beside PRICE"],
  ["H:[3]", "H:[3] (! open", "Line 3: The comment"],
])("%s written as %s is refused at its line and key", (before, after, message) => {
  expect(refusalOf(() => read(sample("basic").replace(before, after)))).toContain(message);
});

test("a file that lost its line breaks is refused if a comment would hide keys", () => {
  const text = "G:[1]\nH:[1]\nPMIN:[0]\nPMAX:[9]\nMARGINAL_PRICE:[2]\nDEMAND:[5] ! in MW\nSTARTUP_COST:[500]\n";
  expect(read(text).scenario.units[0].startupCost).toBe(500);
  const oneLine = text.replaceAll("\n", "");
  expect(refusalOf(() => read(oneLine))).toContain("--data-binary");
  expect(read(oneLine.replace(/STARTUP.*/, "")).scenario.demandMw).toEqual([5]);
});

test("PRICE laid out with a row a unit gets a warning", () => {
  const turned = sample("six-hours").replace(/^PRICE:.*/ms, "PRICE: [15 20 30\n17 25 35\n26 30 40\n36 40 50]");
  expect(read(turned).warnings).toContainEqual(
    expect.stringContaining("Line 15, PRICE: It is laid out as 4 rows of 3"),
  );
});

const spaces = fc.constantFrom(" ", "\t", "\n", "\r\n", "  ! a remark: [1, 2]\n", " (! G: 9\n !) ");
const between = fc.oneof(spaces, fc.constantFrom(",", ", ", " ,\n"));
const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const written = (key, values) =>
  fc
    .tuple(fc.mixedCase(fc.constant(key)), spaces, fc.tuple(...values.map(() => between)), spaces)
    .map(([name, before, marks, after]) => `${name}:${before}[${values.map((v, i) => v + marks[i]).join("")}]${after}`);

test("any numbers survive any layout", () => {
  const entry = fc
    .record({ key: fc.stringMatching(/^[A-Z][A-Z_]{0,12}$/), values: fc.array(number, { maxLength: 6 }) })
    .chain(({ key, values }) => written(key, values).map((text) => ({ key, values, text })));
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 5 }), (entries) => {
      const parsed = parseEntries(entries.map(({ text }) => text).join(""));
      expect(parsed).toMatchObject(entries.map(({ key, values }) => ({ key, values })));
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test("order, case, separators and comments make no difference", () => {
  const entries = parseEntries(sample("six-hours"));
  const { scenario } = read(sample("six-hours"));
  const file = fc
    .tuple(...entries.map(({ key, values }) => written(key, values)))
    .chain((texts) => fc.shuffledSubarray(texts, { minLength: texts.length }));
  fc.assert(
    fc.property(file, (texts) => {
      expect(read(texts.join("")).scenario).toEqual(scenario);
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test("a damaged file gives a valid scenario or an error with its line or key, and never a crash", () => {
  const clean = sample("six-hours");
  const scrap = fc.oneof(fc.constantFrom(..."[]:,;()!-.e09 \n'\"", "", "1e999", "(!", "!)", "G:1e9"), fc.string());
  const edit = fc.tuple(fc.nat(clean.length), fc.nat(8), scrap);
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), clean);
      try {
        const { scenario } = read(text, { format: "mosel" });
        expect(parseScenario(scenario).scenario.units.length).toBeGreaterThan(0);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        for (const { message } of error.faults) expect(message).toMatch(/^(Line \d+|[A-Z_]+: Required)/);
      }
    }),
    SEEDED,
  );
});
