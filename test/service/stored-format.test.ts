// Each sample was written by the release that brought its version. Never write them anew: add a folder for each later version.
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { Redis } from "ioredis";
import { expect, test } from "vitest";
import { headOf } from "../../src/jobs/batches/batch.js";
import { apiAt, apiKeysFor, keyOf, onEachBackend, useSandbox } from "./support/api.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("test");
const settings = { API_KEYS: apiKeysFor("ann"), JOB_RETENTION_HOURS: "1000000" };

async function restore(backend, version = 1) {
  const samples = new URL(`../fixtures/format-${version}/`, import.meta.url);
  if (backend === "embedded") {
    const DATA_DIR = sandbox.directory();
    cpSync(new URL("embedded", samples), DATA_DIR, { recursive: true });
    return { DATA_DIR };
  }
  const { url } = await sandbox.redis();
  const redis = new Redis(url);
  for (const command of JSON.parse(readFileSync(new URL("redis-commands.json", samples), "utf8"))) {
    await redis.call(...command.map((word) => (word.base64 ? Buffer.from(word.base64, "base64") : word)));
  }
  redis.disconnect();
  return { REDIS_URL: url };
}

onEachBackend((backend) => {
  test("jobs stored in format version 1 are read, and the unfinished one is solved", async () => {
    const api = apiAt((await sandbox.start("serve", { ...settings, ...(await restore(backend)) })).url, keyOf("ann"));
    const [variant, base] = (await api.get("/v1/jobs").expect(200)).body.items;

    expect(await api.job(base.id)).toMatchObject({
      status: "completed",
      labels: { study: "base" },
      webhook: { status: "delivered", attempts: 1 },
      result: { totalCost: smallCost() },
    });
    expect((await api.ended(variant.id)).result.comparison).toMatchObject({ costChange: 20 * 10 });
    await api.get(`/v1/jobs/${variant.id}/scenario`).expect(200, smallScenario(10));
    const repeat = api.post(`/v1/jobs/${base.id}/variants`).set("idempotency-key", "sample");
    expect((await repeat.send({ changes: { demandMw: [110, 250] } }).expect(202)).body.id).toBe(variant.id);
    const { items } = (await api.get("/v1/jobs?label=study=base&status=completed").expect(200)).body;
    expect(items.map(({ id }) => id)).toEqual([base.id]);
    await api.get(`/v1/jobs/${base.id}/result.csv`).expect(200);
    await api.delete("/v1/jobs?status=completed").expect(200, { deleted: 2 });
  });

  test("jobs and batches stored in format version 2 are read, and the unfinished ones are solved", async () => {
    const api = apiAt(
      (await sandbox.start("serve", { ...settings, ...(await restore(backend, 2)) })).url,
      keyOf("ann"),
    );
    const ended = async (collection, study) => {
      const [{ id }] = (await api.get(`/v1/${collection}?label=study=${study}`).expect(200)).body.items;
      return (await api.get(`/v1/${collection}/${id}?wait=100`).expect(200)).body;
    };
    const costsOf = ({ cases }) => cases.map(({ totalCost }) => totalCost);

    const base = await ended("jobs", "base");
    expect(base).toMatchObject({ webhook: { status: "delivered" }, result: { totalCost: smallCost() } });
    expect((await ended("jobs", "variant")).result.comparison).toMatchObject({ costChange: 20 * 10 });
    expect((await ended("jobs", "check")).result.check.valid).toBe(true);
    expect(await ended("jobs", "rolling")).toMatchObject({ attempts: 2, result: { totalCost: 30 * smallCost() } });

    const old = await ended("batches", "ended");
    expect([costsOf(old), old.summary.meanCost]).toEqual([[smallCost(0), smallCost(1)], smallCost(0.5)]);
    await api.get(`/v1/jobs/${old.cases[0].jobId}`).expect(404);
    await api.get(`/v1/jobs/${old.cases[1].jobId}/scenario`).expect(200, smallScenario(1));
    await api.get(`/v1/batches/${old.id}/summary.csv`).expect(200);
    const open = await ended("batches", "open");
    expect([costsOf(open), open.commitmentFrom]).toEqual([[smallCost(0), null, smallCost(2)], base.id]);
  });

  test("a simulation and outage draws stored in format version 3 are read", async () => {
    const env = { ...settings, ...(await restore(backend, 3)) };
    const api = apiAt((await sandbox.start("serve", env)).url, keyOf("ann"));
    const [simulation] = (await api.get("/v1/jobs").expect(200)).body.items;
    const again = await api.post(`/v1/jobs/${simulation.id}/variants?wait=100`).send({ changes: {} }).expect(202);
    for (const { result } of [await api.job(simulation.id), again.body])
      expect(result.stages.map(({ totalCost }) => totalCost)).toEqual([18_400, 28_250]);

    const [{ id }] = (await api.get("/v1/batches").expect(200)).body.items;
    const { cases } = (await api.get(`/v1/batches/${id}`).expect(200)).body;
    expect(cases.map(({ unservedMwh }) => unservedMwh).sort()).toEqual([0, 0, 50]);
  });
});

test("a data directory from a later version stops the start, and is not taken for damaged", async () => {
  const env = await restore("embedded");
  const name = readdirSync(`${env.DATA_DIR}/jobs`).find((file) => file.includes("record"));
  writeFileSync(`${env.DATA_DIR}/jobs/${name}`, '{"formatVersion": 4}');
  const service = sandbox.launch("serve", env);
  expect(await service.exited).toBe(1);
  expect(service.output).toMatch(/DATA_DIR .* format version 4/);
});

test("a stored summary that left cases out no longer gives its figures as those of all cases", () => {
  const costPercentiles = { p5: 1, p50: 2, p95: 3 };
  const figures = { meanCost: 2, costPercentiles, meanUnservedMwh: 0, meanLossOfLoadHours: 0 };
  const shown = (casesLeftOut) =>
    headOf({ job: {}, batch: { summary: { casesWithSchedule: 3, casesLeftOut, ...figures } } }, {}).summary;
  expect(shown(0)).toMatchObject({ ...figures, overScheduled: figures });
  expect(shown(1)).toMatchObject({ casesWithSchedule: 3, meanUnservedMwh: null, overScheduled: figures });
});
