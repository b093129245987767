import { execFileSync } from "node:child_process";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { hasProgram } from "../support/needs.js";
import { apiAt, useSandbox } from "./support/api.js";
import { freePort, until } from "./support/processes.js";
import { smallCost, smallScenario } from "./support/scenarios.js";

const sandbox = useSandbox("test");

async function expectUnavailable(api) {
  const { body } = await api
    .post("/v1/jobs")
    .send({ scenario: smallScenario() })
    .expect(503)
    .expect("retry-after", "5");
  expect(body.detail).toContain("Redis is unavailable");
  await api.get("/readyz").expect(503);
  await api.get("/healthz").expect(200);
  await api.get("/metrics").expect(200);
}

if (hasProgram("redis-server")) {
  test("jobs outlive their API process, even one that died before it had queued them", async () => {
    const env = { REDIS_URL: (await sandbox.redis()).url };
    const first = await sandbox.start("api", env);
    const jobs = [await apiAt(first.url).submit(), await apiAt(first.url).submit()];
    await first.kill();
    const connection = new Redis(env.REDIS_URL).on("error", () => {});
    onTestFinished(() => connection.disconnect());
    const queue = new Queue("solve", { connection, prefix: "gridcommit" }).on("error", () => {});
    const [ticket] = await queue.getWaiting();
    expect(await queue.remove(ticket.id)).toBe(1);

    const api = apiAt((await sandbox.start("serve", env)).url);
    for (const { id } of jobs) expect((await api.ended(id)).result.totalCost).toBe(smallCost());
  });

  test("Redis is killed and restarted: a solve that ended meanwhile is kept, and the queue goes on", async () => {
    const { url, redis, worker } = await sandbox.splitStack("redis");
    const api = apiAt(url);
    const running = await api.occupy({}, 3);
    const queued = await api.submit();
    await redis.kill();
    await expectUnavailable(api);
    await worker.printed(/storage is unavailable/);

    await sandbox.redis(redis);
    await api.whenReady();
    expect(await api.ended(running.id)).toMatchObject({ status: "completed", attempts: 1 });
    expect((await api.ended(queued.id)).result.totalCost).toBe(smallCost());
    expect((await api.solve()).status).toBe("completed");
  });

  test("Redis is frozen for longer than a lease: submissions get a 503, and all recovers", async () => {
    const { url, redis } = await sandbox.stack("redis", { WORKER_LEASE_SECONDS: "1" });
    const api = apiAt(url);
    const running = await api.occupy({}, 2);
    const queued = await api.submit();
    redis.child.kill("SIGSTOP");
    await expectUnavailable(api);

    redis.child.kill("SIGCONT");
    await api.whenReady();
    expect(await api.ended(running.id)).toMatchObject({ status: "completed", attempts: 1 });
    expect((await api.ended(queued.id)).result.totalCost).toBe(smallCost());
    expect((await api.solve()).status).toBe("completed");
  });

  test("a solve that outlives its lease in an outage is left to its worker, until that worker dies", async () => {
    const { url, redis, worker, env } = await sandbox.splitStack("redis", { WORKER_LEASE_SECONDS: "6" });
    const api = apiAt(url);
    const { id } = await api.occupy();
    const spare = await sandbox.start("worker", { ...env, LOG_LEVEL: "debug" });
    // This is what an outage longer than the lease leaves behind.
    const connection = new Redis(redis.url).on("error", () => {});
    onTestFinished(() => connection.disconnect());
    const [ticket] = await connection.hkeys("gridcommit:drawn");
    expect(await connection.del(`gridcommit:solve:${ticket}:lock`)).toBe(1);

    await spare.printed(/job is left to the worker|job running/);
    expect(await api.job(id)).toMatchObject({ status: "running", attempts: 1 });
    await worker.kill();
    await api.jobWhen(id, ({ attempts }) => attempts === 2);
  });

  test("a worker that wakes after its job was taken over does not end it again", async () => {
    const { url, worker: sleeper, env } = await sandbox.splitStack("redis", { WORKER_LEASE_SECONDS: "2" });
    const api = apiAt(url);
    const { id } = await api.occupy();
    sleeper.child.kill("SIGSTOP");
    const heir = await sandbox.start("worker", env);
    await api.jobWhen(id, ({ attempts }) => attempts === 2);
    const job = await api.cancel(id);
    expect(job).toMatchObject({ status: "cancelled", attempts: 2 });

    await heir.kill("SIGTERM");
    sleeper.child.kill("SIGCONT");
    expect((await api.solve()).status).toBe("completed");
    expect(await api.job(id)).toEqual(job);
  });

  test("a damaged record holds up neither lists nor expiry", async () => {
    const { url, env } = await sandbox.stack("redis");
    const api = apiAt(url);
    const damaged = await api.solve();
    const sound = await api.solve();
    const redis = new Redis(env.REDIS_URL).on("error", () => {});
    onTestFinished(() => redis.disconnect());
    for (const text of ["{", "null", '{"formatVersion": 1}']) {
      await redis.hset(`gridcommit:job:${damaged.id}`, "record", text);
      expect((await api.get(`/v1/jobs/${damaged.id}`).expect(500)).body.code).toBe("storageDamaged");
      expect((await api.get("/v1/jobs").expect(200)).body.items.map(({ id }) => id)).toEqual([sound.id]);
    }
    sandbox.launch("api", { ...env, JOB_RETENTION_HOURS: "0.0001" });
    await until(async () => (await api.get(`/v1/jobs/${sound.id}`)).status === 404);
  });

  test("a process whose log reader has gone still stops", async () => {
    const service = await sandbox.start("api", { REDIS_URL: (await sandbox.redis()).url });
    service.child.stdout.destroy();
    expect(await service.kill("SIGTERM")).toBe(0);
  });

  test("with Redis missing at the start, the service says so, falls back to nothing, and waits for it", async () => {
    const port = await freePort();
    const service = await sandbox.start("serve", { REDIS_URL: `redis://127.0.0.1:${port}` });
    const api = apiAt(service.url);
    await expectUnavailable(api);
    expect(service.output).toContain("Redis is unavailable");
    await sandbox.redis({ port });
    await api.whenReady();
    expect((await api.solve()).status).toBe("completed");
  });

  test("a database that Redis lacks stops the start, and database 0 never stands in for it", async () => {
    const port = await freePort();
    const env = { REDIS_URL: `redis://127.0.0.1:${port}/99` };
    const early = await sandbox.start("api", env);
    await sandbox.redis({ port });
    const late = sandbox.launch("api", env);
    await late.printed(/REDIS_URL was refused: ERR DB index/);
    expect(await late.exited).toBe(1);
    await early.printed(/DB index/);
    await expectUnavailable(apiAt(early.url));
  });

  if (hasProgram("openssl")) {
    test("Redis may need TLS and a password, which is never logged", async () => {
      const dir = sandbox.directory();
      const port = await freePort();
      const cert = `${dir}/cert.pem`;
      const key = `${dir}/key.pem`;
      const subject = ["-subj", "/CN=redis", "-addext", "subjectAltName=IP:127.0.0.1"];
      const files = ["-keyout", key, "-out", cert];
      execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, ...files], {
        stdio: "pipe",
      });
      const tls = ["--tls-port", port, "--tls-cert-file", cert, "--tls-key-file", key, "--tls-auth-clients", "no"];
      await sandbox.redis({ port: 0, args: [...tls, "--requirepass", "open sesame"] });
      const env = (password) => ({ REDIS_URL: `rediss://:${password}@127.0.0.1:${port}/2`, NODE_EXTRA_CA_CERTS: cert });

      const refused = sandbox.launch("api", env("wrong-sesame"));
      const service = await sandbox.start("serve", { ...env("open%20sesame"), LOG_LEVEL: "trace" });
      expect((await apiAt(service.url).solve()).status).toBe("completed");
      expect(await refused.exited).toBe(1);
      expect(refused.output).toContain("REDIS_URL was refused");
      expect(refused.output + service.output).not.toContain("sesame");
    });
  }
}
