import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { LISTS, PARTS } from "../src/parts/index.js";
import { isByPeriod } from "../src/scenario/fields.js";
import { scenarioSchema } from "../src/scenario/schema.js";

const LAYERS = ["scenario", "schedule", "model", "solve", "formats", "jobs", "http", "cli", "index.ts"];

/** A file under src/parts or src/network is in the layer that its name says. The first match holds. */
const LAYER_BY_NAME = [
  [/^network\/(topology|laplacian|check)/, "scenario"],
  [/^network\/(power-flow|verify)/, "schedule"],
  [/^network\//, "model"],
  [/^parts\/[^/]+\/(schema|check|segments|problem|reach)\b/, "scenario"],
  [/^parts\/[^/]+\/(verify|cost|result|final-state|shares)\b/, "schedule"],
  [/^parts\/[^/]+\/model\b/, "model"],
  [/^parts\/[^/]+\/(diagnosis|obstacles|rolling)\b/, "solve"],
  [/^parts\/[^/]+\/(report|index|.*-chart)\b/, "formats"],
];
const layerOf = (file) => LAYER_BY_NAME.find(([name]) => name.test(file))?.[1] ?? file.split("/")[0];

/** Every layer walks the list of kinds. */
const THE_LIST = ["parts/index.ts", "parts/part.ts"];

const files = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => name.replaceAll("\\", "/"));
const sources = new Map(files.map((file) => [file, readFileSync(`src/${file}`, "utf8")]));
const imports = files.flatMap((file) =>
  [...sources.get(file).matchAll(/(?:(?:import|export) (type )?[^;"]*?from |import\()"(\.[^"]+)\.js"/g)].map(
    ([, isType, path]) => ({ file, isType: Boolean(isType), target: `${posix.join(posix.dirname(file), path)}.ts` }),
  ),
);
const folders = [...new Set(files.flatMap((file) => file.match(/^parts\/([^/]+)\//)?.[1] ?? []))];

/** All the code that a file runs on being imported. */
function loadedBy(file) {
  const loaded = new Set();
  const visit = (importer) => {
    for (const { file, isType, target } of imports) {
      if (file !== importer || isType || loaded.has(target)) continue;
      loaded.add(target);
      visit(target);
    }
  };
  visit(file);
  return [...loaded];
}

test("imports point one way", () => {
  const layered = imports.filter(({ file, target }) => !THE_LIST.includes(file) && !THE_LIST.includes(target));
  const rankOf = (file) => LAYERS.indexOf(layerOf(file));
  expect(layered.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => !THE_LIST.includes(file) && rankOf(file) < 0)).toEqual([]);
  expect(layered.filter(({ file, target }) => rankOf(target) > rankOf(file))).toEqual([]);
});

test("the list names every folder, and no kind loads the list", () => {
  expect(PARTS.length).toBe(folders.length);
  expect(loadedBy("parts/index.ts")).toEqual(expect.arrayContaining(folders.map((name) => `parts/${name}/index.ts`)));
  expect(loadedBy("parts/index.ts")).not.toContain("parts/index.ts");
});

test.each(folders)("the verification of %s loads nothing of the model", (folder) => {
  const isModel = (file) => layerOf(file) === "model" || /problem\.ts$/.test(file);
  expect(files).toContain(`parts/${folder}/verify.ts`);
  expect(loadedBy(`parts/${folder}/verify.ts`).filter(isModel)).toEqual([]);
});

/** The solver works with these directly. */
const CORE_KINDS = ["units", "reserves", "network"];

test.each(folders.filter((name) => !CORE_KINDS.includes(name)))("at most three other files import %s", (folder) => {
  const own = `parts/${folder}/`;
  const importers = imports.filter(({ file, target }) => target.startsWith(own) && !file.startsWith("parts/"));
  const outside = new Set(importers.map(({ file }) => file).filter((file) => layerOf(file) !== "formats"));
  expect([...outside].sort()).toEqual(["scenario/schema.ts", "schedule/result.ts"]);
});

test("only its own folder and the readers of other formats read a kind's list", () => {
  const isReader = (file) => /^formats\/(?!report\/)[^/]+\//.test(file);
  for (const [folder, list] of [
    ["budgets", "budgets"],
    ["constraints", "constraints"],
    ["flexible-loads", "flexibleLoads"],
    ["markets", "markets"],
    ["renewables", "renewables"],
    ["storage", "storage"],
  ]) {
    const reads = new RegExp(`\\b(scenario|problem|schedule|result|prices)\\.${list}\\b|[{,] ${list} = \\[\\]`);
    const readers = files.filter((file) => reads.test(sources.get(file)) && !isReader(file));
    expect(readers.length).toBeGreaterThan(0);
    expect(readers.filter((file) => !file.startsWith(`parts/${folder}/`))).toEqual([]);
  }
});

test("every array of numbers in a scenario is marked as by period, or is known not to be", () => {
  const unmarked = (schema, path) => {
    if (isByPeriod(schema)) return [];
    if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return unmarked(schema.unwrap(), path);
    if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => unmarked(option, path));
    if (schema instanceof z.ZodRecord) return unmarked(schema.valueType, path);
    if (schema instanceof z.ZodArray) {
      return schema.element.safeParse(1).success && !schema.element.safeParse({}).success
        ? [path]
        : unmarked(schema.element, path);
    }
    if (!(schema instanceof z.ZodObject)) return [];
    return Object.entries(schema.shape).flatMap(([name, field]) => unmarked(field, `${path}/${name}`));
  };
  expect(unmarked(scenarioSchema, "")).toEqual([
    "/units/segmentPrices",
    "/storage/initialArrivalsMw",
    "/constraints/min",
    "/constraints/max",
  ]);
});

test("the verifier has every quantity that a list names", () => {
  expect(LISTS.some(({ quantities }) => quantities)).toBe(true);
  for (const { input, verifier } of PARTS) {
    const named = input.lists.flatMap(({ quantities = [] }) => quantities).filter((name) => name !== "mwh");
    expect(Object.keys(verifier.quantities ?? {})).toEqual(named);
  }
});
