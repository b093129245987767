import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { batchSchema } from "../../src/jobs/batches/batch.js";
import { jobSchema } from "../../src/jobs/job.js";
import { example, gridcommit } from "../cli/support.js";
import { apiAt, onEachBackend, useReceiver, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";

const body = JSON.parse(readFileSync(example("simulation.json"), "utf8"));
const { scenario, stages } = body;
const failing = {
  ...scenario,
  units: scenario.units.map((unit) => ({ ...unit, forcedOutageRate: 0.3, meanRepairHours: 2 })),
};
/** Coal gives 180, 290, 300 and 280 MW, and the peaker is started for the 80 MW that are missing in the third hour. */
const COST = 20 * 1050 + 90 * 80 + 50;

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  let api: ReturnType<typeof apiAt>;
  beforeAll(async () => {
    const storage = backend === "redis" ? { REDIS_URL: (await sandbox.redis()).url } : {};
    const env = { WEBHOOK_ALLOWED_HOSTS: "127.0.0.1", MAX_UNIT_PERIODS: "200", ...storage };
    api = apiAt((await sandbox.start("serve", env)).url);
  });
  const post = async (path, sent, status = 202) =>
    (await api.post(`/v1/${path}?wait=100`).send(sent).expect(status)).body;
  const pointersOf = async (path, sent) => (await post(path, sent, 422)).errors.map(({ pointer }) => pointer);

  test("a simulation is a job with a webhook and tables, and its variant is a simulation", async () => {
    const receiver = await useReceiver();
    const job = jobSchema.parse(await post("simulations", { ...body, webhook: { url: receiver.url } }));
    expect(job.result).toMatchObject({ totalCost: COST, stages: [{ id: "day-ahead" }, { id: "real-time" }] });
    await until(async () => (await api.job(job.id)).webhook.status === "delivered");
    expect((await api.get(`/v1/jobs/${job.id}/result.csv?table=units`).expect(200)).text).toMatch(
      /^stage,period,time,id,/,
    );
    await api.get(`/v1/jobs/${job.id}/result.csv?table=unit`).expect(400);
    const variant = await post(`jobs/${job.id}/variants`, {
      changes: { units: [{ id: "peaker", marginalCost: 100 }] },
    });
    expect(variant.result).toMatchObject({ comparison: { costChange: 800 }, stages: [{}, {}] });
    await post(`jobs/${job.id}/explanations`, { unit: "gas", periodIndex: 0 }, 422);
  });

  test("faults are named at their place", async () => {
    const withFirst = (fields) => ({ scenario, stages: [{ ...stages[0], ...fields }, stages[1]] });
    expect(await pointersOf("simulations", { scenario })).toEqual(["/stages"]);
    expect(await pointersOf("simulations", withFirst({ stepMinutes: 90 }))).toEqual([
      "/stages/0/stepMinutes",
      "/stages/1/stepMinutes",
    ]);
    expect(
      await pointersOf("simulations", withFirst({ forecast: { renewables: [{ id: "wind", maxMw: [1] }] } })),
    ).toEqual(["/stages/0/forecast/renewables/0/maxMw"]);
    const long = { ...scenario, demandMw: Array(96).fill(300), renewables: [] };
    expect(await pointersOf("simulations", { scenario: long, stages: [{ id: "all", stepMinutes: 96 * 60 }] })).toEqual([
      "/stages/0/stepMinutes",
    ]);
    expect(await pointersOf("simulations", { ...body, outageSeed: 1 })).toEqual(["/scenario/units"]);
    expect(await pointersOf("batches", { scenario })).toEqual(["/cases"]);
    expect(
      await pointersOf("batches", {
        scenario: failing,
        cases: [{ id: "a", changes: {} }],
        draws: { count: 1, seed: 1 },
      }),
    ).toEqual(["/draws"]);
    expect(
      await pointersOf("batches", {
        ...body,
        cases: [{ id: "a", changes: {}, stages: [{ id: "odd", stepMinutes: 7 }] }],
      }),
    ).toEqual(["/cases/0/stages/0/stepMinutes"]);
  });

  test("a batch holds simulations, with their own stages or with draws", async () => {
    const perfect = stages.map(({ forecast, ...stage }) => stage);
    const years = await post("batches", {
      ...body,
      cases: [
        { id: "missed", changes: {} },
        { id: "foreseen", changes: {}, stages: perfect },
      ],
    });
    expect(years.cases.map(({ totalCost }) => totalCost)).toEqual([COST, 20 * 1050 + 45 * 80 + 400]);
    const drawn = batchSchema.parse(await post("batches", { scenario: failing, stages, draws: { count: 4, seed: 1 } }));
    const alone = await post("simulations", { scenario: failing, stages, outageSeed: 1 });
    expect(alone.result.totalCost).toBe(drawn.cases[0].totalCost);
    expect(alone.result.totalCost).toBeGreaterThan(COST);
    expect((await api.get(`/v1/batches/${drawn.id}/report.html`).expect(200)).text).toMatch(
      /How the estimates settle.*hours that matter.*units that matter/s,
    );
  });

  test("a table over a batch's cases is the same here, there and with a case deleted", async () => {
    const cases = [
      { id: "a", changes: {} },
      { id: "b", changes: { units: [{ id: "gas", marginalCost: 200 }] } },
    ];
    const batch = await post("batches", { scenario, cases });
    const tableOf = async () => (await api.get(`/v1/batches/${batch.id}/result.csv?table=units`).expect(200)).text;
    const table = await tableOf();
    expect(table.trim().split("\r\n")).toHaveLength(1 + 2 * 3 * 4);
    for (const where of [
      ["--workers", "1"],
      ["--server", api.url],
    ]) {
      const { stdout } = await gridcommit(["batch", "-", "--csv", "-", "--table", "units", ...where], {
        input: JSON.stringify({ scenario, cases }),
      });
      expect(stdout).toBe(table);
    }
    await api.delete(`/v1/jobs/${batch.cases[0].jobId}`).expect(204);
    expect(await tableOf()).toBe(table.replace(/^a,.*\r\n/gm, ""));
  });

  test("a scenario that is too long for one solve rolls by itself, and says so", async () => {
    const long = { demandMw: Array(240).fill(50), units: [{ id: "a", minMw: 0, maxMw: 100, marginalCost: 1 }] };
    const batch = await post("batches", { scenario: long, cases: [{ id: "a", changes: {} }] });
    for (const job of [await post("jobs", { scenario: long }), await api.job(batch.cases[0].jobId)]) {
      expect(job.options).toEqual({ window: { periods: 24, lookaheadPeriods: 12 }, timeLimitSeconds: 600 });
      expect(job.result).toMatchObject({
        totalCost: 12_000,
        warnings: [expect.stringContaining("rolls in windows of 24")],
      });
    }
  });

  test("a job, a batch and the command go on from an earlier job", async () => {
    const units = [
      { id: "cheap", minMw: 0, maxMw: 100, marginalCost: 10, rampUpMwPerHour: 20 },
      { id: "dear", minMw: 0, maxMw: 100, marginalCost: 50 },
    ];
    const morning = { startTime: "2030-01-01T00:00:00Z", demandMw: [30, 40, 50], units };
    const later = { ...morning, startTime: "2030-01-01T02:00:00Z", demandMw: [100] };
    const cost = 10 * 60 + 50 * 40;
    const stateFrom = (await post("jobs", { scenario: morning })).id;
    expect(await post("jobs", { scenario: later, stateFrom })).toMatchObject({
      stateFrom,
      result: { totalCost: cost },
    });
    expect(
      (await post("batches", { scenario: later, stateFrom, cases: [{ id: "a", changes: {} }] })).summary.meanCost,
    ).toBe(cost);
    expect(await pointersOf("jobs", { scenario: later, stateFrom: "none" })).toEqual(["/stateFrom"]);
    expect(await pointersOf("jobs", { scenario: morning, stateFrom })).toEqual(["/scenario/startTime"]);
    if (backend === "redis") return;
    const [scenarioPath, resultPath] = ["scenario", "result"].map((name) => `${sandbox.directory()}/${name}.json`);
    writeFileSync(scenarioPath, JSON.stringify(morning));
    writeFileSync(resultPath, JSON.stringify(await api.job(stateFrom)));
    const goOn = (...flags) =>
      gridcommit(["solve", "-", "--json", "--state-from", ...flags], { input: JSON.stringify(later) });
    for (const flags of [
      [scenarioPath, resultPath],
      [stateFrom, "--server", api.url],
    ])
      expect(JSON.parse((await goOn(...flags)).stdout).totalCost).toBe(cost);
    expect(await goOn(example("request.json"), resultPath)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("not a result of"),
    });
  });

  test("a cancelled simulation keeps what is done", async () => {
    const long = { ...scenario, demandMw: Array.from({ length: 6000 }, (_, t) => 200 + (t % 97)), renewables: [] };
    const { id } = (
      await api
        .post("/v1/simulations")
        .send({ scenario: long, stages: stages.map(({ forecast, ...stage }) => stage) })
        .expect(202)
    ).body;
    await api.jobWhen(id, ({ progress }) => progress?.windowsDone > 5);
    const { status, result } = await api.cancel(id);
    expect([status, result.rolling.complete, result.totals.resources.length]).toEqual(["cancelled", false, 3]);
    for (const file of ["report.html", "result.xlsx", "result.csv?table=units"])
      await api.get(`/v1/jobs/${id}/${file}`).expect(200);
  });
});

test("gridcommit simulate prints each stage", async () => {
  const { code, stdout } = await gridcommit(["simulate", example("simulation.json")]);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/day-ahead .*\nreal-time +28,250.00/)]);
  expect(await gridcommit(["simulate", example("network.json")])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no stages"),
  });
});
