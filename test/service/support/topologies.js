// Redis as it is deployed, from real processes on loopback.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { Redis } from "ioredis";
import { freePort, until } from "./processes.js";

const REPLICATION = ["--repl-diskless-sync-delay", 0];

/** One command on a connection of its own. */
export async function command({ port }, ...words) {
  const redis = new Redis({ port, host: "127.0.0.1", retryStrategy: null, protocol: 2, enableReadyCheck: false });
  try {
    return await redis.on("error", () => {}).call(...words);
  } finally {
    redis.disconnect();
  }
}

export const isInSync = async (replica) => /master_link_status:up/.test(await command(replica, "INFO", "replication"));

export async function startReplicated(sandbox) {
  const master = await sandbox.redis({ args: REPLICATION });
  const replica = await sandbox.redis({ args: [...REPLICATION, "--replicaof", "127.0.0.1", master.port] });
  await until(() => isInSync(replica));
  return { master, replica };
}

/** A master named `main`, its replica and `count` Sentinels. `env` reaches them. */
export async function startSentinels(sandbox, { count = 1, password, downAfterMs = 1500 } = {}) {
  const { master, replica } = await startReplicated(sandbox);
  const start = async () => {
    const port = await freePort();
    const file = `${sandbox.directory()}/sentinel.conf`;
    const lines = [
      `bind 127.0.0.1\nport ${port}`,
      `sentinel monitor main 127.0.0.1 ${master.port} ${Math.floor(count / 2) + 1}`,
      `sentinel down-after-milliseconds main ${downAfterMs}\nsentinel failover-timeout main 5000`,
      password ? `requirepass ${password}` : "",
    ];
    writeFileSync(file, lines.join("\n"));
    const sentinel = sandbox.spawn("redis-server", [file, "--sentinel"], {});
    await sentinel.printed(/\+slave/);
    return Object.assign(sentinel, { port, url: `redis://127.0.0.1:${port}` });
  };
  const sentinels = await Promise.all(Array.from({ length: count }, start));
  const env = { REDIS_URL: sentinels[0].url, REDIS_SENTINEL_MASTER: "main", REDIS_SENTINEL_PASSWORD: password ?? "" };
  return { master, replica, sentinels, env };
}

/** Three masters, of which the first holds the slot of `prefix` and has a replica. */
export async function startCluster(sandbox, prefix) {
  const start = async () => {
    const busPort = await freePort();
    const args = [
      "--cluster-enabled",
      "yes",
      "--cluster-port",
      busPort,
      "--cluster-node-timeout",
      1500,
      ...REPLICATION,
    ];
    return Object.assign(await sandbox.redis({ args }), { busPort });
  };
  const nodes = await Promise.all([start(), start(), start(), start()]);
  const [master, second, third, replica] = nodes;
  const slot = await command(master, "CLUSTER", "KEYSLOT", prefix);
  await command(master, "CLUSTER", "ADDSLOTS", slot);
  await command(second, "CLUSTER", "ADDSLOTSRANGE", 0, slot - 1);
  await command(third, "CLUSTER", "ADDSLOTSRANGE", slot + 1, 16383);
  for (const [index, node] of nodes.entries()) {
    await command(node, "CLUSTER", "SET-CONFIG-EPOCH", index + 1);
    for (const { port, busPort } of nodes.slice(0, index))
      await command(node, "CLUSTER", "MEET", "127.0.0.1", port, busPort);
  }
  const masterId = await command(master, "CLUSTER", "MYID");
  await until(() => command(replica, "CLUSTER", "REPLICATE", masterId).catch(() => false));
  for (const node of nodes) {
    await until(async () => /cluster_state:ok/.test(await command(node, "CLUSTER", "INFO")));
    await until(async () => /slave /.test(await command(node, "CLUSTER", "NODES")));
  }
  await until(() => isInSync(replica));
  return { master, replica, env: { REDIS_URL: master.url, REDIS_PREFIX: prefix } };
}

/** Stands for a load balancer or a name in DNS: `target` may change, and open connections stay where they are. */
export async function startProxy(target) {
  const sockets = new Set();
  const server = createServer((client) => {
    const upstream = connect(proxy.target.port, "127.0.0.1");
    for (const socket of [client, upstream]) sockets.add(socket.on("error", () => {}));
    client.pipe(upstream).pipe(client);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const proxy = {
    target,
    url: `redis://127.0.0.1:${server.address().port}`,
    /** As when a firewall forgets them: open connections pass nothing more, and neither end is told. */
    silence() {
      for (const socket of sockets) socket.unpipe().pause();
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return proxy;
}
