import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { runJobRemotely } from "../../src/cli/remote.js";

const problem =
  (status, headers = {}) =>
  (response) =>
    response.writeHead(status, headers).end(JSON.stringify({ code: "some", detail: "Not now." }));
const job = (response) => response.end(JSON.stringify({ id: "j", status: "completed", result: { totalCost: 5 } }));

/** Submits to a server that gives these answers in turn. */
async function submitTo(answers, watcher = {}) {
  const keys = [];
  const server = createServer((request, response) => {
    if (request.method === "POST") keys.push(request.headers["idempotency-key"]);
    answers.shift()(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const notices = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => {
    server.close();
    notices.mockRestore();
  });
  const url = new URL(`http://127.0.0.1:${server.address().port}`);
  return { keys, outcome: await runJobRemotely(url, "jobs", {}, watcher).catch((error) => error.message) };
}

test("a submission is sent again, with its key, after a dropped connection or a refusal for now", async () => {
  const { keys, outcome } = await submitTo([(response) => response.destroy(), problem(429), job, job]);
  expect(outcome).toEqual({ jobId: "j", result: { totalCost: 5 } });
  expect(keys).toEqual(Array(3).fill(keys[0]));
});

test.each([
  ["a fault of the service", problem(500), {}],
  ["a Retry-After that is beyond patience", problem(503, { "retry-after": "3600" }), {}],
  ["Ctrl-C", problem(503), { signal: AbortSignal.abort() }],
])("%s ends the tries", async (_, answer, watcher) => {
  const { keys, outcome } = await submitTo([answer], watcher);
  expect([keys.length, outcome]).toEqual([1, expect.stringContaining("Not now.")]);
});
