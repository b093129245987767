import { setTimeout as sleep } from "node:timers/promises";
import { freePort, until } from "../../test/service/support/processes.js";
import { command, isInSync, startSentinels } from "../../test/service/support/topologies.js";

/** The service, and its faults by name. It has two workers either way: processes with Redis, threads without. */
export async function startVictims(sandbox, backend, settings, hasFailover) {
  const faults = {};
  const add = async (name, start) => {
    let running = await start();
    faults[name] = async () => {
      await running.kill("SIGKILL");
      running = await start();
    };
  };
  const PORT = String(await freePort());
  if (backend === "embedded") {
    const env = { ...settings, PORT, DATA_DIR: sandbox.directory(), WORKER_CONCURRENCY: "2" };
    await add("serve", () => sandbox.start("serve", env));
  } else {
    const place = { port: await freePort(), dir: sandbox.directory() };
    const env = { ...settings, REDIS_URL: `redis://127.0.0.1:${place.port}` };
    if (hasFailover) Object.assign(env, await addFailover(sandbox, faults));
    else await add("redis", () => sandbox.redis(place));
    await add("api", () => sandbox.start("api", { ...env, PORT }));
    for (const name of ["worker 1", "worker 2"]) await add(name, () => sandbox.start("worker", env));
  }
  return { url: `http://127.0.0.1:${PORT}`, faults };
}

/** The master is killed, and comes back as the replica of its heir. Gives the settings that reach them. */
async function addFailover(sandbox, faults) {
  let { master, replica, sentinels, env } = await startSentinels(sandbox, { downAfterMs: 3000 });
  const ask = (question) => command(sentinels[0], "SENTINEL", question, "main");
  faults.failover = async () => {
    const { port, dir } = master;
    await master.kill("SIGKILL");
    await until(async () => Number((await ask("get-master-addr-by-name"))[1]) === replica.port, 120_000);
    master = replica;
    replica = await sandbox.redis({ port, dir, args: ["--replicaof", "127.0.0.1", master.port] });
    await until(() => isInSync(replica));
    await until(async () =>
      (await ask("replicas")).some((fields) => fields.includes("slave") && fields.includes("ok")),
    );
  };
  return env;
}

/** In rounds of random order, so that a short run spares no process either. Adds each fault's name to `kills`. */
export async function killAtRandom(faults, random, meanPauseMs, kills, done, countRounds) {
  const pause = () => sleep(meanPauseMs * (1 / 3 + (4 / 3) * random()), true, { signal: done }).catch(() => false);
  for (let left = []; await pause(); ) {
    if (left.length === 0) left = Object.keys(faults);
    const [name] = left.splice(Math.floor(random() * left.length), 1);
    await faults[name]();
    kills.push(name);
    // On a slow machine, kills by the clock alone would leave the clients no time for a round of requests.
    const roundCount = countRounds();
    await until(() => done.aborted || countRounds() > roundCount, Infinity);
  }
}
