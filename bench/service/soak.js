import { setTimeout as sleep } from "node:timers/promises";
import { Sandbox, until } from "../../test/service/support/processes.js";
import { startReceiver } from "../../test/service/support/receiver.js";
import { seededRandom, smallCost, smallScenario } from "../../test/service/support/scenarios.js";
import { killAtRandom, startVictims } from "./victims.js";

const KEYS = ["a", "b", "c", "d"].map((letter) => letter.repeat(16));
const SETTINGS = {
  API_KEYS: KEYS.map((key) => `team-${key}:${key}`).join(),
  WEBHOOK_ALLOWED_HOSTS: "127.0.0.1",
  WEBHOOK_TIMEOUT_SECONDS: "2",
  WORKER_LEASE_SECONDS: "2",
};

/** Each job has its own cost, so a result that reaches the wrong job shows. */
const extraMwOf = (number) => (number % 10_000) / 100;

/**
 * Runs jobs and batches from several keys through a service whose processes are killed at random, while the receiver
 * refuses a third of all events. Clients do what users should: they repeat a request, with its Idempotency-Key, until it
 * is answered. It goes on until there have been both `jobCount` jobs, cases included, and `fewestKills` kills, or
 * for `sendSeconds`.
 * `mostRefusals` of one event bounds the backoff. A client rests for `pauseMs` between requests.
 */
export async function soak(plan) {
  const { backend, jobCount, fewestKills, mostRefusals, seed, limitSeconds, batchSize } = plan;
  const { pauseMs = 0, killPauseMs = 1500, hasFailover = false, sendSeconds = Infinity, clientCount = 8 } = plan;
  const startedMs = Date.now();
  const deadline = AbortSignal.timeout(limitSeconds * 1000);
  const sandbox = new Sandbox(plan.nodeFlags);
  const { receiver, eventsById } = await startFlakyReceiver(seededRandom(seed), mostRefusals);
  try {
    const { url, faults } = await startVictims(sandbox, backend, SETTINGS, hasFailover);
    const ask = (key, path, { headers, ...init } = {}) =>
      askUntilAnswered(url + path, { ...init, headers: { ...headers, authorization: `Bearer ${key}` } }, deadline);
    const kills = [];
    const requests = [];
    let submittedCount = 0;

    const goesOn = () =>
      (submittedCount < jobCount || kills.length < fewestKills) && Date.now() - startedMs < 1000 * sendSeconds;

    // One client in five sends batches, each for another key.
    const client = async (_, index) => {
      const key = KEYS[index % KEYS.length];
      const sendsBatches = index % 5 === 4;
      const collection = sendsBatches ? "/v1/batches" : "/v1/jobs";
      while (goesOn()) {
        const numbers = Array.from({ length: sendsBatches ? batchSize : 1 }, () => submittedCount++);
        const scenarios = numbers.map((number) => smallScenario(extraMwOf(number)));
        const cases = scenarios.map(({ demandMw }, at) => ({ id: `${at}`, changes: { demandMw } }));
        const body = JSON.stringify({
          scenario: scenarios[0],
          webhook: { url: receiver.url },
          ...(sendsBatches && { cases }),
        });
        let reply = await ask(key, collection, {
          method: "POST",
          body,
          headers: { "idempotency-key": `soak-${numbers[0]}` },
        });
        const { id } = reply;
        while (["queued", "running"].includes(reply.status)) reply = await ask(key, `${collection}/${id}?wait=5`);
        requests.push({ key, id, path: `${collection}/${id}`, numbers, first: reply });
        await sleep(pauseMs);
      }
    };
    const done = new AbortController();
    const killing = killAtRandom(faults, seededRandom(seed + 1), killPauseMs, kills, done.signal, () =>
      Math.floor(requests.length / clientCount),
    );
    const clients = Promise.all(Array.from({ length: clientCount }, client)).finally(() => done.abort());
    for (const { reason } of await Promise.allSettled([clients, killing])) if (reason) throw reason;

    for (const request of requests) {
      const isSettled = (reply) => reply.webhook?.status !== "pending" && reply;
      request.last = await until(async () => isSettled(await ask(request.key, request.path)), limitSeconds * 1000);
      request.jobs = request.last.cases ? [] : [request.last];
      for (const { jobId } of request.last.cases ?? []) request.jobs.push(await ask(request.key, `/v1/jobs/${jobId}`));
    }
    const jobs = requests.flatMap((request) => request.jobs);
    return {
      backend,
      jobs: jobs.length,
      batches: requests.filter(({ last }) => last.cases).length,
      kills: Object.fromEntries(Object.keys(faults).map((name) => [name, kills.filter((one) => one === name).length])),
      jobsStartedAgain: jobs.filter(({ attempts }) => attempts > 1).length,
      events: requests.length,
      webhookCalls: receiver.calls.length,
      seconds: Math.round((Date.now() - startedMs) / 1000),
      faults: findFaults(requests, eventsById),
    };
  } finally {
    receiver.close();
    await sandbox.close();
  }
}

function findFaults(requests, eventsById) {
  const ending = ({ status, finishedAt, result, cases, summary }) =>
    JSON.stringify([status, finishedAt, result, cases, summary]);
  const faults = requests.flatMap(({ id, path, numbers, first, last, jobs }) => {
    const events = eventsById.get(id) ?? [];
    const hasCosts = (costs) =>
      numbers.every((number, at) => Math.abs(costs[at] - smallCost(extraMwOf(number))) < 1e-4);
    const checks = {
      "is lost or has failed": [last, ...jobs].every(({ status }) => status === "completed"),
      "has the wrong cost": hasCosts(jobs.map(({ result }) => result?.totalCost)),
      "sums its cases up wrongly":
        !last.cases || (hasCosts(last.cases.map(({ totalCost }) => totalCost)) && last.summary.casesLeftOut === 0),
      "has two different results": ending(last) === ending(first),
      "has no delivered event": events.some(({ isTaken }) => isTaken) && last.webhook?.status === "delivered",
      "has two different events": new Set(events.map(({ identity }) => identity)).size <= 1,
    };
    return Object.keys(checks).flatMap((fault) => (checks[fault] ? [] : `${path} ${fault}.`));
  });
  if (eventsById.size > requests.length) faults.push("A repeated request made a second job, or a case sent an event.");
  return faults;
}

async function startFlakyReceiver(random, mostRefusals) {
  const eventsById = new Map();
  const receiver = await startReceiver(({ event, headers, body }) => {
    const events = eventsById.get(event.data.id) ?? [];
    const isTaken = random() >= 1 / 3 || events.length >= mostRefusals;
    eventsById.set(event.data.id, [...events, { isTaken, identity: headers["webhook-id"] + body }]);
    return isTaken ? 204 : 500;
  });
  return { receiver, eventsById };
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
