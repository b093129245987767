import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { JobDesk } from "../../dist/jobs/desk.js";
import { ended } from "../../dist/jobs/record.js";
import { openRedisBackend } from "../../dist/jobs/redis/backend.js";
import { JobStore } from "../../dist/jobs/store.js";
import { Sandbox } from "../../test/service/support/processes.js";
import { bulkyScenario, smallScenario } from "../../test/service/support/scenarios.js";
import { median, quantile } from "../statistics.js";
import { call, redisFigure, residentMb, rounded, withService } from "./measure.js";

const MB = 2 ** 20;
const smallJob = JSON.stringify({ scenario: smallScenario() });
const solved = async (url, body) => JSON.parse((await call(`${url}/v1/jobs?wait=300`, body)).text);

async function begin(url) {
  const [response] = await once(get(url, { agent: false }), "response");
  return response.on("error", () => {});
}

/** A result of about 11 MB, whose numbers are random and so pack badly: 100 read it at once, then 139 do not read it. */
export async function measureDownloads() {
  const rows = [];
  const { renewables, ...scenario } = bulkyScenario(20);
  const demandMw = scenario.demandMw.map((mw) => mw + 100 * renewables.length);
  const units = [{ id: "gas", maxMw: 1e6, marginalCost: 40 }];
  const body = JSON.stringify({ scenario: { demandMw, units, renewables }, options: { window: { periods: 100 } } });
  for (const backend of ["embedded", "redis"]) {
    await withService(backend, {}, async ({ url, processes, redis }) => {
      const { id } = await solved(url, body);
      const resultUrl = `${url}/v1/jobs/${id}/result`;
      const restingBytes = redis && (await redisFigure(redis, "used_memory"));
      let mostBytes = 0;
      let isReading = true;
      const watchRedis = async () => {
        while (redis && isReading) mostBytes = Math.max(mostBytes, await redisFigure(redis, "used_memory"));
      };
      const read = async () => {
        const response = await begin(resultUrl);
        await once(response.resume(), "end");
        return response;
      };
      const watching = watchRedis();
      const downloads = Promise.all(Array.from({ length: 100 }, read)).finally(() => {
        isReading = false;
      });
      const smallMs = [];
      while (isReading) smallMs.push((await call(`${url}/v1/jobs`, smallJob)).ms);
      const [responses] = await Promise.all([downloads, watching]);

      const beforeMb = await residentMb(processes.api ?? processes.serve);
      const unread = await Promise.all(Array.from({ length: 139 }, () => begin(resultUrl)));
      await sleep(4000);
      rows.push({
        backend,
        "result MB": rounded(responses[0].headers["content-length"] / MB),
        "refused of 100": responses.filter(({ statusCode }) => statusCode !== 200).length,
        "small POST ms: median, worst": `${rounded(median(smallMs))}, ${rounded(quantile(smallMs, 1))}`,
        "Redis MB: at rest, most": redis && `${rounded(restingBytes / MB)}, ${rounded(mostBytes / MB)}`,
        "process MB: before, with 139 unread": `${beforeMb}, ${await residentMb(processes.api ?? processes.serve)}`,
      });
      for (const response of unread) response.destroy();
    });
  }
  return rows;
}

/** A three-unit job's CSV, alone and while a large file is converted again and again. */
export async function measureNeighbours(path) {
  return withService("embedded", {}, async ({ url }) => {
    const csvUrl = `${url}/v1/jobs/${(await solved(url, smallJob)).id}/result.csv`;
    const timeWhile = async (holds) => {
      const times = [];
      for (; holds(times); await sleep(20)) times.push((await call(csvUrl)).ms);
      return times;
    };
    const alone = await timeWhile((times) => times.length < 30);
    let doneCount = 0;
    const convert = () => call(`${url}/v1/scenarios/convert`, readFileSync(path)).finally(() => doneCount++);
    const conversions = Promise.all(Array.from({ length: 10 }, convert));
    const beside = await timeWhile(() => doneCount < 10);
    const conversionsMs = Math.max(...(await conversions).map(({ ms }) => ms));
    const times = { "alone ms": median(alone), "beside ms": median(beside), "worst ms": quantile(beside, 1) };
    return [
      {
        "conversions s": rounded(conversionsMs / 1000),
        ...Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, rounded(ms)])),
      },
    ];
  });
}

/** Lists over 1,000 and then 100,000 ended jobs in Redis. The jobs are stored directly, since none need be solved. */
export async function measureLists() {
  const sandbox = new Sandbox();
  const redis = await sandbox.redis({ args: ["--appendonly", "no"] });
  const place = { url: redis.url, prefix: "gridcommit", otherNodes: [], leaseSeconds: 10 };
  const backend = await openRedisBackend(place, pino({ enabled: false }));
  try {
    const { url } = await sandbox.start("api", { REDIS_URL: redis.url });
    const store = new JobStore(backend);
    const desk = new JobDesk(store);
    const add = async (number) => {
      const labels = { study: number < 20 ? "first" : "later", run: `${number}` };
      const { record } = await desk.submit({ owner: "", requestId: "bench", documents: {}, options: {}, labels });
      const status = number < 10 ? "failed" : "completed";
      await store.update(record.job.id, (current) => ended(current, { status }), { lastSeen: record });
    };
    const rows = [];
    let count = 0;
    for (const jobs of [1000, 100_000]) {
      while (count < jobs) await Promise.all(Array.from({ length: 100 }, () => add(count++)));
      const row = { jobs, "Redis bytes a job": Math.round((await redisFigure(redis, "used_memory")) / jobs) };
      for (const query of ["", "status=failed", "label=study=first", "label=run&label=study=first&status=completed"]) {
        const times = [];
        for (let round = 0; round < 100; round++) times.push((await call(`${url}/v1/jobs?${query}`)).ms);
        row[`?${query} ms`] = rounded(median(times.slice(50)));
      }
      rows.push(row);
    }
    return rows;
  } finally {
    await backend.close();
    await sandbox.close();
  }
}
