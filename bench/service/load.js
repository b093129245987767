import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { median, quantile } from "../statistics.js";
import { call, residentMb, rounded, solveOver, withService } from "./measure.js";

const BACKENDS = ["embedded", "redis"];
const CLIENTS = 16;
const POLL_MS = 20;
/** Longer than the API keeps its thread for large bodies. */
const REST_MS = 12_000;

const { scenario } = JSON.parse(readFileSync(new URL("../../test/cases/textbook/startup-cost.json", import.meta.url)));

/** Gives the jobs a second. */
async function runJobs(url, count) {
  const startedMs = performance.now();
  const body = JSON.stringify({ scenario });
  let left = count;
  const client = async () => {
    while (left-- > 0) await solveOver(url, body);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return count / ((performance.now() - startedMs) / 1000);
}

async function memoryOf(processes) {
  const parts = Object.entries(processes).map(async ([role, running]) => `${role} ${await residentMb(running)}`);
  return (await Promise.all(parts)).join(", ");
}

/** Small jobs from many clients: the rate once warm, and resident memory as jobs add up. */
export async function measureThroughput() {
  const rows = [];
  for (const backend of BACKENDS) {
    for (const workerCount of [1, 2]) {
      await withService(backend, { workerCount }, async ({ url, processes }) => {
        await runJobs(url, 200);
        const early = await memoryOf(processes);
        const rate = await runJobs(url, 1800);
        const later = await memoryOf(processes);
        await runJobs(url, 8000);
        const memory = { "MB after 200 jobs": early, "after 2,000": later, "after 10,000": await memoryOf(processes) };
        rows.push({ backend, workers: workerCount, "jobs a second": Math.round(rate), ...memory });
      });
    }
  }
  return rows;
}

/** The time to GET a job while a large fleet is sent, checked and solved, and memory around that. */
export async function measureUnderFleet(path) {
  const rows = [];
  for (const backend of BACKENDS) {
    await withService(backend, {}, async ({ url, processes }) => {
      const { id } = JSON.parse((await call(`${url}/v1/jobs?wait=60`, JSON.stringify({ scenario }))).text);
      const pollWhile = async (holds) => {
        const times = [];
        for (; holds(times); await sleep(POLL_MS)) times.push((await call(`${url}/v1/jobs/${id}`)).ms);
        return times;
      };
      const idle = await pollWhile((times) => times.length < 100);
      const before = await memoryOf(processes);

      const converted = JSON.parse((await call(`${url}/v1/scenarios/convert`, readFileSync(path))).text);
      const body = JSON.stringify({ scenario: converted.scenario, options: { timeLimitSeconds: 20 } });
      let isSolving = true;
      const solving = solveOver(url, body).finally(() => {
        isSolving = false;
      });
      const [busy, solveMs] = await Promise.all([pollWhile(() => isSolving), solving]);
      await sleep(REST_MS);
      rows.push({
        backend,
        "solve s": rounded(solveMs / 1000),
        "idle median ms": rounded(median(idle)),
        "median ms": rounded(median(busy)),
        "p99 ms": rounded(quantile(busy, 0.99)),
        "worst ms": rounded(quantile(busy, 1)),
        "MB before": before,
        "MB after": await memoryOf(processes),
      });
    });
  }
  return rows;
}
