import { once } from "node:events";
import { readdirSync } from "node:fs";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { apiAt, apiKeysFor, keyOf, onEachBackend, useReceiver, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";
import { smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("test");
const body = { scenario: smallScenario() };

onEachBackend((backend) => {
  test("each key sees only its own jobs, and no key or secret is shown", async () => {
    const annKey = "ann-key-1f9-0c41d2";
    const annNewKey = "ann-key-77c-5b90e3";
    const bobKey = "bob:key-2e8-a6f713";
    const secret = "whsec_c2VjcmV0LTNkNw==";
    const API_KEYS = `ann:${annKey}, ann:${annNewKey}, bob:${bobKey}`;
    const stack = await sandbox.stack(backend, { API_KEYS, WEBHOOK_ALLOWED_HOSTS: "127.0.0.1", LOG_LEVEL: "trace" });
    const ann = apiAt(stack.url, annKey);
    const bob = apiAt(stack.url, bobKey);
    const receiver = await useReceiver();

    for (const key of [undefined, "ann", `${annKey}x`]) {
      await apiAt(stack.url, key).get("/v1/jobs").expect(401).expect("www-authenticate", "Bearer");
      await apiAt(stack.url, key).post("/%761/scenarios/validate").send(body).expect(401);
    }
    await apiAt(stack.url).get(`/v1/jobs?key=${annKey}`).expect(401);
    await apiAt(stack.url).get("/readyz").expect(200);
    await ann.get("/v1/jobs").set("host", "any.example").expect(200);

    const job = await ann.solve({ webhook: { url: receiver.url, secret } });
    const path = `/v1/jobs/${job.id}`;
    for (const part of ["", "/events", "/scenario", "/result", "/result.csv", "/report.html"]) {
      await bob.get(path + part).expect(404);
    }
    for (const part of ["/cancel", "/variants", "/webhook/resend"]) await bob.post(path + part).expect(404);
    await bob.delete(path).expect(404);
    await bob.get("/v1/jobs").expect(200, { items: [], nextCursor: null });
    const { text: list } = await apiAt(stack.url, annNewKey).get("/v1/jobs").expect(200);
    expect(list).toContain(job.id);

    const keyed = await Promise.all(
      [ann, bob].map((api) => api.post("/v1/jobs").set("idempotency-key", "k").send(body)),
    );
    expect(keyed[0].body.id).not.toBe(keyed[1].body.id);

    await until(() => receiver.calls.length > 0);
    const shown = [stack.api.output, stack.worker.output, list, JSON.stringify([job, receiver.calls])].join();
    for (const hidden of [annKey, bobKey, secret.slice(6)]) expect(shown).not.toContain(hidden);
  });

  test("a full queue and too many streams are refused until there is room", async () => {
    const api = apiAt((await sandbox.stack(backend, { MAX_QUEUED_JOBS: "2", MAX_OPEN_STREAMS: "1" })).url);
    const { id } = await api.occupy();
    const replies = await Promise.all([...Array(6).keys()].map(() => api.post("/v1/jobs").send(body)));
    expect(replies.map(({ status }) => status).sort()).toEqual([202, 202, 429, 429, 429, 429]);
    const refusal = replies.find(({ status }) => status === 429);
    expect([refusal.body.code, refusal.headers["retry-after"]]).toEqual(["queueFull", "5"]);
    await api.cancel(replies.find(({ status }) => status === 202).body.id);

    const stream = await fetch(`${api.url}/v1/jobs/${id}/events`);
    expect((await api.get(`/v1/jobs/${id}/events`).expect(429)).body.code).toBe("tooManyStreams");
    await api.get(`/v1/jobs/${id}?wait=5`).expect(429);
    expect((await api.submit({}, "?wait=100")).status).toBe("queued");
    await stream.body.cancel();
    await until(async () => (await api.get(`/v1/jobs/${id}?wait=0.01`)).status === 200);
  });

  test("finished jobs expire with all that belongs to them", async () => {
    const { url, env } = await sandbox.stack(backend, { JOB_RETENTION_HOURS: "0.0003" });
    const api = apiAt(url);
    const { body: job } = await api.post("/v1/jobs").set("idempotency-key", "k").send(body).expect(202);
    await until(async () => (await api.get(`/v1/jobs/${job.id}`)).status === 404);

    if (backend === "embedded") {
      await until(() => readdirSync(`${env.DATA_DIR}/jobs`).length === 0);
    } else {
      const redis = new Redis(env.REDIS_URL).on("error", () => {});
      onTestFinished(() => redis.disconnect());
      expect((await redis.keys("*")).filter((key) => key.includes(job.id) || /:(index|lists|line):/.test(key))).toEqual(
        [],
      );
    }
  });
});

test("oversized input is refused by a process with a small heap, which goes on serving", async () => {
  const env = { MAX_BODY_MB: "8", MAX_TIME_LIMIT_SECONDS: "60", NODE_OPTIONS: "--max-old-space-size=128" };
  const api = apiAt((await sandbox.stack("embedded", env)).url);
  const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 20, " "))));
  const units = Array.from({ length: 20_000 }, (_, index) => ({ id: `u${index}`, maxMw: 1 }));

  for (const path of ["/v1/jobs", "/v1/scenarios/convert"]) {
    for (const [bytes, status, cause] of [
      [" ".repeat(9 * 2 ** 20), 413, "8 MB (MAX_BODY_MB)"],
      [bomb, 413, "8 MB (MAX_BODY_MB)"],
      [`[${"{},".repeat(2_000_000)}{}]`, 413, "objects, arrays and strings"],
      [`{"scenario": {"demandMw": [${"-1,".repeat(2_000_000)}1]}}`, 413, "entries in one array"],
      [JSON.stringify({ scenario: { demandMw: Array(2000).fill(1), units } }), 422, "unit-periods"],
    ]) {
      const response = await fetch(api.url + path, { method: "POST", body: bytes });
      expect(await response.json()).toMatchObject({ status, detail: expect.stringContaining(cause) });
    }
  }
  expect(await api.solve()).toMatchObject({ status: "completed", options: { timeLimitSeconds: 60 } });
});

