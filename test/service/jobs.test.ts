import { beforeAll, expect, test } from "vitest";
import { verifyResult } from "../../src/schedule/verify-result.js";
import { apiAt, hasSchedule, onEachBackend, parseEvents, useSandbox } from "./support/api.js";
import { endlessJob, smallCost, smallScenario } from "./support/scenarios.js";

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  let stack: Awaited<ReturnType<typeof sandbox.stack>>;
  let api: ReturnType<typeof apiAt>;
  /** With Redis, a second API process. */
  let other: typeof api;
  beforeAll(async () => {
    stack = await sandbox.splitStack(backend);
    api = apiAt(stack.url);
    other = backend === "redis" ? apiAt((await sandbox.start("api", stack.env)).url) : api;
  });

  test("a job is accepted, solved, read back and deleted", async () => {
    const { body, headers } = await api.post("/v1/jobs").send({ scenario: smallScenario() }).expect(202);
    const path = `/v1/jobs/${body.id}`;
    expect(headers.location).toBe(path);
    expect(body).toMatchObject({ status: "queued", attempts: 0, startedAt: null, finishedAt: null, labels: {} });

    const job = await other.ended(body.id);
    expect(job).toMatchObject({ status: "completed", attempts: 1, summary: { totalCost: smallCost() } });
    await api.get(`${path}/result`).expect(200, job.result);
    await api.get(`${path}/scenario`).expect(200, smallScenario());
    await api.delete(path).expect(204);
    for (const part of ["", "/result", "/scenario", "/events"]) await api.get(path + part).expect(404);
    await api.delete(path).expect(404);
  });

  test("the result comes as CSV and as a page, with ids kept as text", async () => {
    const scenario = smallScenario();
    scenario.units[0].id = "<img src=x>";
    const { id } = await api.submit({ scenario });
    const csv = await api
      .get(`/v1/jobs/${id}/result.csv?wait=60`)
      .expect(200)
      .expect("content-type", /text\/csv/);
    expect(csv.text).toContain("<img src=x>");
    const page = await api
      .get(`/v1/jobs/${id}/report.html`)
      .expect(200)
      .expect("content-type", /text\/html/);
    expect(page.text).toContain("8,500");
    expect(page.text).not.toContain("<img src=x>");
  });

  test("a wait that runs out gives the job as it stands, which has no result yet", async () => {
    const { id } = await api.occupy();
    expect((await api.job(id, 0.1)).status).toBe("running");
    expect((await api.get(`/v1/jobs/${id}/result`).expect(409)).body.code).toBe("notEnded");
    await api.post(`/v1/jobs/${id}/variants`).send({ changes: {} }).expect(409);
    await api.cancel(id);
  });

  test("a cancelled job keeps its best schedule if it ran, and never runs if it was queued", async () => {
    const running = await api.occupy();
    const queued = await api.submit();
    expect(await other.cancel(queued.id)).toMatchObject({ status: "cancelled", attempts: 0 });

    await api.jobWhen(running.id, hasSchedule);
    const { status, result } = await other.cancel(running.id);
    expect([status, result.outcome, result.solver.stoppedBy]).toEqual(["cancelled", "feasible", "cancel"]);
    expect(verifyResult(endlessJob().scenario, result)).toEqual([]);

    const later = await api.solve();
    expect(await api.job(queued.id)).toMatchObject({ status: "cancelled", attempts: 0, startedAt: null });
    expect((await api.get(`/v1/jobs/${queued.id}/result`).expect(409)).body.code).toBe("noResult");
    expect(await api.cancel(later.id)).toEqual(later);
  });

  test("the time limit completes a job with what it has", async () => {
    const { status, result } = await api.solve(endlessJob(1));
    expect([status, result.solver.stoppedBy]).toEqual(["completed", "timeLimit"]);
  });

  test("deleting a running job frees its worker and ends its stream", async () => {
    const { id } = await api.occupy({}, 1000);
    const stream = await fetch(`${other.url}/v1/jobs/${id}/events`);
    await api.delete(`/v1/jobs/${id}`).expect(204);
    expect(parseEvents(await stream.text()).at(-1).name).toBe("deleted");
    expect((await api.solve()).status).toBe("completed");
    await api.get(`/v1/jobs/${id}`).expect(404);
  });

  test("events give status and progress, and end with the final state", async () => {
    const blocker = await api.occupy();
    const { id } = await api.submit(endlessJob());
    const stream = await fetch(`${other.url}/v1/jobs/${id}/events`);
    expect(stream.headers.get("content-type")).toContain("text/event-stream");
    await api.cancel(blocker.id);
    await api.jobWhen(id, hasSchedule);
    await api.cancel(id);

    const events = parseEvents(await stream.text());
    const statuses = events.filter(({ name }) => name === "status").map(({ data }) => data.status);
    expect(statuses).toEqual(["queued", "running", "cancelled"]);
    expect(events.some(({ name, data }) => name === "progress" && data.totalCost > 0)).toBe(true);
    expect(events.at(-1).data.summary.outcome).toBe("feasible");
    expect(parseEvents(await (await fetch(stream.url)).text())).toEqual([events.at(-1)]);
  });

  test("higher priorities start first, and equals in order of arrival", async () => {
    const blocker = await api.occupy();
    const ids = [];
    for (const priority of [undefined, -5, 7, 0, 7]) ids.push((await api.submit({ priority })).id);
    await api.cancel(blocker.id);
    await Promise.all(ids.map(api.ended));

    await stack.worker.printed(new RegExp(`${ids[1]}.*job completed`));
    const starts = [...stack.worker.output.matchAll(/"jobId":"([^"]+)".*"job running"/g)].map(([, id]) => id);
    expect(starts.slice(-5).map((id) => ids.indexOf(id))).toEqual([2, 4, 0, 3, 1]);
  });

  test("repeats of an Idempotency-Key give the one job, and another body is refused", async () => {
    const post = (via, body) => via.post("/v1/jobs").set("idempotency-key", "order:17/{a}").send(body);
    const body = { scenario: smallScenario(), labels: { once: "yes" } };
    const replies = await Promise.all([...Array(10).keys()].map((n) => post(n % 2 ? api : other, body).expect(202)));
    const { id } = replies[0].body;
    expect(replies.map((reply) => reply.body.id)).toEqual(Array(10).fill(id));
    expect(replies.filter((reply) => !reply.headers["idempotent-replayed"])).toHaveLength(1);

    await api.ended(id);
    const reordered = await post(api, { labels: body.labels, scenario: body.scenario }).expect(202);
    expect(reordered.body).toMatchObject({ id, attempts: 1, result: { totalCost: smallCost() } });
    const quoted = await api.post("/v1/jobs").set("idempotency-key", '"order:17/{a}"').send(body).expect(202);
    expect(quoted.body.id).toBe(id);
    expect((await post(api, { scenario: smallScenario(1) }).expect(422)).body.code).toBe("idempotencyKeyReused");

    await api.delete(`/v1/jobs/${id}`).expect(204);
    await post(api, { scenario: smallScenario(1) }).expect(202);
    expect((await api.ended(id)).result.totalCost).toBe(smallCost(1));
  });

  test("lists filter, and page stably while jobs come and go", async () => {
    const ids = [];
    for (let n = 0; n < 5; n++) ids.unshift((await api.solve({ labels: { run: "a=b ü", odd: `${n % 2}` } })).id);
    const list = async (query) => (await api.get("/v1/jobs").query(query).expect(200)).body;
    const idsOf = ({ items }) => items.map(({ id }) => id);

    const first = await list({ label: "run=a=b ü", limit: 2 });
    expect(idsOf(first)).toEqual(ids.slice(0, 2));
    expect(first.items[0]).not.toHaveProperty("result");
    await api.submit({ labels: { run: "a=b ü" } });
    await api.delete(`/v1/jobs/${ids[1]}`).expect(204);
    const second = await list({ label: "run=a=b ü", limit: 3, cursor: first.nextCursor });
    expect([idsOf(second), second.nextCursor]).toEqual([ids.slice(2), null]);

    expect(idsOf(await list({ label: ["run", "odd=1"], status: "completed" }))).toEqual([ids[3]]);
    expect(idsOf(await list({ label: "run", status: "failed" }))).toEqual([]);
    expect(idsOf(await list({ label: "constructor" }))).toEqual([]);
  });

  test("a variant inherits options, compares itself with its base and outlives it", async () => {
    const base = await api.solve({ options: { gap: 0.002, pricing: "none" } });
    const blocker = await api.occupy();
    const changes = {
      units: [
        { id: "dear", remove: true },
        { id: "new", maxMw: 100, minMw: 10, marginalCost: 30 },
      ],
    };
    const post = (gap) =>
      api.post(`/v1/jobs/${base.id}/variants`).set("idempotency-key", "what-if").send({ changes, options: { gap } });
    const { body } = await post(0).expect(202);
    await api.delete(`/v1/jobs/${base.id}`).expect(204);
    expect((await post(0).expect(202).expect("idempotent-replayed", "true")).body.id).toBe(body.id);
    expect((await post(0.1).expect(422)).body.code).toBe("idempotencyKeyReused");
    await api.cancel(blocker.id);

    const { baseJobId, options, result } = await api.ended(body.id);
    expect([baseJobId, options]).toEqual([base.id, { gap: 0, pricing: "none" }]);
    expect(result.comparison).toMatchObject({ baseTotalCost: smallCost(), costChange: -50 * 20 });
    const scenario = (await api.get(`/v1/jobs/${body.id}/scenario`)).body;
    expect(scenario.units.map(({ id }) => id)).toEqual(["cheap", "new"]);
  });

  test("a variant's faults point into its changes", async () => {
    const { id } = await api.solve();
    const faults = async (changes) =>
      (await api.post(`/v1/jobs/${id}/variants`).send({ changes }).expect(422)).body.errors;
    expect(await faults({ units: [{ id: "dear", minMw: 500 }] })).toMatchObject([
      { pointer: "/changes/units/0/minMw" },
    ]);
    expect(await faults({ units: [{ id: "dear", maxMw: 5 }] })).toMatchObject([
      { pointer: "/changes/units/0", message: expect.stringContaining("At /units/1/minMw of the changed scenario") },
    ]);
    expect((await faults({ units: [{ id: "ghost", remove: true }] }))[0].pointer).toMatch(/^\/changes\/units\/0/);
  });

  test("health, metrics and logs show the work", async () => {
    const { body } = await api.post("/v1/jobs?wait=60").set("x-request-id", "r-42").send({ scenario: smallScenario() });
    await stack.api.printed(new RegExp(`"requestId":"r-42","jobId":"${body.id}".*"status":202`));
    await stack.worker.printed(new RegExp(`"jobId":"${body.id}","requestId":"r-42".*job completed`));

    const worker = apiAt(stack.worker.url);
    for (const role of [api, worker]) {
      for (const path of ["/healthz", "/readyz"]) await role.get(path).expect(200, { status: "ok", backend });
    }
    const apiMetrics = (await api.get("/metrics").expect(200)).text;
    expect(apiMetrics).toMatch(/^gridcommit_queue_depth 0$/m);
    expect(apiMetrics).toMatch(/http_request_seconds_count{method="POST",route="\/v1\/jobs",status="202"} [1-9]/);
    const workerMetrics = (await worker.get("/metrics").expect(200)).text;
    expect(workerMetrics).toMatch(/gridcommit_solve_seconds_count{outcome="optimal"} [1-9]/);
    expect(workerMetrics).toMatch(/gridcommit_queue_wait_seconds_count [1-9]/);
  });
});
