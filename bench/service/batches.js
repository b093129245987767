import { readFileSync } from "node:fs";
import { readScenario } from "../../dist/index.js";
import { seededRandom, smallScenario } from "../../test/service/support/scenarios.js";
import { call, redisFigure, rounded, withService } from "./measure.js";

const hundredths = (value) => Math.round(100 * value) / 100;

/** Draws of the weather: demand within 3% of the day's, and each wind farm's output within 30%. */
export function weatherBatch(path, caseCount) {
  const { scenario } = readScenario(readFileSync(path));
  const random = seededRandom(11);
  const scaled = (series, spread) => {
    const factor = 1 + spread * (2 * random() - 1);
    return series.map((mw) => hundredths(factor * mw));
  };
  const farms = scenario.renewables.filter(({ id }) => /wind/i.test(id));
  const cases = Array.from({ length: caseCount }, (_, index) => ({
    id: `draw ${index + 1}`,
    changes: {
      demandMw: scaled(scenario.demandMw, 0.03),
      renewables: farms.map(({ id, maxMw }) => ({ id, maxMw: scaled(maxMw, 0.3) })),
    },
  }));
  return { scenario, cases, options: { gap: 0.01 } };
}

async function runBatch({ url, redis }, batch) {
  const cpuSeconds = async () =>
    redis && (await redisFigure(redis, "used_cpu_sys")) + (await redisFigure(redis, "used_cpu_user"));
  const cpuBefore = await cpuSeconds();
  const accepted = await call(`${url}/v1/batches`, JSON.stringify(batch));
  const path = `${url}/v1/batches/${JSON.parse(accepted.text).id}`;
  const startedMs = performance.now();
  let head;
  do head = JSON.parse((await call(`${path}/status?wait=60`)).text);
  while (!head.summary);
  if (head.summary.casesLeftOut > 0) throw new Error(`Some cases have no schedule: ${JSON.stringify(head)}`);
  const seconds = (accepted.ms + performance.now() - startedMs) / 1000;
  const redisMs = redis && hundredths((1000 * ((await cpuSeconds()) - cpuBefore)) / batch.cases.length);
  return { path, seconds, acceptSeconds: accepted.ms / 1000, redisMs };
}

/** From the POST to the summary, against the time that the cases spend in their solves. */
export async function measureBatch(path, caseCount, workerCounts) {
  const rows = [];
  for (const workerCount of workerCounts) {
    await withService("redis", { workerCount }, async (service) => {
      const run = await runBatch(service, weatherBatch(path, caseCount));
      let solveSeconds = 0;
      for (const { jobId } of JSON.parse((await call(run.path)).text).cases) {
        solveSeconds += JSON.parse((await call(`${service.url}/v1/jobs/${jobId}/result`)).text).solver.seconds;
      }
      rows.push({
        workers: workerCount,
        "202 after s": hundredths(run.acceptSeconds),
        "all s": rounded(run.seconds),
        "solves s": rounded(solveSeconds),
        "added %": rounded(100 * ((run.seconds * workerCount) / solveSeconds - 1)),
        "Redis CPU ms a case": run.redisMs,
        "Redis CPU % a worker": hundredths((run.redisMs * caseCount) / (10 * run.seconds * workerCount)),
      });
    });
  }
  return rows;
}

/** The largest batch, of the smallest cases: all that is left is the service's own work. */
export async function measureLargestBatch() {
  const cases = Array.from({ length: 10_000 }, (_, index) => ({
    id: `${index}`,
    changes: { demandMw: [100 + index / 100, 250] },
  }));
  return withService("redis", { workerCount: 2 }, async (service) => {
    const run = await runBatch(service, { scenario: smallScenario(), cases });
    return [
      {
        "202 after s": hundredths(run.acceptSeconds),
        "cases a second": Math.round(cases.length / run.seconds),
        "GET with cases ms": rounded((await call(run.path)).ms),
        "Redis CPU ms a case": run.redisMs,
      },
    ];
  });
}
