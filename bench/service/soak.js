import { setTimeout as sleep } from "node:timers/promises";
import { freePort, Sandbox, until } from "../../test/service/support/processes.js";
import { startReceiver } from "../../test/service/support/receiver.js";
import { seededRandom, smallCost, smallScenario } from "../../test/service/support/scenarios.js";

const CLIENTS = 8;
const SETTINGS = { WEBHOOK_ALLOWED_HOSTS: "127.0.0.1", WEBHOOK_TIMEOUT_SECONDS: "2", WORKER_LEASE_SECONDS: "2" };

/** Each job has its own cost, so a result that reaches the wrong job shows. */
const extraMwOf = (number) => (number % 10_000) / 100;

/**
 * Runs jobs through a service whose processes are killed at random, while the receiver refuses a third of all events.
 * Clients do what users should: they repeat a request, with its Idempotency-Key, until it is answered. It goes on
 * until there have been both `jobCount` jobs and `fewestKills` kills. `mostRefusals` of one event bounds the backoff.
 * A client rests for `pauseMs` between jobs.
 */
export async function soak({ backend, jobCount, fewestKills, mostRefusals, seed, limitSeconds, pauseMs = 0 }) {
  const startedMs = Date.now();
  const deadline = AbortSignal.timeout(limitSeconds * 1000);
  const sandbox = new Sandbox();
  const { receiver, eventsByJob } = await startFlakyReceiver(seededRandom(seed), mostRefusals);
  try {
    const { url, victims } = await startVictims(sandbox, backend);
    const ask = (path, init) => askUntilAnswered(url + path, init, deadline);
    const kills = [];
    const firstSeen = [];
    let submittedCount = 0;

    const client = async () => {
      while (submittedCount < jobCount || kills.length < fewestKills) {
        const number = submittedCount++;
        const body = JSON.stringify({ scenario: smallScenario(extraMwOf(number)), webhook: { url: receiver.url } });
        let job = await ask("/v1/jobs", { method: "POST", body, headers: { "idempotency-key": `soak-${number}` } });
        const { id } = job;
        while (["queued", "running"].includes(job.status)) job = await ask(`/v1/jobs/${id}?wait=5`);
        firstSeen[number] = { ...job, id };
        await sleep(pauseMs);
      }
    };
    const done = new AbortController();
    const killing = killAtRandom(victims, seededRandom(seed + 1), kills, done.signal);
    const clients = Promise.all(Array.from({ length: CLIENTS }, client)).finally(() => done.abort());
    for (const { reason } of await Promise.allSettled([clients, killing])) if (reason) throw reason;

    const lastSeen = [];
    for (const { id } of firstSeen) {
      const isSettled = (job) => job.webhook?.status !== "pending" && job;
      lastSeen.push(await until(async () => isSettled(await ask(`/v1/jobs/${id}`)), limitSeconds * 1000));
    }
    return {
      backend,
      jobs: firstSeen.length,
      kills: Object.fromEntries(victims.map(({ name }) => [name, kills.filter((killed) => killed === name).length])),
      jobsStartedAgain: lastSeen.filter(({ attempts }) => attempts > 1).length,
      webhookCalls: receiver.calls.length,
      seconds: Math.round((Date.now() - startedMs) / 1000),
      faults: findFaults(firstSeen, lastSeen, eventsByJob),
    };
  } finally {
    receiver.close();
    await sandbox.close();
  }
}

function findFaults(firstSeen, lastSeen, eventsByJob) {
  const ending = ({ status, finishedAt, result }) => JSON.stringify([status, finishedAt, result]);
  const faults = lastSeen.flatMap((job, number) => {
    const { id } = firstSeen[number];
    const events = eventsByJob.get(id) ?? [];
    const checks = {
      "is lost or has failed": job.status === "completed",
      "has the wrong cost": Math.abs(job.result?.totalCost - smallCost(extraMwOf(number))) < 1e-4,
      "has two different results": ending(job) === ending(firstSeen[number]),
      "has no delivered event": events.some(({ isTaken }) => isTaken) && job.webhook?.status === "delivered",
      "has two different events": new Set(events.map(({ identity }) => identity)).size <= 1,
    };
    return Object.keys(checks).flatMap((fault) => (checks[fault] ? [] : `Job ${id} ${fault}.`));
  });
  if (eventsByJob.size > lastSeen.length) faults.push("A repeated request made a second job.");
  return faults;
}

async function startFlakyReceiver(random, mostRefusals) {
  const eventsByJob = new Map();
  const receiver = await startReceiver(({ event, headers, body }) => {
    const events = eventsByJob.get(event.data.id) ?? [];
    const isTaken = random() >= 1 / 3 || events.length >= mostRefusals;
    eventsByJob.set(event.data.id, [...events, { isTaken, identity: headers["webhook-id"] + body }]);
    return isTaken ? 204 : 500;
  });
  return { receiver, eventsByJob };
}

/** Two workers either way: processes with Redis, threads without. */
async function startVictims(sandbox, backend) {
  const victims = [];
  const add = async (name, start) => victims.push({ name, start, running: await start() });
  const PORT = String(await freePort());
  if (backend === "embedded") {
    const env = { ...SETTINGS, PORT, DATA_DIR: sandbox.directory(), WORKER_CONCURRENCY: "2" };
    await add("serve", () => sandbox.start("serve", env));
  } else {
    const place = { port: await freePort(), dir: sandbox.directory() };
    const env = { ...SETTINGS, REDIS_URL: `redis://127.0.0.1:${place.port}` };
    await add("redis", () => sandbox.redis(place));
    await add("api", () => sandbox.start("api", { ...env, PORT }));
    for (const name of ["worker 1", "worker 2"]) await add(name, () => sandbox.start("worker", env));
  }
  return { url: `http://127.0.0.1:${PORT}`, victims };
}

/** In rounds of random order, so that a short run spares no process either. */
async function killAtRandom(victims, random, kills, done) {
  for (let left = []; await sleep(500 + 2000 * random(), true, { signal: done }).catch(() => false); ) {
    if (left.length === 0) left = [...victims];
    const [victim] = left.splice(Math.floor(random() * left.length), 1);
    await victim.running.kill("SIGKILL");
    victim.running = await victim.start();
    kills.push(victim.name);
  }
}

async function askUntilAnswered(url, init, deadline) {
  for (;;) {
    const answer = await fetch(url, init)
      .then((response) => response.json())
      .catch(() => undefined);
    if (answer && answer.code !== "unavailable" && answer.code !== "rateLimited" && !deadline.aborted) return answer;
    if (deadline.aborted) throw new Error(`The soak ran out of time at ${url}: ${JSON.stringify(answer)}`);
    await sleep(200);
  }
}
