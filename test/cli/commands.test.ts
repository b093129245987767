import type { ChildProcess } from "node:child_process";
import { copyFileSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import highsLoader from "highs";
import { afterAll, describe, expect, test, vi } from "vitest";
import { freePort, Sandbox, SERVICE_FLAGS } from "../service/support/processes.js";
import { endlessJob } from "../service/support/scenarios.js";
import { example, gridcommit } from "./support.js";

const sandbox = new Sandbox(SERVICE_FLAGS);
afterAll(() => sandbox.close());

const REQUEST = example("request.json");
/** Coal 1,660 MWh at 20, gas 480 MWh at 45 and the peaker 40 MWh at 90, with starts of 400 and 50. */
const REQUEST_COST = 58_850;

describe("solve", () => {
  test("prints the schedule and its costs, and writes the CSV and the report", async () => {
    const [csv, html] = ["result.csv", "report.html"].map((name) => join(sandbox.directory(), name));
    const { code, stdout, stderr } = await gridcommit(["solve", REQUEST, "--csv", csv, "--html", html]);
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/^4 +540 +300 +200 +\*40 +18,650\.00 +90\.00$/m);
    expect(stdout).toMatch(/^Total cost +\$58,850\.00$/m);
    expect(readFileSync(csv, "utf8")).toContain("4,unit,peaker,,,1,40,");
    expect(readFileSync(html, "utf8")).toContain("$58,850.00");
  });

  test("reads standard input, and rolls with --window and --lookahead", async () => {
    const args = ["solve", "-", "--json", "--window", "4", "--lookahead", "2"];
    const { code, stdout } = await gridcommit(args, { input: readFileSync(REQUEST) });
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      outcome: "feasible",
      totalCost: REQUEST_COST,
      rolling: { windows: [{ periods: 4 }, { periods: 2 }] },
    });
  });

  test("exits with 3 and says why when there is no schedule", async () => {
    const { code, stdout } = await gridcommit(["solve", example("infeasible.json")]);
    expect(code).toBe(3);
    expect(stdout).toContain("Period 4 needs 560 MW");
    const asCsv = await gridcommit(["solve", example("infeasible.json"), "--csv", "-"]);
    expect(asCsv).toMatchObject({ code: 3, stderr: expect.stringContaining("Period 4 needs 560 MW") });
  });

  test("exits with 4 when the time limit comes first", async () => {
    const { code, stdout } = await gridcommit(["solve", example("day-ahead.json"), "--time-limit", "1e-6"]);
    expect(code).toBe(4);
    expect(stdout).toContain("No schedule found");
  });

  test.each([
    [["missing.json"], "missing.json: Cannot read it: no such file"],
    [["-"], "/units/0/maxMw: Required"],
    [[REQUEST, "--gap", "5"], "--gap"],
    [[REQUEST, "--lookahead", "2"], "--lookahead needs --window"],
    [[REQUEST, "--json", "--csv", "-"], "standard output"],
    [[REQUEST, "--html", "--json"], "needs a file's name"],
    [[REQUEST, "--html", "no/such/folder.html"], "Cannot write it"],
  ])("exits with 2 for bad input (%#)", async (args, cause) => {
    const input = JSON.stringify({ demandMw: [1], units: [{ id: "a" }] });
    expect(await gridcommit(["solve", ...args], { input })).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(cause),
    });
  });

  test("does not write over its input, under any name", async () => {
    const [input, link] = ["in.json", "link.csv"].map((name) => join(sandbox.directory(), name));
    copyFileSync(REQUEST, input);
    symlinkSync(input, link);
    expect((await gridcommit(["solve", input, "--csv", link])).code).toBe(2);
    expect(readFileSync(input)).toEqual(readFileSync(REQUEST));
  });

  test("--server solves on a service, with its key", async () => {
    const key = "a-key-that-is-long-enough-0123456789";
    const { url } = await sandbox.stack("embedded", { API_KEYS: `planner:${key}` });
    const args = ["solve", REQUEST, "--json", "--server", url];
    const solved = await gridcommit(args, { env: { GRIDCOMMIT_API_KEY: key } });
    expect(JSON.parse(solved.stdout).totalCost).toBe(REQUEST_COST);
    expect(await gridcommit(args)).toMatchObject({ code: 1, stderr: expect.stringContaining("GRIDCOMMIT_API_KEY") });
  });

  test("Ctrl-C cancels the job, and gives its best schedule", async () => {
    const { url } = await sandbox.stack("embedded");
    let command: ChildProcess;
    const ended = gridcommit(["solve", "-", "--json", "--server", url], {
      input: JSON.stringify(endlessJob()),
      onSpawn: (child) => (command = child),
    });
    const newestJob = async () => (await (await fetch(`${url}/v1/jobs`)).json()).items[0];
    const hasSchedule = async () => expect((await newestJob()).progress.totalCost).toBeTypeOf("number");
    await vi.waitFor(hasSchedule, { timeout: 60_000, interval: 200 });
    command.kill("SIGINT");
    const { code, stdout } = await ended;
    expect([code, (await newestJob()).status]).toEqual([0, "cancelled"]);
    expect(JSON.parse(stdout)).toMatchObject({ outcome: "feasible", solver: { stoppedBy: "cancel" } });
  });

  test("--server exits with 1 when nothing listens", async () => {
    const { code, stderr } = await gridcommit(["solve", REQUEST, "--server", `http://127.0.0.1:${await freePort()}`]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("Cannot reach")]);
  });
});

test("convert gives a native scenario that converts to itself", async () => {
  const { stdout } = await gridcommit(["convert", example("series.csv"), example("units.csv")]);
  expect(JSON.parse(stdout).renewables).toEqual([{ id: "wind", maxMw: [90.5, 60, 25, 10, 45.5, 120] }]);
  expect(await gridcommit(["convert", "-"], { input: stdout })).toEqual({ code: 0, stdout, stderr: "" });
});

test("export writes a MILP with the same optimum", async () => {
  const { stdout } = await gridcommit(["export", REQUEST, "--mps", "-"]);
  const model = (await highsLoader()).createModel({ format: "mps", data: stdout });
  model.run();
  expect(model.getObjectiveValue()).toBeCloseTo(REQUEST_COST, 2);
  model.dispose();
});