test("while large uploads fill the memory set aside for them, another is refused and a small job passes", async () => {
  const { api: service } = await sandbox.stack("embedded", { MAX_BODY_MB: "1" });
  const api = apiAt(service.url);
  const padded = (bytes) => JSON.stringify(body).padEnd(bytes);
  const validate = () =>
    api
      .post("/v1/scenarios/validate")
      .type("json")
      .send(padded(2 ** 19));
  const upload = () => request(`${api.url}/v1/jobs`, { method: "POST" }).on("error", () => {});

  const unfinished = [];
  const refusal = await until(async () => {
    unfinished.push(upload());
    unfinished.at(-1).write(padded(0.45 * 2 ** 20));
    const reply = await validate();
    return reply.status !== 200 && reply;
  });
  expect([refusal.status, refusal.body.code, refusal.headers["retry-after"]]).toEqual([429, "busy", "5"]);
  expect((await api.solve()).status).toBe("completed");

  for (const stalled of unfinished) stalled.destroy();
  await until(async () => (await validate()).status === 200);
  const chunked = upload();
  chunked.write(padded(2 ** 21));
  const [{ statusCode }] = await once(chunked.end(), "response");
  expect(statusCode).toBe(413);
  expect(service.output).not.toContain("request failed");
});

test("the request rate is limited for each key, and health checks are exempt", async () => {
  const { url } = await sandbox.stack("embedded", { RATE_LIMIT_PER_MINUTE: "3", API_KEYS: apiKeysFor("one", "two") });
  for (const [key, status] of [
    [keyOf("one"), 200],
    ["wrong", 401],
  ]) {
    for (let n = 0; n < 3; n++) await apiAt(url, key).get("/v1/jobs").expect(status);
    const { body } = await apiAt(url, key).get("/v1/jobs").expect(429).expect("retry-after", /^\d+$/);
    expect(body.code).toBe("rateLimited");
  }
  await apiAt(url, keyOf("two")).get("/v1/jobs").expect(200);
  await apiAt(url).get("/healthz").expect(200);
});

test("with no keys, only loopback and listed hosts are served, and probes by any name", async () => {
  const env = { ALLOWED_HOSTS: "UC.example, 2001:db8::1", PUBLIC_URL: "https://public.example/uc" };
  const api = apiAt((await sandbox.stack("embedded", env)).url);
  const served = ["localhost:1", "a.localhost", "127.0.0.2", "[::1]:80", "uc.example.:8080", "[2001:db8::1]"];
  for (const host of [...served, "public.example"]) await api.get("/v1/jobs").set({ host }).expect(200);
  for (const host of [
    "other.example",
    "localhost.example",
    "127.0.0.1.example",
    "x@localhost",
    "0.0.0.0",
    "x.uc.example",
  ]) {
    const { body } = await api.delete("/v1/jobs?status=completed").set({ host }).expect(403);
    expect(body).toMatchObject({ code: "unknownHost", detail: expect.stringContaining("ALLOWED_HOSTS") });
    await api.get("/readyz").set({ host }).expect(200);
  }
  const validate = (origin) => api.post("/v1/scenarios/validate").set({ host: "uc.example", origin }).send(body);
  await validate("http://uc.example").expect(200);
  for (const origin of ["http://other.example", "null"]) await validate(origin).expect(403);
});
