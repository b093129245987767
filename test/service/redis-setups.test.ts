import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { hasProgram } from "../support/needs.js";
import { apiAt, useSandbox } from "./support/api.js";
import { freePort, until } from "./support/processes.js";
import { smallCost, smallScenario } from "./support/scenarios.js";
import { command, startCluster, startProxy, startReplicated, startSentinels } from "./support/topologies.js";

const sandbox = useSandbox("test");

async function userWith(redis, name, rules) {
  await command(redis, "ACL", "SETUSER", name, "on", ">secret", ...rules.split(/\s+/));
  return { REDIS_URL: `redis://${name}:secret@127.0.0.1:${redis.port}` };
}

async function expectRefusedStart(env, message) {
  const service = sandbox.launch("api", env);
  await service.printed(/cannot start|is ready/);
  expect(await service.exited, service.output).toBe(1);
  expect(service.output).toMatch(message);
}

/** Jobs from before the fault are kept, and new ones are solved, with nothing restarted. */
async function expectRecovery(env, fault) {
  const [{ url }] = await Promise.all([sandbox.start("api", env), sandbox.start("worker", env)]);
  const api = apiAt(url);
  const finished = await api.solve();
  const running = await api.occupy();
  const queued = await api.submit();
  await fault();

  const send = () =>
    api
      .post("/v1/jobs")
      .set("idempotency-key", "after")
      .send({ scenario: smallScenario(1) });
  const later = await until(async () => {
    const { status, body } = await send();
    return status === 202 && body;
  });
  await until(async () => (await api.post(`/v1/jobs/${running.id}/cancel`)).status === 200);
  const ended = ({ id }) => api.jobWhen(id, ({ finishedAt }) => finishedAt !== null);
  expect((await ended(running)).status).toBe("cancelled");
  expect((await ended(queued)).result.totalCost).toBe(smallCost());
  expect((await ended(later)).result.totalCost).toBe(smallCost(1));
  expect(await ended(finished)).toEqual(finished);
  await api.whenReady();
}

/** Replication is not waited for, so a test that kills the master must wait itself. */
async function replicated(master, replica) {
  const mark = String(Math.random());
  const key = "{gridcommit}:mark";
  await command(master, "SET", key, mark);
  await until(async () => (await command(replica, "KEYS", key)).length === 1);
}

