import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { resultToCsv } from "../../src/reports/result-csv.js";
import { hasProgram } from "../support/needs.js";
import { apiAt, apiKeysFor, keyOf, onEachBackend, useSandbox } from "./support/api.js";
import { Sandbox, SHORT_LIVED, until } from "./support/processes.js";
import { bulkyScenario, smallCost, smallScenario } from "./support/scenarios.js";
import { command } from "./support/topologies.js";

const sandbox = useSandbox("test");
/** More than the system's socket buffers take off the service's hands. */
const UNBUFFERED_MB = 6.5;
/** 28 MB, of which one key may have 17.5. */
const TIGHT_BUDGET = { MAX_BODY_MB: "7", STALL_TIMEOUT_SECONDS: "600", API_KEYS: apiKeysFor("ann", "bob", "cy", "di") };

/** Gives the response as soon as its headers are in, and reads none of its body. */
async function begin(url, { key, body } = {}) {
  const headers = key ? { authorization: `Bearer ${key}` } : {};
  const sent = request(url, { method: body ? "POST" : "GET", headers, agent: false }).on("error", () => {});
  onTestFinished(() => void sent.destroy());
  const [response] = await once(sent.end(body), "response");
  return response.on("error", () => {});
}

onEachBackend((backend) => {
  if (backend === "embedded" && !(process.platform === "linux" && hasProgram("prlimit"))) return;

  test("a result that cannot be stored says so, frees its slot, and ends on a cancel", async () => {
    const { url, worker, redis } = await sandbox.stack(backend);
    const api = apiAt(url);
    const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${worker.child.pid}`, `--fsize=${bytes}:`]);
    // A full Redis refuses any result. The limit on files leaves room for records and small results, so a large one waits
    // its turn behind a job that is then deleted.
    const running = await api.occupy({}, redis && 3);
    const stuck = redis ? running : await api.submit({ scenario: bulkyScenario(0.01) });
    const next = await api.submit();
    await (redis ? command(redis, "CONFIG", "SET", "maxmemory", 1) : limitFiles(2000));
    if (!redis) await api.delete(`/v1/jobs/${running.id}`).expect(204);

    const waiting = await api.jobWhen(stuck.id, ({ waitingFor }) => waitingFor);
    expect(waiting).toMatchObject({ status: "running", waitingFor: expect.stringMatching(/OOM|EFBIG/) });
    await api.jobWhen(next.id, ({ attempts }) => attempts === 1);
    const cancelled = await api.cancel(stuck.id);
    expect([cancelled.status, cancelled.waitingFor, cancelled.result]).toEqual(["cancelled", undefined, undefined]);

    await (redis ? command(redis, "CONFIG", "SET", "maxmemory", 0) : limitFiles("unlimited"));
    expect(await api.ended(next.id)).toMatchObject({ attempts: 1, result: { totalCost: smallCost() } });
  });
});

test("any large reply counts against the budget, and readers and uploads that stall are dropped", async () => {
  const { url } = await sandbox.stack("embedded", TIGHT_BUDGET);
  const body = JSON.stringify(bulkyScenario(UNBUFFERED_MB));
  const convert = (base) => begin(`${base}/v1/scenarios/convert`, { body, key: keyOf("ann") });
  const statuses = [];
  for (let n = 0; n < 2; n++) statuses.push((await convert(url)).statusCode);
  await apiAt(url, keyOf("ann")).post("/v1/scenarios/convert").type("json").send(body).expect(429);
  expect(statuses).toEqual([200, 200]);

  const strict = await sandbox.stack("embedded", { STALL_TIMEOUT_SECONDS: "1" });
  const reader = await convert(strict.url);
  // The second upload begins once the first is dropped, so by its end the reader has stalled for two timeouts.
  for (let n = 0; n < 2; n++) {
    const upload = connect(new URL(strict.url).port, "127.0.0.1").on("error", () => {});
    upload.resume().write("POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\ncontent-length: 100\r\n\r\n{");
    await new Promise((resolve) => upload.on("close", resolve));
  }
  await expect(buffer(reader)).rejects.toThrow(/aborted/);
});

test("HiGHS out of heap is outOfMemory, with advice, and sinks no other case of its batch", async () => {
  const small = new Sandbox([...SHORT_LIVED, "--wasm-max-mem-pages=600"]);
  onTestFinished(() => small.close());
  const api = apiAt((await small.stack("embedded")).url);
  const units = Array.from({ length: 60 }, (_, index) => ({ id: `u${index}`, minMw: 1, maxMw: 9, startupCost: index }));
  const cases = [
    { id: "huge", changes: { demandMw: Array(1000).fill(200), units } },
    { id: "small", changes: {} },
  ];
  const body = { scenario: smallScenario(), cases, options: { method: "direct" } };
  const { body: batch } = await api.post("/v1/batches?wait=100").send(body).expect(202);
  const { error } = await api.job(batch.cases[0].jobId);
  expect(error).toEqual({ code: "outOfMemory", message: expect.stringMatching(/HiGHS.*options\.window/) });
  expect(batch).toMatchObject({
    status: "completed",
    counts: { failed: 1 },
    summary: { casesLeftOut: 1, meanCost: null, overScheduled: { meanCost: smallCost() } },
  });
});

if (hasProgram("redis-server")) {
  test("unread downloads share one copy, fill only their key's part of the budget, and give it back", async () => {
    const { url } = await sandbox.start("api", { ...TIGHT_BUDGET, REDIS_URL: (await sandbox.redis()).url });
    const ann = apiAt(url, keyOf("ann"));
    const body = JSON.stringify({ scenario: bulkyScenario(UNBUFFERED_MB) });
    const post = (key, path) => apiAt(url, key).post(path).type("json").send(body);
    const path = `/v1/jobs/${(await post(keyOf("ann"), "/v1/jobs").expect(202)).body.id}/scenario`;

    const unread = [];
    do unread.push(await begin(url + path, { key: keyOf("ann") }));
    while (unread.at(-1).statusCode === 200 && unread.length < 100);
    // There is room for one packed copy and some 60 readers, but for only 5 readers with a copy each.
    expect(unread.length).toBeGreaterThan(30);
    expect(JSON.parse(await buffer(unread.at(-1)))).toMatchObject({ status: 429, code: "busy" });
    await ann.submit();
    await post(keyOf("bob"), "/v1/scenarios/validate").expect(200);

    expect(`{"scenario":${await buffer(unread[0])}}` === body).toBe(true);
    for (const response of unread) response.destroy();
    await until(async () => (await begin(url + path, { key: keyOf("ann") })).statusCode === 200);
    const packed = await ann.get(path).expect(200).expect("content-encoding", "gzip");
    expect(`{"scenario":${packed.text}}` === body).toBe(true);
  });

  test("100 downloads at once all arrive, and Redis holds the document packed and sends it a few times", async () => {
    const redis = await sandbox.redis();
    const api = apiAt((await sandbox.start("api", { REDIS_URL: redis.url })).url);
    const scenario = bulkyScenario(0.5);
    const plainBytes = JSON.stringify(scenario).length;
    const { id } = await api.submit({ scenario });
    const storedBytes = await command(redis, "HSTRLEN", `gridcommit:job:${id}`, "scenario");
    expect(storedBytes).toBeLessThan(plainBytes / 2);

    const responses = await Promise.all(Array.from({ length: 100 }, () => begin(`${api.url}/v1/jobs/${id}/scenario`)));
    await api.submit({ scenario: smallScenario() });
    for (const response of responses)
      expect([response.statusCode, (await buffer(response)).length]).toEqual([200, plainBytes]);
    const [, sentBytes] = /total_net_output_bytes:(\d+)/.exec(await command(redis, "INFO", "stats"));
    expect(Number(sentBytes)).toBeLessThan(20 * storedBytes);
  });
}

test("an export of many pieces arrives whole, also after readers that left and beside one that reads nothing", async () => {
  const { url, api: service } = await sandbox.stack("embedded");
  const api = apiAt(url);
  const units = Array.from({ length: 20 }, (_, index) => ({ id: `${index}`.padEnd(500, "é"), maxMw: 9 }));
  const scenario = { demandMw: Array(500).fill(20), units };
  const schedule = { units: units.map(({ id }) => ({ id, mw: Array(500).fill(1) })) };
  const { body: job } = await api.post("/v1/checks?wait=60").send({ scenario, schedule }).expect(202);
  const csvUrl = `${url}/v1/jobs/${job.id}/result.csv`;

  for (let n = 0; n < 2; n++) (await begin(csvUrl)).destroy();
  expect((await begin(csvUrl)).headers["transfer-encoding"]).toBe("chunked");
  const csv = await buffer(await begin(csvUrl));
  expect(csv.length).toBeGreaterThan(UNBUFFERED_MB * 2 ** 20);
  expect(csv.equals(Buffer.from(resultToCsv(scenario, job.result)))).toBe(true);
  expect(service.output).not.toContain("request failed");
});
