import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applyChanges, resultToCsv, resultToCsvChunks, resultToHtml, solve } from "../../src/index.js";
import { View } from "../../src/parts/common/display/view.js";
import { layersOf } from "../../src/reports/html/layers.js";
import { powersOf } from "../../src/reports/powers.js";
import { resultToText } from "../../src/reports/result-text.js";
import { example } from "./support.js";

const rowsOf = (csv) => parse(csv, { columns: true, bom: true });
const sumOf = (rows, column) => rows.reduce((total, row) => total + Number(row[column]), 0);

/** The page's words, with no script, style or tag. */
const wordsOf = (page) => page.replace(/<(script|style)[\s\S]*?<\/\1>|<[^>]+>/g, " ").replace(/\s+/g, " ");

test("the CSV has a row for each period and subject, and its figures add up", async () => {
  const scenario = example("day-ahead.json");
  const result = await solve(scenario, { gap: 0.01 });
  const rows = rowsOf(resultToCsv(scenario, result));
  expect(rows).toHaveLength(24 * (5 + 2 + 1 + 1 + 1));
  expect(rows.at(-1)).toMatchObject({ period: "24", time: "2026-04-14T23:00:00+02:00", type: "system", mw: "700" });
  const ofType = (...types) => rows.filter(({ type }) => types.includes(type));
  expect(sumOf(ofType("system"), "periodCost")).toBeCloseTo(result.totalCost, 2);
  expect(sumOf(ofType("unit", "renewable", "storage"), "mw")).toBeCloseTo(sumOf(ofType("system"), "mw"), 2);
  expect(sumOf(ofType("unit"), "upReserveMw")).toBeCloseTo(sumOf(ofType("reserve"), "mw"), 2);
  expect(sumOf(ofType("unit"), "startCost")).toBeCloseTo(result.costs.startup, 2);
});

test("the CSV has each line's flow and each bus's price", async () => {
  const scenario = example("network.json");
  const result = await solve(scenario);
  const rows = rowsOf(resultToCsv(scenario, result));
  const series = (id, column) => rows.filter((row) => row.id === id).map((row) => Number(row[column]));
  expect(series("north-city", "mw")).toEqual(result.lines[0].flowMw);
  expect(series("city", "price")).toEqual(result.prices.buses.city);
});

test("ids stay text in the CSV and on a terminal", async () => {
  const ids = ["=1+1", "@SUM(A1)", " -2", 'a,"b"\nc', "Süd", "\u001b[2J", "__proto__"];
  const scenario = { demandMw: [5], units: ids.map((id) => ({ id, maxMw: 1 })) };
  const result = await solve(scenario);
  const csv = resultToCsv(scenario, result);
  expect(csv.startsWith("\uFEFF")).toBe(true);
  expect(rowsOf(csv).map(({ id }) => id)).toEqual(["'=1+1", "'@SUM(A1)", "' -2", ...ids.slice(3), ""]);
  expect(resultToText(scenario, result)).not.toContain("\u001b");
});

test("with no schedule, each writer gives the diagnosis or nothing, and no zeros", async () => {
  const scenario = example("infeasible.json");
  const result = await solve(scenario);
  expect(rowsOf(resultToCsv(scenario, result))).toEqual([]);
  for (const words of [resultToText(scenario, result), wordsOf(resultToHtml(scenario, result))]) {
    expect(words).toContain("Period 4 needs 560 MW");
    expect(words).not.toContain("Total cost");
  }
});

test("the report compares a variant with its base", async () => {
  const units = [10, 30].map((marginalCost) => ({ id: `at ${marginalCost}`, minMw: 1, maxMw: 10, marginalCost }));
  const scenario = { demandMw: [5, 5, 5], units };
  const variant = applyChanges(scenario, { units: [{ id: "at 10", maxMw: [10, 0, 0] }] });
  const words = wordsOf(resultToHtml(variant, await solve(variant, {}, { base: await solve(scenario) })));
  expect(words).toContain("Change from the base +$200.00");
  expect(words).toContain("at 10 recommitted 2–3 at 30 recommitted 2–3");
});

test("the report lists the windows of a rolling horizon, and says how far they reach", async () => {
  const scenario = example("infeasible.json");
  const words = wordsOf(resultToHtml(scenario, await solve(scenario, { window: { periods: 2 } })));
  expect(words).toContain("cover only 2 of the 6 periods");
  expect(words).toMatch(/Rolling horizon .* 1 1–2 /);
});

test("the report of 1,000 units over a week stays under 3 MB", async () => {
  const small = { demandMw: Array.from({ length: 168 }, (_, t) => (t % 3 ? 7.77 : 0)), units: [] };
  small.units.push({ id: "u", minMw: 1, maxMw: 10, marginalCost: 20 });
  const result = await solve(small);
  const copies = (item) => Array.from({ length: 1000 }, (_, n) => ({ ...item, id: `unit ${n}`, group: `fuel ${n}` }));
  const page = resultToHtml({ ...small, units: copies(small.units[0]) }, { ...result, units: copies(result.units[0]) });
  expect(Buffer.byteLength(page)).toBeLessThan(3e6);
  expect(page.includes("986 others")).toBe(true);
});

test("a large fleet with no groups is stacked in bands of cost, and no source is left out", async () => {
  const units = Array.from({ length: 24 }, (_, n) => ({ id: `u${n}`, maxMw: 10, marginalCost: 43 - n }));
  const renewables = ["east", "west"].map((id) => ({ id, maxMw: 5 }));
  const scenario = { periodMinutes: 30, demandMw: [250], units, renewables };
  const layers = layersOf(scenario, powersOf(new View(scenario, await solve(scenario))));
  expect(layers.map(({ name }) => name)).toEqual([
    "Renewables (2)",
    ...[20, 24, 28, 32, 36, 40].map((cost) => `${cost}–${cost + 3} $/MWh (4)`),
  ]);
  expect(layers.flatMap(({ members }) => members.flat()).reduce((a, b) => a + b)).toBe(250);
});

test("unserved energy and its penalty stand among the report's first figures", async () => {
  const scenario = { periodMinutes: 30, demandMw: [14], units: [{ id: "a", maxMw: 10 }], unservedEnergyCost: 500 };
  const words = wordsOf(resultToHtml(scenario, await solve(scenario)));
  expect(words).toContain("Unserved 2 MWh Penalties in the cost $1,000.00");
});

test("exports come in small chunks that add up to the whole", async () => {
  const units = Array.from({ length: 100 }, (_, k) => ({ id: `${"é".repeat(400)}${k}`, maxMw: 1, marginalCost: k }));
  const scenario = { demandMw: Array(24).fill(50.5), units };
  const result = await solve(scenario);
  const chunks = [...resultToCsvChunks(scenario, result)];
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(140_000);
  expect(Buffer.concat(chunks).toString()).toBe(resultToCsv(scenario, result));
});
