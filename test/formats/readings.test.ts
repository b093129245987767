import { readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
// netCDF is read by a process of its own, which runs the built code.
import { readScenarioFiles, solve } from "../../dist/index.js";
import { bytesAt } from "./support.js";

// Each optimum is that of the file's own tool, but for UnitCommitment.jl's, which are worked out from its model.
const optima = Object.entries(JSON.parse(bytesAt("readings/optima.json").toString()));

test.each(optima)("%s has its tool's optimum, %d", async (name, optimum) => {
  const url = new URL(`readings/${name}`, import.meta.url);
  const paths = statSync(url).isDirectory() ? readdirSync(url).map((file) => `${name}/${file}`) : [name];
  const { scenario } = readScenarioFiles(paths.map((path) => ({ name: path, bytes: bytesAt(`readings/${path}`) })));
  expect((await solve(scenario, { gap: 1e-7 })).totalCost).toBeCloseTo(optimum, 1);
});
