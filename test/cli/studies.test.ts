import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { applyChanges, explain, solve } from "../../src/index.js";
import { Sandbox, SERVICE_FLAGS } from "../service/support/processes.js";
import { example, gridcommit } from "./support.js";

const sandbox = new Sandbox(SERVICE_FLAGS);
const directory = sandbox.directory();
afterAll(() => sandbox.close());

const REQUEST = example("request.json");
const [RESULT, CSV] = ["result.json", "result.csv"].map((name) => join(directory, name));
function file(name, content) {
  writeFileSync(join(directory, name), typeof content === "string" ? content : JSON.stringify(content));
  return join(directory, name);
}

beforeAll(async () => writeFileSync(RESULT, (await gridcommit(["solve", REQUEST, "--json", "--csv", CSV])).stdout));

test("check tells a valid schedule from an edited one, and from a file that does not fit", async () => {
  const valid = await gridcommit(["check", REQUEST, CSV]);
  expect([valid.code, valid.stderr]).toEqual([0, ""]);
  expect(valid.stdout).toMatch(/^Valid\..*Total cost +\$58,850\.00/s);

  const edited = readFileSync(CSV, "utf8").replace("4,unit,peaker,,,1,40,", "4,unit,peaker,,,1,30,");
  const invalid = await gridcommit(["check", REQUEST, "-"], { input: edited });
  expect(invalid.code).toBe(3);
  expect(invalid.stdout).toContain("- The system breaks its balance in period 4: supply is 530 MW, below 540 MW.");

  const bad = await gridcommit(["check", REQUEST, file("bad.json", { units: [{ id: "coal" }, { id: "gas" }] })]);
  expect(bad).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/bad\.json: \/units: .* lacks the unit "peaker"/),
  });
});

test("explain counts periods from 1, and refuses a base of another scenario", async () => {
  const ask = (...more) => gridcommit(["explain", REQUEST, "--unit", "peaker", ...more]);
  const { code, stdout } = await ask("--period", "4");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^"peaker" is on in period 4 \(40 MW\) because the system needs it\./);
  expect(await ask("--period", "7")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--period: There is no period 7"),
  });
  const other = file("other.json", { ...JSON.parse(readFileSync(RESULT, "utf8")), totalCost: 1 });
  expect(await ask("--period", "4", "--base", other)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not a valid result"),
  });
});

test("variant compares a what-if with a saved base, and points at a bad change", async () => {
  const dearer = file("dearer.json", { changes: { units: [{ id: "peaker", marginalCost: 100 }] } });
  const { code, stdout } = await gridcommit(["variant", REQUEST, dearer, "--base", RESULT]);
  expect(code).toBe(0);
  expect(stdout).toContain("The base costs $58,850.00. This variant changes that by +$400.00.");
  const bad = await gridcommit(["variant", REQUEST, file("typo.json", { units: [{ id: "gas", maxMW: 1 }] })]);
  expect(bad).toMatchObject({ code: 2, stderr: expect.stringContaining("typo.json: /units/0/maxMW: Unknown field") });
});

test("a base that was solved under further rules gives its schedule, but not its bound", async () => {
  const { scenario } = JSON.parse(readFileSync(REQUEST, "utf8"));
  const forced = await solve(applyChanges(scenario, { units: [{ id: "peaker", mustRun: true }] }));
  const args = ["variant", REQUEST, file("none.json", {}), "--base", file("forced.json", forced), "--json"];
  const { stdout, stderr } = await gridcommit(args);
  expect(JSON.parse(stdout).comparison).toMatchObject({ baseTotalCost: forced.totalCost, costChangeBounds: null });
  expect(stderr).toContain("forced.json: It is the result of another scenario");

  const reordered = Object.fromEntries(Object.entries(scenario).reverse());
  const { solver } = JSON.parse(readFileSync(RESULT, "utf8"));
  expect((await solve(reordered)).solver.scenarioHash).toBe(solver.scenarioHash);
  const asked = await explain(scenario, forced, { unit: "gas", periodIndex: 0 });
  expect(asked.comparison.costChangeBounds).toBeNull();
  expect(asked.solver.scenarioHash).not.toBe(solver.scenarioHash);
});

test("check, explain and variant run on a service, whose job can be the base", async () => {
  const { url } = await sandbox.stack("embedded");
  const there = (...args) => gridcommit([...args, "--server", url]);
  const dearer = file("dearer.json", { units: [{ id: "peaker", marginalCost: 100 }] });
  expect((await there("variant", REQUEST, dearer)).stdout).toContain("This variant changes that by +$400.00.");
  const [variant, base] = (await (await fetch(`${url}/v1/jobs`)).json()).items;
  const ask = ({ id }) => there("explain", REQUEST, "--unit", "peaker", "--period", "4", "--base", id);
  const [checked, answer, refused] = await Promise.all([there("check", REQUEST, CSV), ask(base), ask(variant)]);
  expect(checked.stdout).toMatch(/^Valid\./);
  expect(answer.stdout).toContain("because the system needs it");
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("has another scenario") });
});

test("solve --commitment-from dispatches shorter periods", async () => {
  const { scenario } = JSON.parse(readFileSync(REQUEST, "utf8"));
  const halves = file("halves.json", {
    ...scenario,
    periodMinutes: 30,
    demandMw: scenario.demandMw.flatMap((mw) => [mw, mw - 5]),
  });
  const { code, stdout } = await gridcommit(["solve", halves, "--commitment-from", RESULT, "--json"]);
  expect(code).toBe(0);
  const hourly = JSON.parse(readFileSync(RESULT, "utf8")).units;
  expect(JSON.parse(stdout).units).toMatchObject(
    hourly.map(({ on }) => ({ on: on.flatMap((status) => [status, status]) })),
  );
});
