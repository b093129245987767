import { readdirSync } from "node:fs";
import { Webhook } from "standardwebhooks";
import { beforeAll, expect, test } from "vitest";
import { batchSchema } from "../../src/jobs/batches/batch.js";
import { batchEventSchema } from "../../src/jobs/webhooks/event.js";
import { apiAt, apiKeysFor, hasSchedule, keyOf, onEachBackend, useReceiver, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";
import { endlessJob, smallCost, smallScenario } from "./support/scenarios.js";
import { command } from "./support/topologies.js";

const secret = `whsec_${Buffer.alloc(24, 1).toString("base64")}`;
const extraCases = (count) =>
  Array.from({ length: count }, (_, n) => ({ id: `extra ${n}`, changes: { demandMw: [100 + (n % 100), 250] } }));
const plainCases = (count) => Array.from({ length: count }, (_, n) => ({ id: `${n}`, changes: {} }));

function batchesAt(url, key) {
  const api = apiAt(url, key);
  const send = (body, query = "") => api.post(`/v1/batches${query}`).send({ scenario: smallScenario(), ...body });
  return {
    ...api,
    send,
    submitBatch: async (body, query?) => (await send(body, query).expect(202)).body,
    batch: async (id, wait = 0) => (await api.get(`/v1/batches/${id}?wait=${wait}`).expect(200)).body,
  };
}

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  const settings = {
    API_KEYS: apiKeysFor("ann", "bob"),
    WEBHOOK_ALLOWED_HOSTS: "127.0.0.1",
    WORKER_LEASE_SECONDS: "2",
    MAX_QUEUED_JOBS: "2000",
  };
  let stack: Awaited<ReturnType<typeof sandbox.stack>>;
  let ann: ReturnType<typeof batchesAt>;
  let bob: typeof ann;
  const connect = () => {
    ann = batchesAt(stack.url, keyOf("ann"));
    bob = batchesAt(stack.url, keyOf("bob"));
  };
  const storedNames = async () =>
    stack.redis ? command(stack.redis, "KEYS", "*") : readdirSync(`${stack.env.DATA_DIR}/jobs`);
  const queueDepth = async () => Number(/^gridcommit_queue_depth (\d+)/m.exec((await ann.get("/metrics")).text)[1]);
  beforeAll(async () => {
    stack = await sandbox.stack(backend, settings);
    connect();
  });

  test("a batch solves its cases as jobs, sums up those with a schedule, and sends one event", async () => {
    const receiver = await useReceiver();
    const short = { demandMw: [100, 310], unservedEnergyCost: 1000, periodMinutes: 30 };
    const cases = [
      ...extraCases(3),
      { id: "=short <b>", changes: short },
      { id: "impossible", changes: { demandMw: [100, 999] } },
    ];
    const body = { cases, labels: { study: "one" }, webhook: { url: receiver.url, secret } };
    const { body: batch, headers } = await ann.send(body, "?wait=100").expect(202);
    const path = `/v1/batches/${batch.id}`;
    const shortCost = (20 * 300 + 50 * 100 + 1000 * 10) / 2;
    expect(headers.location).toBe(path);
    expect(batchSchema.parse(batch)).toEqual(batch);
    expect(batch).toMatchObject({ status: "completed", counts: { completed: 5, queued: 0 } });
    expect(batch.cases.map(({ id, outcome, totalCost, unservedMwh }) => [id, outcome, totalCost, unservedMwh])).toEqual(
      [
        ...[0, 1, 2].map((n) => [`extra ${n}`, "optimal", smallCost(n), 0]),
        ["=short <b>", "optimal", shortCost, 5],
        ["impossible", "infeasible", null, null],
      ],
    );
    expect(batch.summary).toEqual({
      casesWithSchedule: 4,
      casesLeftOut: 1,
      meanCost: null,
      costPercentiles: { p5: null, p50: null, p95: null },
      meanUnservedMwh: null,
      meanLossOfLoadHours: null,
      meanLossOfLoadDays: null,
      standardErrors: { meanCost: null, meanUnservedMwh: null, meanLossOfLoadHours: null, meanLossOfLoadDays: null },
      overScheduled: {
        meanCost: (8500 + 8520 + 8540 + shortCost) / 4,
        costPercentiles: { p5: 8503, p50: 8530, p95: 8540 + 0.85 * (shortCost - 8540) },
        meanUnservedMwh: 5 / 4,
        meanLossOfLoadHours: 0.5 / 4,
        meanLossOfLoadDays: 1 / 4,
        standardErrors: {
          meanCost: expect.any(Number),
          meanUnservedMwh: 5 / 4,
          meanLossOfLoadHours: 0.5 / 4,
          meanLossOfLoadDays: 1 / 4,
        },
      },
    });

    const { jobId } = batch.cases[2];
    const job = await ann.job(jobId);
    expect(job).toMatchObject({ batchId: batch.id, caseIndex: 2, labels: body.labels, result: { totalCost: 8540 } });
    expect(job.result).not.toHaveProperty("comparison");
    await ann.get(`/v1/jobs/${jobId}/scenario`).expect(200, smallScenario(2));
    await ann.get(`/v1/jobs/${jobId}/result.csv`).expect(200);
    const variant = await ann
      .post(`/v1/jobs/${jobId}/variants?wait=60`)
      .send({ changes: { units: [{ id: "dear", marginalCost: 51 }] } });
    expect(variant.body.result.comparison.costChange).toBe(50);
    expect((await ann.get("/v1/jobs")).body.items.map(({ id }) => id)).toEqual([variant.body.id]);
    expect((await ann.get("/v1/batches?label=study&status=completed")).body.items).toMatchObject([
      { id: batch.id, summary: batch.summary },
    ]);

    const csv = (await ann.get(`${path}/summary.csv`).expect(200)).text.split("\r\n");
    expect(csv[4]).toBe(`"'=short <b>",${batch.cases[3].jobId},completed,optimal,${shortCost},5,0.5,1`);
    const page = (await ann.get(`${path}/report.html`).expect(200)).text;
    expect(page).toContain(`/v1/jobs/${batch.cases[3].jobId}/report.html">=short &#60;b&#62;</a>`);
    expect(page).toContain("leave out the rest: 1 infeasible");

    await until(async () => (await ann.batch(batch.id)).webhook.status === "delivered");
    const [call] = receiver.calls;
    expect(receiver.calls).toHaveLength(1);
    expect(batchEventSchema.parse(new Webhook(secret).verify(call.body, call.headers))).toMatchObject({
      type: "batch.completed",
      data: { id: batch.id, counts: batch.counts, summary: batch.summary, batchUrl: stack.url + path },
    });
    await ann.post(`${path}/webhook/resend`).expect(202);
    await until(() => receiver.calls[1]?.body === call.body);

    for (const other of [path, `${path}/status`, `${path}/summary.csv`, `${path}/report.html`, `/v1/jobs/${jobId}`]) {
      await bob.get(other).expect(404);
    }
    await bob.post(`${path}/cancel`).expect(404);
    await bob.delete(path).expect(404);
    for (const other of [`/v1/jobs/${batch.id}`, `/v1/batches/${jobId}`, `/v1/jobs/${batch.id.slice(0, -1)}6`]) {
      await ann.get(other).expect(404);
    }
  });

  test("a batch with a bad case is refused whole, with a pointer to each", async () => {
    const before = (await ann.get("/v1/batches")).body;
    const pointersOf = async (cases) =>
      (await ann.send({ cases }).expect(422)).body.errors.map(({ pointer }) => pointer);
    const cases = extraCases(300);
    cases[1].changes = { units: [{ id: "dear", minMw: 500 }] };
    cases[299].changes = { units: [{ id: "ghost", remove: true }] };
    expect(await pointersOf(cases)).toEqual(["/cases/1/changes/units/0/minMw", "/cases/299/changes/units/0/id"]);
    expect(await pointersOf([cases[0], cases[0], { id: "x" }])).toEqual(["/cases/2/changes", "/cases/1/id"]);
    for (const count of [0, 10_001]) expect(await pointersOf(plainCases(count))).toEqual(["/cases"]);
    expect([(await ann.get("/v1/batches")).body, await queueDepth()]).toEqual([before, 0]);
  });

  test("a batch that would not fit an empty queue is told so, and not to try again", async () => {
    const { body, headers } = await ann.send({ cases: plainCases(1501) }).expect(422);
    expect(body.errors).toEqual([
      { pointer: "/cases", message: expect.stringMatching(/MAX_QUEUED_JOBS.*at most 1500/) },
    ]);
    expect(headers).not.toHaveProperty("retry-after");
  });

  test("with commitmentFrom, each case keeps that commitment but for the units that it takes out", async () => {
    const scenario = { ...smallScenario(), unservedEnergyCost: 1000 };
    const earlier = await ann.solve({ scenario });
    const cases = [
      { id: "dear is off when needed", changes: { demandMw: [210, 250] } },
      { id: "dear is on when not", changes: { demandMw: [100, 150] } },
      { id: "dear is out", changes: { units: [{ id: "dear", minMw: 0, maxMw: 0 }] } },
    ];
    const body = { scenario, cases, commitmentFrom: earlier.id };
    const errorsOf = async (api, changed) => (await api.send({ ...body, ...changed }).expect(422)).body.errors;
    const longer = { demandMw: [100, 250, 100] };
    expect(await errorsOf(bob, {})).toMatchObject([{ pointer: "/commitmentFrom" }]);
    expect(await errorsOf(ann, { cases: [cases[0], { id: "x", changes: longer }] })).toMatchObject([
      { pointer: "/cases/1/changes" },
    ]);
    expect(await errorsOf(ann, { scenario: { ...scenario, ...longer }, cases: plainCases(3) })).toMatchObject([
      { pointer: "/commitmentFrom", message: expect.stringContaining("not covered") },
    ]);

    const { id } = await ann.submitBatch(body);
    await ann.delete(`/v1/jobs/${earlier.id}`).expect(204);
    const batch = await ann.batch(id, 100);
    expect(batch.cases.map(({ totalCost, unservedMwh }) => [totalCost, unservedMwh])).toEqual([
      [20 * 400 + 50 * 50 + 1000 * 10, 10],
      [20 * 240 + 50 * 10, 0],
      [20 * 300 + 1000 * 50, 50],
    ]);
    expect((await ann.get(`/v1/jobs/${batch.cases[0].jobId}/scenario`)).body.units[1].commitment).toEqual([0, 1]);
  });

  test("repeats of an Idempotency-Key give the one batch, which deleting frees", async () => {
    const send = (count) => ann.send({ cases: extraCases(count) }, "?wait=100").set("idempotency-key", "b");
    const replies = await Promise.all([send(2), send(2), send(2)]);
    expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
    expect(replies.filter(({ headers }) => !headers["idempotent-replayed"])).toHaveLength(1);
    expect((await send(3).expect(422)).body.code).toBe("idempotencyKeyReused");
    await ann.delete(`/v1/batches/${replies[0].body.id}`).expect(204);
    expect((await send(3).expect(202)).body.counts.completed).toBe(3);
  });

  test("1,000 cases take turns with another key, count against the queue, and are cancelled at once", async () => {
    const receiver = await useReceiver();
    const batch = await ann.submitBatch({ cases: extraCases(1000), webhook: { url: receiver.url } });
    expect((await bob.solve()).status).toBe("completed");
    const last = batch.cases[999].jobId;
    expect(await ann.job(last)).toMatchObject({ status: "queued", caseIndex: 999 });
    await ann.get(`/v1/jobs/${last}/scenario`).expect(200, smallScenario(99));
    await ann.get(`/v1/batches/${batch.id}/summary.csv`).expect(409);
    expect((await ann.send({ cases: plainCases(900) }).expect(429)).body.code).toBe("queueFull");

    await ann.post(`/v1/batches/${batch.id}/cancel`).expect(200);
    const { status, counts, summary } = await ann.batch(batch.id, 100);
    expect([status, counts.completed + counts.cancelled, await queueDepth()]).toEqual(["cancelled", 1000, 0]);
    expect(summary.casesLeftOut).toBeGreaterThan(500);
    expect(await ann.job(last)).toMatchObject({ status: "cancelled", attempts: 0 });
    await until(() => receiver.calls[0]?.event.type === "batch.cancelled");
  });

  test("a case can be cancelled or deleted alone, and a cancel of the batch keeps the schedule of one that runs", async () => {
    const { id, cases } = await ann.submitBatch({ ...endlessJob(), cases: plainCases(4) });
    await ann.jobWhen(cases[0].jobId, hasSchedule);
    await ann.cancel(cases[1].jobId);
    await ann.delete(`/v1/jobs/${cases[2].jobId}`).expect(204);
    await ann.get(`/v1/jobs/${cases[2].jobId}`).expect(404);
    const head = (await ann.get(`/v1/batches/${id}/status`).expect(200)).body;
    expect(head).toMatchObject({ status: "running", counts: { running: 1, cancelled: 2, queued: 1 } });

    await ann.post(`/v1/batches/${id}/cancel`).expect(200);
    const batch = await ann.batch(id, 100);
    expect(batch).toMatchObject({ status: "cancelled", counts: { cancelled: 4 }, summary: { casesWithSchedule: 1 } });
    expect(batch.cases[0].outcome).toBe("feasible");
  });

  test("deleting a batch stops its cases and leaves nothing behind", async () => {
    const { id, cases } = await ann.submitBatch({ ...endlessJob(1000), cases: plainCases(3), labels: { gone: "" } });
    await ann.jobWhen(cases[0].jobId, ({ status }) => status === "running");
    await ann.delete("/v1/batches?label=gone").expect(200, { deleted: 1 });
    for (const { jobId } of cases) await ann.get(`/v1/jobs/${jobId}`).expect(404);
    expect((await ann.solve()).status).toBe("completed");
    expect([(await storedNames()).filter((name) => name.includes(id.slice(0, -4))), await queueDepth()]).toEqual([
      [],
      0,
    ]);
  });

  if (backend === "redis") {
    test("a case whose ticket was used up before it had a record is queued again", async () => {
      const blocker = await ann.occupy();
      const { id } = await ann.submitBatch({ cases: extraCases(2) });
      // What is left if a failover keeps the draw but loses the claim, and the worker then gives the case up.
      await command(stack.redis, "ZPOPMIN", "gridcommit:line:ann");
      await ann.delete(`/v1/jobs/${blocker.id}`).expect(204);
      expect((await ann.batch(id, 30)).counts).toMatchObject({ completed: 2, queued: 0 });
    });

    test("a case whose record is unreadable fails, one whose record is lost can be cancelled, and the batch ends", async () => {
      const { id, cases } = await ann.submitBatch({ ...endlessJob(), cases: plainCases(3) });
      const keyOf = (index) => `gridcommit:job:${cases[index].jobId}`;
      const whenRunning = (index) => ann.jobWhen(cases[index].jobId, ({ status }) => status === "running");
      await whenRunning(0);
      await command(stack.redis, "HSET", keyOf(0), "record", "{");
      await whenRunning(1);
      expect(await ann.job(cases[0].jobId)).toMatchObject({ status: "failed", error: { code: "storageDamaged" } });
      await command(stack.redis, "DEL", keyOf(1));
      await ann.post(`/v1/batches/${id}/cancel`).expect(200);
      // A case that was claimed during the cancel ends a moment after its batch.
      const { status, counts } = await until(async () => {
        const batch = await ann.batch(id, 30);
        return batch.counts.running === 0 && batch;
      });
      expect([status, counts.failed, counts.cancelled]).toEqual(["cancelled", 1, 2]);
    });
  }

  test("a batch goes on after a kill, and expires with its cases", async () => {
    const { id } = await ann.submitBatch({ cases: extraCases(20) });
    await until(async () => (await ann.batch(id)).counts.completed > 0);
    await stack.api.kill();
    stack.url = (await sandbox.start("serve", { ...stack.env, JOB_RETENTION_HOURS: "0.001" })).url;
    connect();
    const { cases } = await ann.batch(id, 100);
    expect(cases.map(({ totalCost }) => totalCost)).toEqual(cases.map((_, n) => smallCost(n)));
    await until(async () => !(await storedNames()).some((name) => name.includes(id.slice(0, -4))));
  });
});
