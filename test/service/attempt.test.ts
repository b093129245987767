import { once } from "node:events";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { Attempt } from "../../src/jobs/attempt.js";
import { UnavailableError } from "../../src/jobs/backend.js";
import { Canceller } from "../../src/jobs/cancellation.js";
import { JobDesk } from "../../src/jobs/desk.js";
import { unpack } from "../../src/jobs/documents.js";
import { openEmbeddedBackend } from "../../src/jobs/embedded/backend.js";
import { sharesOf } from "../../src/jobs/shares.js";
import { JobStore } from "../../src/jobs/store.js";
import { useSandbox } from "./support/api.js";

const sandbox = useSandbox("suite");

const log = pino({ enabled: false });

async function submitted() {
  const backend = await openEmbeddedBackend(sandbox.directory(), log);
  onTestFinished(() => backend.close());
  const store = new JobStore(backend);
  const desk = new JobDesk(store, new Canceller(store, log, 64), sharesOf(10, 1));
  const { record } = await desk.submit({ owner: "", requestId: "", documents: { scenario: "{}" }, options: {} });
  return { backend, store, desk, record };
}

test("a stopped solve does not end a job that was lost and written anew with the same revision", async () => {
  const { backend, store, desk, record } = await submitted();
  const solve = async (_request, { signal }) => {
    const stopped = once(signal, "abort");
    await backend.remove(await store.read(record.job.id));
    await backend.write(record);
    await desk.cancel(record);
    await stopped;
    return { resultJson: "{}", summary: { outcome: "noSolution" } };
  };

  await new Attempt(record.job.id, store, log, new AbortController().signal).run(record, { solve }, () => {});
  expect((await store.read(record.job.id)).job.status).toBe("cancelled");
});

test("a cancelled job keeps its result through a brief refusal to store it", async () => {
  const { backend, store, desk, record } = await submitted();
  const write = backend.write.bind(backend);
  const refusals = [new UnavailableError("no connection")];
  backend.write = (next, options) =>
    options.documents.result && refusals.length > 0 ? Promise.reject(refusals.pop()) : write(next, options);
  backend.isInHand = async () => true;
  const solve = async () => {
    await desk.cancel(record);
    return { resultJson: '"the best so far"', summary: { outcome: "feasible" } };
  };

  await new Attempt(record.job.id, store, log, new AbortController().signal).run(record, { solve }, () => {});
  const cancelled = await store.read(record.job.id);
  expect([cancelled.job.status, refusals]).toEqual(["cancelled", []]);
  expect(String(await unpack(await desk.document(cancelled, "result")))).toBe('"the best so far"');
});
