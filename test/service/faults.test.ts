import { expect, test } from "vitest";
import { apiAt, onEachBackend, useReceiver, useSandbox } from "./support/api.js";
import { until } from "./support/processes.js";
import { smallCost } from "./support/scenarios.js";

const sandbox = useSandbox("test");

onEachBackend((backend) => {
  /** A stack whose worker can be ended and started again. On the embedded backend the API goes with it. */
  async function restartable(settings = {}) {
    const env = { WORKER_LEASE_SECONDS: "2", WEBHOOK_ALLOWED_HOSTS: "127.0.0.1", ...settings };
    const stack = await sandbox.splitStack(backend, env);
    const service = {
      api: apiAt(stack.url),
      async restart(signal = "SIGKILL") {
        const exitCode = await stack.worker.kill(signal);
        stack.worker = await sandbox.start(backend === "redis" ? "worker" : "serve", stack.env);
        if (backend === "embedded") service.api = apiAt(stack.worker.url);
        return exitCode;
      },
    };
    return service;
  }

  test("kill -9 in mid-solve loses no job, running, queued or finished, and no event on its way", async () => {
    let isAnswering = false;
    const receiver = await useReceiver(() => (isAnswering ? 200 : undefined));
    const service = await restartable({ WEBHOOK_TIMEOUT_SECONDS: "2" });
    const finished = await service.api.solve();
    const announced = await service.api.solve({ webhook: { url: receiver.url } });
    await until(() => receiver.calls.length > 0);
    const running = await service.api.occupy();
    const queued = await service.api.submit();
    await service.restart();
    isAnswering = true;

    await service.api.jobWhen(running.id, ({ attempts }) => attempts === 2);
    expect(await service.api.cancel(running.id)).toMatchObject({ status: "cancelled", attempts: 2 });
    expect(await service.api.ended(queued.id)).toMatchObject({ attempts: 1, result: { totalCost: smallCost() } });
    expect(await service.api.job(finished.id)).toEqual(finished);
    await service.api.jobWhen(announced.id, ({ webhook }) => webhook.status === "delivered");
    expect(receiver.calls[1].headers["webhook-id"]).toBe(receiver.calls[0].headers["webhook-id"]);
  });

  test("a job whose worker dies every time fails alone, and says so by webhook", async () => {
    const receiver = await useReceiver();
    const service = await restartable({ WORKER_CONCURRENCY: "2" });
    const jobs = [];
    for (let n = 0; n < 2; n++) jobs.push(await service.api.occupy({ webhook: { url: receiver.url } }));
    await service.restart();
    for (const { id } of jobs) await service.api.jobWhen(id, ({ attempts }) => attempts === 2);
    await service.restart();

    // The last attempt runs alone, so the third death counts against one of the two.
    const states = () => Promise.all(jobs.map(({ id }) => service.api.job(id)));
    const culprit = await until(async () => (await states()).find(({ attempts }) => attempts === 3));
    await service.api.job(culprit.id, 0.5);
    await service.restart();
    const neighbour = jobs.find(({ id }) => id !== culprit.id);
    await service.api.jobWhen(neighbour.id, ({ attempts }) => attempts === 3);
    expect((await service.api.cancel(neighbour.id)).status).toBe("cancelled");

    expect(await service.api.ended(culprit.id)).toMatchObject({ status: "failed", error: { code: "workerLost" } });
    expect((await service.api.solve()).status).toBe("completed");
    await until(() => receiver.calls.some(({ event }) => event.type === "job.failed"));
  });

  test("SIGTERM lets a job finish within the grace period", async () => {
    const service = await restartable({ SHUTDOWN_GRACE_SECONDS: "60" });
    const { id } = await service.api.occupy({}, 1.5);
    expect(await service.restart("SIGTERM")).toBe(0);
    expect(await service.api.job(id)).toMatchObject({ status: "completed", attempts: 1 });
  });

  test("SIGTERM hands a longer job back, and that never counts against it", async () => {
    // With this lease, only a job that was handed back can start again in time.
    const service = await restartable({ SHUTDOWN_GRACE_SECONDS: "0.1", WORKER_LEASE_SECONDS: "600" });
    const { id } = await service.api.occupy();
    // Counting attempts is the same on both backends, so one goes on to where a lost job would fail.
    for (const attempts of backend === "embedded" ? [2, 3, 4] : [2]) {
      expect(await service.restart("SIGTERM")).toBe(0);
      await service.api.jobWhen(id, (job) => job.attempts === attempts && job.status === "running");
    }
  });
});

test("SIGTERM to npm start stops the service", async () => {
  const npm = sandbox.npmStart({ DATA_DIR: sandbox.directory() });
  const [, pid] = await npm.printed(/"pid":(\d+).*gridcommit is ready/);
  npm.child.kill("SIGTERM");
  await npm.printed(/"msg":"stopped"/).catch((error) => {
    process.kill(Number(pid));
    throw error;
  });
});
