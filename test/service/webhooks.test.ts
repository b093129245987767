import { generateKeyPairSync, verify } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { beforeAll, expect, test } from "vitest";
import { eventSchema } from "../../src/jobs/webhooks/event.js";
import { apiAt, onEachBackend, useReceiver, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

const secretOf = (text) => `whsec_${Buffer.from(text.padEnd(24, "-")).toString("base64")}`;
const WEBHOOK_SECRET = secretOf("service");
const isSettled = ({ webhook }) => webhook.status !== "pending";

onEachBackend((backend) => {
  const sandbox = useSandbox("suite");
  let stack: Awaited<ReturnType<typeof sandbox.stack>>;
  let api: ReturnType<typeof apiAt>;
  beforeAll(async () => {
    stack = await sandbox.stack(backend, { WEBHOOK_SECRET, WEBHOOK_ALLOWED_HOSTS: "127.0.0.1" });
    api = apiAt(stack.url);
  });

  test.each([
    ["the service's secret", undefined, new Webhook(WEBHOOK_SECRET)],
    ["the job's secret", secretOf("job"), new Webhook(secretOf("job"))],
    ["a secret that is not base64", "plain words!", new Webhook("plain words!", { format: "raw" })],
  ])("one event is sent, signed with %s", async (_, secret, verifier) => {
    const receiver = await useReceiver();
    const { id } = await api.submit({ webhook: { url: `${receiver.url}?to=me`, secret }, labels: { a: "é" } });
    const { webhook } = await api.jobWhen(id, isSettled);
    expect(webhook).toMatchObject({ status: "delivered", attempts: 1, lastStatusCode: 204, nextAttemptAt: null });
    expect(receiver.calls.map(({ path }) => path)).toEqual(["/hook?to=me"]);

    const [{ body, headers }] = receiver.calls;
    const event = verifier.verify(body, headers);
    expect(eventSchema.parse(event)).toEqual(event);
    expect(event).toMatchObject({ type: "job.completed", data: { id, summary: { totalCost: smallCost() } } });
    expect((await (await fetch(event.data.resultUrl)).json()).totalCost).toBe(smallCost());
    expect(() => new Webhook(secretOf("other")).verify(body, headers)).toThrow("No matching signature");
  });

  test.each([32, 64])("a whsk_ key of %i bytes signs with Ed25519", async (length) => {
    const { privateKey, publicKey } = generateKeyPairSync("ed25519");
    const { d, x } = privateKey.export({ format: "jwk" });
    const key = Buffer.concat(
      [d, x].map((part) => Buffer.from(part, "base64url")),
      length,
    );
    const receiver = await useReceiver();
    await api.submit({ webhook: { url: receiver.url, secret: `whsk_${key.toString("base64")}` } });
    const { headers, body } = await until(() => receiver.calls[0]);
    const [version, signature] = headers["webhook-signature"].split(",");
    const signed = Buffer.from(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${body}`);
    expect([version, verify(null, signed, publicKey, Buffer.from(signature, "base64"))]).toEqual(["v1a", true]);
  });

  test.each([
    ["seconds", () => "7200", 2],
    ["a date", () => new Date(Date.now() + 3 * 3_600_000).toUTCString(), 3],
    ["more than a day", () => "9".repeat(30), 24],
    ["nonsense", () => "soon", 0],
  ])("a Retry-After of %s sets the next attempt", async (_, header, hours) => {
    const receiver = await useReceiver(() => [429, { "retry-after": header() }]);
    const { id } = await api.submit({ webhook: { url: receiver.url } });
    const { webhook } = await api.jobWhen(id, (job) => job.webhook.lastError);
    expect((Date.parse(webhook.nextAttemptAt) - Date.parse(webhook.lastAttemptAt)) / 3_600_000).toBeCloseTo(hours, 1);
    await api.delete(`/v1/jobs/${id}`).expect(204);
  });

  test("a job cancelled in the queue sends its event too", async () => {
    const receiver = await useReceiver();
    const blocker = await api.occupy();
    const { id } = await api.submit({ webhook: { url: receiver.url } });
    await api.post(`/v1/jobs/${id}/webhook/resend`).expect(409);
    await api.cancel(id);
    await api.jobWhen(id, isSettled);
    expect(receiver.calls).toMatchObject([{ event: { type: "job.cancelled", data: { resultUrl: null } } }]);
    await api.cancel(blocker.id);
    expect((await api.post(`/v1/jobs/${blocker.id}/webhook/resend`).expect(409)).body.code).toBe("noWebhook");
  });

  test("a redirect is not followed but retried, 410 ends delivery, and a resend is the same event", async () => {
    const receiver = await useReceiver((_, calls) => [[307, { location: "/moved" }], 410, 200][calls.length - 1]);
    const { id } = await api.submit({ webhook: { url: receiver.url } });
    expect((await api.jobWhen(id, isSettled)).webhook).toMatchObject({ status: "failed", attempts: 2 });

    await api.post(`/v1/jobs/${id}/webhook/resend`).type("json").expect(202);
    expect((await api.jobWhen(id, isSettled)).webhook).toMatchObject({ status: "delivered", attempts: 3 });
    const sent = receiver.calls.map(({ path, headers, body }) => [path, headers["webhook-id"], body]);
    expect(sent).toEqual(Array(3).fill(sent[0]));
    expect((await apiAt(stack.worker.url).get("/metrics")).text).toMatch(/attempts_total{result="retrying"} [1-9]/);
  });

  test("a silent receiver delays no solve", async () => {
    const receiver = await useReceiver(() => undefined);
    const { id } = await api.submit({ webhook: { url: receiver.url } });
    await until(() => receiver.calls.length === 1);
    expect((await api.solve()).status).toBe("completed");
    expect((await api.job(id)).webhook).toMatchObject({ status: "pending", attempts: 1, lastError: null });
    await api.delete(`/v1/jobs/${id}`).expect(204);
  });
});

const sandbox = useSandbox("test");

test("loopback is refused at submission, and at connection once it is no longer allowed", async () => {
  const receiver = await useReceiver(() => 500);
  const urls = ["127.0.0.1", "localhost"].map((host) => `http://${host}:${receiver.port}/`);
  const { api: lenient, env } = await sandbox.stack("embedded", { WEBHOOK_ALLOWED_HOSTS: "127.0.0.1" });
  await apiAt(lenient.url).occupy({ priority: -1 });
  const jobs = await Promise.all(urls.map((url) => apiAt(lenient.url).submit({ webhook: { url } })));
  await lenient.kill();

  const api = apiAt((await sandbox.start("serve", { DATA_DIR: env.DATA_DIR })).url);
  for (const { id } of jobs) {
    const { webhook } = await api.jobWhen(id, (job) => job.webhook.lastError);
    expect(webhook.lastError).toContain("WEBHOOK_ALLOWED_HOSTS");
  }
  for (const host of ["127.0.0.1", "localhost", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]"]) {
    const webhook = { url: `http://${host}:${receiver.port}/` };
    const { body } = await api.post("/v1/jobs").send({ scenario: smallScenario(), webhook }).expect(422);
    expect(body.errors).toEqual([
      { pointer: "/webhook/url", message: expect.stringContaining("WEBHOOK_ALLOWED_HOSTS") },
    ]);
  }
  expect(receiver.calls).toEqual([]);
});

test("a receiver that never answers times out, and with no secret the event is unsigned", async () => {
  const receiver = await useReceiver(() => undefined);
  const env = {
    WEBHOOK_ALLOWED_HOSTS: "localhost",
    WEBHOOK_TIMEOUT_SECONDS: "0.5",
    PUBLIC_URL: "https://uc.example/x/",
  };
  const api = apiAt((await sandbox.stack("embedded", env)).url);
  const { id } = await api.submit({ webhook: { url: `http://localhost:${receiver.port}/` } });
  expect((await api.jobWhen(id, (job) => job.webhook.lastError)).webhook.lastError).toBe("No answer within 0.5 s.");
  const { headers, event } = await until(() => receiver.calls[0]);
  expect(headers).not.toHaveProperty("webhook-signature");
  expect(event.data.resultUrl).toBe(`https://uc.example/x/v1/jobs/${id}/result`);
});

const ownSandbox = useSandbox("suite");

test("a secret that is decoded though it has no prefix, or whose key is short, gets a warning", async () => {
  const stack = await ownSandbox.stack("embedded", { WEBHOOK_ALLOWED_HOSTS: "127.0.0.1", WEBHOOK_SECRET: "abcd" });
  expect(stack.api.output).toMatch(/WEBHOOK_SECRET: It is valid base64.*\n.*WEBHOOK_SECRET: Its key has fewer than 24/);
  const { url } = await useReceiver();
  const base64 = (bytes) => Buffer.alloc(bytes, 7).toString("base64");
  for (const [secret, expected] of [
    [`whsec_${base64(24)}`, []],
    [`whsec_${base64(23)}`, ["fewer than 24"]],
    [base64(24), ["valid base64"]],
    ["a plain phrase that is long enough!", []],
  ]) {
    const { webhook } = await apiAt(stack.url).submit({ webhook: { url, secret } });
    expect(webhook.warnings ?? []).toEqual(expected.map((text) => expect.stringContaining(text)));
  }
});
