import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { solve } from "../../src/studies/solve.js";
import { Sandbox, SERVICE_FLAGS, until } from "../service/support/processes.js";
import { endlessJob, smallScenario } from "../service/support/scenarios.js";
import { example, gridcommit } from "./support.js";

const sandbox = new Sandbox(SERVICE_FLAGS);
afterAll(() => sandbox.close());

const runOn = (body, args = [], options = {}) =>
  gridcommit(["batch", "-", ...args], { input: JSON.stringify(body), ...options });

test("a batch gives the same figures here and on a server, and its report links to the worst cases", async () => {
  const directory = sandbox.directory();
  const files = ["--html", join(directory, "report.html"), "--results", join(directory, "the cases")];
  const here = await gridcommit(["batch", example("batch.json"), "--json", "--workers", "2", ...files]);
  const { summary, cases } = JSON.parse(here.stdout);
  // With no wind, coal gives 220, 300, 300 and 280 MWh, and gas starts for 40 and 160.
  expect([here.code, cases[2].totalCost, cases[3].unservedMwh]).toEqual([0, 20 * 1100 + 45 * 200 + 400, 30]);
  const [, link] = /<a href="([^"]+)">cold and calm/.exec(readFileSync(files[1], "utf8"));
  expect(readFileSync(join(directory, decodeURIComponent(link)), "utf8")).toContain("127,850");

  const { url } = await sandbox.stack("embedded");
  const there = await gridcommit(["batch", example("batch.json"), "--json", "--server", url]);
  expect([there.code, JSON.parse(there.stdout).summary]).toEqual([0, summary]);
});

test("a bad case stops the batch before any solve, and an infeasible one is named", async () => {
  const withDemand = (mw) => ({ scenario: smallScenario(), cases: [{ id: "hot", changes: { demandMw: [100, mw] } }] });
  const bad = await runOn(withDemand("much"));
  expect([bad.code, bad.stderr]).toEqual([2, expect.stringContaining("/cases/0/changes/demandMw/1")]);
  const infeasible = await runOn(withDemand(999));
  expect([infeasible.code, infeasible.stdout]).toEqual([3, expect.stringContaining("Left out: hot (infeasible)")]);
});

test("--commitment-from tests a saved result's commitment", async () => {
  const scenario = { ...smallScenario(), unservedEnergyCost: 1000 };
  const saved = join(sandbox.directory(), "result.json");
  writeFileSync(saved, JSON.stringify(await solve(scenario)));
  const body = { scenario, cases: [{ id: "early peak", changes: { demandMw: [210, 250] } }] };
  const { stdout } = await runOn(body, ["--json", "--commitment-from", saved]);
  expect(JSON.parse(stdout).summary.meanUnservedMwh).toBe(10);
});

test("a case with futures counts what is expected to go unserved, not what does in the likeliest", async () => {
  const futures = [
    { id: "mild", probability: 0.75, changes: {} },
    { id: "cold", probability: 0.25, changes: { demandMw: [100, 340] } },
  ];
  const body = {
    scenario: { ...smallScenario(), unservedEnergyCost: 1000, futures },
    cases: [{ id: "a", changes: {} }],
  };
  const { summary } = JSON.parse((await runOn(body, ["--json"])).stdout);
  expect(summary).toMatchObject({ meanUnservedMwh: 10, meanLossOfLoadHours: 0.25 });
});

test("Ctrl-C cancels the cases that are left", async () => {
  const directory = sandbox.directory();
  const cases = [
    { id: "quick", changes: { demandMw: Array(8).fill(0) } },
    ...["a", "b"].map((id) => ({ id, changes: {} })),
  ];
  const onSpawn = (child) => until(() => existsSync(join(directory, "case-1.json"))).then(() => child.kill("SIGINT"));
  const { code, stdout } = await runOn(
    { ...endlessJob(), cases },
    ["--json", "--workers", "1", "--results", directory],
    { onSpawn },
  );
  expect([code, JSON.parse(stdout).cases[2].status]).toEqual([4, "cancelled"]);
});
