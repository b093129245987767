import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { hasProgram } from "../support/needs.js";
import { apiAt, onEachBackend, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";
import { longRollingJob, smallCost } from "./support/scenarios.js";
import { command } from "./support/topologies.js";

const sandbox = useSandbox("test");
const settings = { WORKER_LEASE_SECONDS: "2", SHUTDOWN_GRACE_SECONDS: "0" };

async function windowDocumentsOf({ redis, env }, id) {
  const names = redis ? await command(redis, "HKEYS", `gridcommit:job:${id}`) : readdirSync(`${env.DATA_DIR}/jobs`);
  return names.filter((name) => name.includes("windows"));
}

/** Gives a number of windows that are surely stored: those that were done before two more saves. */
async function storedWindowCount(stack, api, id, attempts) {
  const { progress } = await api.jobWhen(id, (job) => job.attempts === attempts && job.progress?.windowsDone > 0);
  const saveCount = (await windowDocumentsOf(stack, id)).length;
  await until(async () => (await windowDocumentsOf(stack, id)).length >= saveCount + 2);
  return progress.windowsDone;
}

function expectWindows({ status, result }, leastCount) {
  const { windows, complete } = result.rolling;
  expect([status, complete, result.solver.stoppedBy]).toEqual(["cancelled", false, "cancel"]);
  expect(windows.length).toBeGreaterThanOrEqual(leastCount);
  expect(result.totalCost).toBe(windows.length * smallCost());
  expect(result.solver.secondsByPhase.beforeResuming).toBeGreaterThan(0);
}

onEachBackend((backend) => {
  test("a rolling horizon goes on from its finished windows after a kill and after a stop", async () => {
    const stack = await sandbox.splitStack(backend, settings);
    let api = apiAt(stack.url);
    const { id } = await api.submit(longRollingJob());
    let storedCount = 0;
    for (const [index, signal] of ["SIGKILL", "SIGTERM"].entries()) {
      storedCount = await storedWindowCount(stack, api, id, index + 1);
      await stack.worker.kill(signal);
      stack.worker = await sandbox.start(backend === "redis" ? "worker" : "serve", stack.env);
      if (backend === "embedded") api = apiAt(stack.worker.url);
      const { progress } = await api.jobWhen(id, (job) => job.attempts === index + 2 && job.progress);
      expect(progress.windowsDone).toBeGreaterThanOrEqual(storedCount);
    }
    expectWindows(await api.cancel(id), storedCount);
    await until(async () => (await windowDocumentsOf(stack, id)).length === 0);
  });
});

if (hasProgram("redis-server")) {
  test("with no worker alive, a cancel ends a job, with the windows that it had finished", async () => {
    const stack = await sandbox.splitStack("redis", { ...settings, WORKER_CONCURRENCY: "2" });
    const api = apiAt(stack.url);
    const plain = await api.occupy();
    const rolling = await api.submit(longRollingJob());
    const storedCount = await storedWindowCount(stack, api, rolling.id, 1);
    await stack.worker.kill();

    expect((await api.post(`/v1/jobs/${plain.id}/cancel`).expect(200)).body.status).toBe("cancelled");
    expectWindows(await api.cancel(rolling.id), storedCount);
  });

  test("with no worker alive and Redis full, a cancel ends a rolling horizon with no result", async () => {
    const stack = await sandbox.splitStack("redis", settings);
    const api = apiAt(stack.url);
    const { id } = await api.submit(longRollingJob());
    await until(async () => (await windowDocumentsOf(stack, id)).length > 0);
    await stack.worker.kill();
    await command(stack.redis, "CONFIG", "SET", "maxmemory", 1);

    const { status, result } = await api.cancel(id);
    expect([status, result]).toEqual(["cancelled", undefined]);
  });
}
