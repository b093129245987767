import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { isByPeriod } from "../src/core/fields.js";
import { POWER_OF_ENERGY } from "../src/core/lists.js";
import { scenarioSchema } from "../src/parts/common/scenario.js";
import { LISTS, PARTS } from "../src/parts/index.js";

const files = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => name.replaceAll("\\", "/"));
const sources = new Map(files.map((file) => [file, readFileSync(`src/${file}`, "utf8")]));
const imports = files.flatMap((file) =>
  [...sources.get(file).matchAll(/(?:(?:import|export) (type )?[^;"]*?from |import\()"(\.[^"]+)\.js"/g)].map(
    ([, isType, path]) => ({ file, isType: Boolean(isType), target: `${posix.join(posix.dirname(file), path)}.ts` }),
  ),
);
const folders = [...new Set(files.flatMap((file) => file.match(/^parts\/([^/]+)\//)?.[1] ?? []))].filter(
  (name) => name !== "common",
);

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

test("the list names every folder, and no kind loads the list", () => {
  expect(PARTS.length).toBe(folders.length);
  expect(loadedBy("parts/index.ts")).toEqual(expect.arrayContaining(folders.map((name) => `parts/${name}/index.ts`)));
  expect(loadedBy("parts/index.ts")).not.toContain("parts/index.ts");
});

test.each(folders)("the verification of %s loads nothing of the model", (folder) => {
  const isModel = (file) => /(^|\/)model\b|problem\.ts$|^network\/(laplacian|topology|circuit|grid)/.test(file);
  expect(files).toContain(`parts/${folder}/verify.ts`);
  expect(loadedBy(`parts/${folder}/verify.ts`).filter(isModel)).toEqual([]);
});

/** The solver works with these directly. */
const CORE_KINDS = ["units", "reserves", "network"];

test.each(folders.filter((name) => !CORE_KINDS.includes(name)))("at most three other files import %s", (folder) => {
  const own = `parts/${folder}/`;
  const importers = imports.filter(({ file, target }) => target.startsWith(own) && !/^parts\/(?!common)/.test(file));
  const outside = new Set(importers.map(({ file }) => file).filter((file) => !/^(formats|reports)\//.test(file)));
  expect([...outside].sort()).toEqual(["parts/common/result.ts", "parts/common/scenario.ts"]);
});

test("only its own folder and the readers of other formats read a kind's list", () => {
  const isReader = (file) => /^formats\/[^/]+\//.test(file);
  for (const [folder, list, ...others] of [
    ["budgets", "budgets"],
    ["constraints", "constraints"],
    ["flexible-loads", "flexibleLoads"],
    ["markets", "markets"],
    ["renewables", "renewables"],
    // It only tunes the search by whether there are stores.
    ["storage", "storage", "studies/variants/variant.ts"],
  ]) {
    const reads = new RegExp(`\\b(scenario|problem|schedule|result|prices)\\.${list}\\b|[{,] ${list} = \\[\\]`);
    const readers = files.filter((file) => reads.test(sources.get(file)) && !isReader(file));
    expect(readers.length).toBeGreaterThan(0);
    expect(readers.filter((file) => !file.startsWith(`parts/${folder}/`) && !others.includes(file))).toEqual([]);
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
    "/units/startupCurveMw",
    "/units/shutdownCurveMw",
    "/storage/initialArrivalsMw",
    "/constraints/min",
    "/constraints/max",
  ]);
});

test("the model and the verifier have every quantity that a list names", () => {
  expect(LISTS.some(({ quantities }) => quantities)).toBe(true);
  for (const { input, model, verifier } of PARTS) {
    const named = input.lists.flatMap(({ quantities = [] }) => quantities).filter((name) => !POWER_OF_ENERGY.has(name));
    expect(Object.keys(verifier.quantities)).toEqual(named);
    expect(Object.keys(model.ranges)).toEqual(named);
  }
});