if (hasProgram("redis-server")) {
  test("the common ACL and the documented least one both work, with no command refused", async () => {
    const redis = await sandbox.redis();
    const page = readFileSync(new URL("../../docs/redis.md", import.meta.url), "utf8");
    const [, leastRules] = /^ACL SETUSER gridcommit on >PASSWORD ([^`]+)\n```/m.exec(page);
    for (const [name, rules] of [
      ["common", "~* &* +@all -@dangerous"],
      ["least", leastRules],
    ]) {
      const service = await sandbox.start("serve", {
        ...(await userWith(redis, name, rules)),
        SHUTDOWN_GRACE_SECONDS: "0",
      });
      const api = apiAt(service.url);
      expect((await api.solve({ labels: { name } })).status).toBe("completed");
      await api.cancel((await api.occupy()).id);
      await api.delete("/v1/jobs?label=name").expect(200, { deleted: 1 });
      await api.get("/readyz").expect(200);
      const handedBack = await api.occupy();
      expect(await service.kill("SIGTERM")).toBe(0);
      const reader = apiAt((await sandbox.start("api", { REDIS_URL: redis.url })).url);
      expect(await reader.cancel(handedBack.id)).toMatchObject({ status: "cancelled", attempts: 1 });
    }
    const refused = (await command(redis, "ACL", "LOG", 100)).map((entry) => entry[entry.indexOf("object") + 1]);
    expect(refused.filter((name) => name !== "info")).toEqual([]);
  });

  test("a user that can never work stops the start, with what to change", async () => {
    const redis = await sandbox.redis();
    const starts = [
      ["~* &* +@all -eval", /needs Lua scripts.*\+eval/],
      ["~* resetchannels +@all", /needs channels.*&gridcommit:\*/],
      ["~other:* &* +@all", /needs its keys.*~gridcommit:\*/],
      ["~* &* +@all -bzpopmin -xadd", /Allow \+bzpopmin \+xadd\./],
    ];
    for (const [index, [rules, message]] of starts.entries()) {
      await expectRefusedStart(await userWith(redis, `user${index}`, rules), message);
    }
  });

  test("such a user on a Redis that comes late is not ready and stores no job, until it is mended", async () => {
    const port = await freePort();
    const service = await sandbox.start("serve", { REDIS_URL: `redis://127.0.0.1:${port}` });
    const api = apiAt(service.url);
    const redis = await sandbox.redis({
      port,
      args: ["--user", "default", "on", "nopass", "~*", "resetchannels", "+@all"],
    });
    await service.printed(/Redis cannot be used/);
    expect((await api.get("/readyz").expect(503)).body.detail).toContain("needs channels");
    await api.post("/v1/jobs").send({ scenario: smallScenario() }).expect(503);
    expect(await command(redis, "KEYS", "gridcommit:job:*")).toEqual([]);

    await command(redis, "ACL", "SETUSER", "default", "allchannels");
    expect((await api.solve()).status).toBe("completed");
  });

  test("commands that come to be refused are not sent in a tight loop", async () => {
    const redis = await sandbox.redis();
    const api = apiAt((await sandbox.start("serve", await userWith(redis, "user", "~* &* +@all"))).url);
    await command(redis, "ACL", "SETUSER", "user", "-eval", "-evalsha", "-bzpopmin");
    await command(redis, "ZADD", "gridcommit:solve:marker", 0, 0);
    const startedMs = Date.now();
    await sleep(2000);
    const [, refusals] = /errorstat_NOPERM:count=(\d+)/.exec(await command(redis, "INFO", "errorstats"));
    expect(Number(refusals) / ((Date.now() - startedMs) / 1000)).toBeLessThan(10);
    await api.get("/healthz").expect(200);

    await command(redis, "ACL", "SETUSER", "user", "+@all");
    expect((await api.solve()).status).toBe("completed");
  });

  test("behind one address, the service leaves a demoted master for the new one", async () => {
    const { master, replica } = await startReplicated(sandbox);
    const proxy = await startProxy(master);
    onTestFinished(proxy.close);
    await expectRecovery({ REDIS_URL: proxy.url }, async () => {
      await replicated(master, replica);
      await command(replica, "REPLICAOF", "NO", "ONE");
      await command(master, "REPLICAOF", "127.0.0.1", replica.port);
      proxy.target = replica;
    });
  });

  test("connections that go silent are replaced, even those of a worker with nothing to do", async () => {
    const redis = await sandbox.redis();
    const proxy = await startProxy(redis);
    onTestFinished(proxy.close);
    const [{ url }] = await Promise.all([
      sandbox.start("api", { REDIS_URL: redis.url }),
      sandbox.start("worker", { REDIS_URL: proxy.url }),
    ]);
    const api = apiAt(url);
    await api.solve();
    proxy.silence();
    expect((await api.solve()).status).toBe("completed");
  });

  test("Sentinel: a wrong set-up stops the start, and a right one follows a failover", async () => {
    const { master, replica, env } = await startSentinels(sandbox, { password: "watchword" });
    await expectRefusedStart(
      { ...env, REDIS_SENTINEL_MASTER: "", REDIS_URL: env.REDIS_URL.replace("//", "//:watchword@") },
      /names a Sentinel/,
    );
    await expectRefusedStart({ ...env, REDIS_SENTINEL_MASTER: "other" }, /no master named "other"/);
    await expectRefusedStart({ ...env, REDIS_SENTINEL_PASSWORD: "wrong" }, /REDIS_SENTINEL_PASSWORD/);

    const firstIsAway = {
      REDIS_URL: `redis://127.0.0.1:${await freePort()}`,
      REDIS_NODES: new URL(env.REDIS_URL).host,
    };
    await expectRecovery({ ...env, ...firstIsAway }, async () => {
      await replicated(master, replica);
      await master.kill();
    });
  });

  test("Cluster: a plain prefix stops the start, and a hash tag follows a failover of the very node in the URL", async () => {
    const { master, replica, env } = await startCluster(sandbox, "{gridcommit}");
    await expectRefusedStart({ REDIS_URL: env.REDIS_URL }, /REDIS_PREFIX needs a hash tag/);
    await expectRecovery(env, async () => {
      await replicated(master, replica);
      await master.kill();
    });
  });

  if (hasProgram("openssl")) {
    test("TLS names the host, which a proxy in front of Redis may need", async () => {
      const redis = await sandbox.redis();
      const cert = `${sandbox.directory()}/cert.pem`;
      const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
      const request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, "-keyout", "-", "-out", cert];
      const key = execFileSync("openssl", request, { stdio: "pipe" });
      const names = new Set();
      const proxy = createServer({ key, cert: readFileSync(cert) }, (client) => {
        names.add(client.servername);
        const upstream = connect(redis.port, "127.0.0.1").on("error", () => {});
        client
          .on("error", () => {})
          .pipe(upstream)
          .pipe(client);
      }).listen(0, "127.0.0.1");
      await once(proxy, "listening");
      onTestFinished(() => void proxy.close());

      const env = { REDIS_URL: `rediss://localhost:${proxy.address().port}`, NODE_EXTRA_CA_CERTS: cert };
      expect((await apiAt((await sandbox.start("serve", env)).url).solve()).status).toBe("completed");
      expect([...names]).toEqual(["localhost"]);
    });
  }
}
