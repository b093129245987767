import type { Logger } from "pino";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { hasEnded } from "./job.js";
import type { JobStore } from "./store.js";

const SECONDS_BUCKETS = [0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 1800];

export interface Metrics {
  registry: Registry;
  webhookAttempts: Counter<"result">;
}

/** Logs and counts each change of status that this process makes. */
export function observeJobs(store: JobStore, log: Logger): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  for (const [name, index, help] of [
    ["gridcommit_queue_depth", "queued", "Jobs waiting, over all processes."],
    ["gridcommit_jobs_running", "running", "Jobs running, over all processes."],
    ["gridcommit_webhooks_pending", "webhookDue", "Ended jobs whose event is not yet delivered, over all processes."],
  ] as const) {
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        this.set(await store.backend.count(index).catch(() => Number.NaN));
      },
    });
  }
  const queueWait = new Histogram({
    name: "gridcommit_queue_wait_seconds",
    help: "From acceptance to the first start.",
    buckets: SECONDS_BUCKETS,
    registers,
  });
  const solveTime = new Histogram({
    name: "gridcommit_solve_seconds",
    help: "From the last start to the end, by the result's outcome, or the job's status if it has no result.",
    labelNames: ["outcome"],
    buckets: SECONDS_BUCKETS,
    registers,
  });
  const endings = new Counter({
    name: "gridcommit_jobs_ended_total",
    help: "Jobs ended, by status.",
    labelNames: ["status"],
    registers,
  });
  const webhookAttempts = new Counter({
    name: "gridcommit_webhook_attempts_total",
    help: "Webhook attempts, by result: delivered, retrying or failed.",
    labelNames: ["result"],
    registers,
  });

  store.onWrite((before, { job, requestId, batch }) => {
    if (job.status === before.job.status && job.attempts === before.job.attempts) return;
    if (batch) return log.info({ batchId: job.id, requestId, ...batch.counts }, `batch ${job.status}`);
    const fields = { jobId: job.id, requestId, attempts: job.attempts, ...job.summary, error: job.error };
    log[job.status === "failed" ? "error" : "info"](fields, `job ${job.status}`);
    if (job.status === "running" && job.attempts === 1) queueWait.observe(secondsSince(job.createdAt));
    if (!hasEnded(job)) return;
    endings.inc({ status: job.status });
    if (before.job.status === "running" && job.startedAt) {
      solveTime.observe({ outcome: job.summary?.outcome ?? job.status }, secondsSince(job.startedAt));
    }
  });
  return { registry, webhookAttempts };
}

function secondsSince(time: string): number {
  return Math.max(0, Date.now() - Date.parse(time)) / 1000;
}
