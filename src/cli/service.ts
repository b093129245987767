import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import { type Logger, pino } from "pino";
import { Registry } from "prom-client";
import { keyCountOf } from "../http/access.js";
import { buildApi, buildWorkerProbes } from "../http/app.js";
import type { ApiOptions, Services } from "../http/routes/context.js";
import { type Backend, messageOf } from "../jobs/backend.js";
import { BatchDesk } from "../jobs/batches/desk.js";
import { Canceller } from "../jobs/cancellation.js";
import { JobDesk } from "../jobs/desk.js";
import { openEmbeddedBackend } from "../jobs/embedded/backend.js";
import { startExpiry } from "../jobs/expiry.js";
import { sharesOf } from "../jobs/shares.js";
import { JobStore } from "../jobs/store.js";
import { observeJobs } from "../jobs/telemetry.js";
import { startTicker } from "../jobs/ticker.js";
import { WebhookGuard } from "../jobs/webhooks/guard.js";
import { secretWarnings } from "../jobs/webhooks/secret.js";
import { WebhookSender } from "../jobs/webhooks/sender.js";
import { JobWorker } from "../jobs/worker.js";
import { type Role, readSettings, type Settings, SettingsError, servedHostNames } from "./settings.js";

/** After the grace period, how long each last step may take: handing jobs back, and closing. */
const LAST_STEP_MS = 2000;
/** An npm script that is this command and no more, as with `npm start` and `npx gridcommit`. */
const OWN_NPM_SCRIPT = /^(node dist\/cli\/main\.js|['"]?gridcommit['"]?)( \w+)?$/;
const PARENT_CHECK_MS = 200;
/** How often to look for what a process that died has left half done. */
const SWEEP_MS = 5000;

/** Runs one role until SIGTERM or SIGINT, then ends the process. If it cannot start, it says why and exits with 1. */
export async function runService(role: Role): Promise<void> {
  const stopping = new AbortController();
  const outOfTime = new AbortController();
  // One Ctrl-C may arrive twice, from the terminal and from npm. That only skips the grace period.
  const onSignal = (): void => (stopping.signal.aborted ? outOfTime : stopping).abort();
  process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  stopWithNpm(stopping);
  try {
    const settings = readSettings(role, process.env);
    const log = createLog(settings.LOG_LEVEL);
    const stop = await start(role, settings, log, stopping.signal);
    if (!stopping.signal.aborted) await once(stopping.signal, "abort");
    log.info({ graceSeconds: settings.SHUTDOWN_GRACE_SECONDS }, "shutting down");
    setTimeout(() => outOfTime.abort(), settings.SHUTDOWN_GRACE_SECONDS * 1000);
    await stop(outOfTime.signal);
    log.info("stopped");
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    process.stderr.write(`gridcommit cannot start.\n${error.message}\n`);
    process.exitCode = 1;
  }
  // A frozen Redis or a silent webhook receiver would hold the process open.
  process.exit();
}

export async function openApiDocument(): Promise<object> {
  // Describing the routes calls none of them, so they need no backend.
  const services = { registry: new Registry() } as Services;
  const app = await buildApi(services, apiOptions(readSettings("serve", {})), pino({ enabled: false }));
  await app.ready();
  const document = app.swagger();
  await app.close();
  return document;
}

/** npm passes a signal on to its shell alone. Some shells then die and leave the service running, port and all. */
function stopWithNpm(stopping: AbortController): void {
  if (!OWN_NPM_SCRIPT.test(process.env.npm_lifecycle_script ?? "")) return;
  const { ppid } = process;
  setInterval(() => process.ppid !== ppid && stopping.abort(), PARENT_CHECK_MS).unref();
}

/** pino's own stream would retry for ever at exit if the log's reader has gone, as after Ctrl-C on a pipeline. */
function createLog(level: Settings["LOG_LEVEL"]): Logger {
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, timestamp: pino.stdTimeFunctions.isoTime, formatters }, process.stdout);
}

/** Wires the parts together. Returns the function that drains and stops them. */
async function start(
  role: Role,
  settings: Settings,
  log: Logger,
  stopping: AbortSignal,
): Promise<(outOfTime: AbortSignal) => Promise<void>> {
  const backend = await openBackend(settings, log).catch(refuseToStart(""));
  const store = new JobStore(backend);
  const metrics = observeJobs(store, log);
  const guard = new WebhookGuard(settings.WEBHOOK_ALLOWED_HOSTS);
  const solverMemoryMb = settings.SOLVER_MEMORY_MB;
  const canceller = new Canceller(store, log, solverMemoryMb);
  const desk = new JobDesk(store, canceller, sharesOf(settings.MAX_QUEUED_JOBS, keyCountOf(settings.API_KEYS)));
  const batches = new BatchDesk(store, canceller, log);
  const services = { desk, batches, guard, registry: metrics.registry, stopping };
  const workerOptions = { concurrency: settings.WORKER_CONCURRENCY, order: settings.QUEUE_ORDER, solverMemoryMb };
  const worker = role === "api" ? undefined : new JobWorker(store, log, workerOptions);

  const app =
    role === "worker" ? buildWorkerProbes(services, log) : await buildApi(services, apiOptions(settings), log);
  await worker?.warmUp().catch(refuseToStart("The solver does not load; SOLVER_MEMORY_MB may be too low. "));
  // Listening comes before any job is taken, so that a port in use costs no job an attempt.
  const url = await listen(app, role === "worker" ? "WORKER_PORT" : "PORT", settings);
  const { WEBHOOK_SECRET: defaultSecret, WEBHOOK_TIMEOUT_SECONDS: timeoutSeconds } = settings;
  for (const warning of defaultSecret ? secretWarnings(defaultSecret) : []) log.warn(`WEBHOOK_SECRET: ${warning}`);
  const sender = new WebhookSender(store, log, metrics, { guard, defaultSecret, timeoutSeconds });
  const stopExpiry = startExpiry(backend, settings.JOB_RETENTION_HOURS, log);
  worker?.start();
  const stopSweeping = startTicker(() => canceller.sweep().then(() => batches.sweep()), SWEEP_MS, log);
  log.info({ role, backend: backend.name, url }, "gridcommit is ready");

  return async (outOfTime) => {
    const graceOver = outOfTime.aborted ? Promise.resolve() : once(outOfTime, "abort");
    const within = (step: Promise<unknown> | undefined): Promise<unknown> =>
      Promise.race([step, graceOver.then(() => sleep(LAST_STEP_MS))]);
    stopExpiry();
    stopSweeping();
    // The API stays up while jobs drain, so that those who wait for them get their results.
    await within(worker?.stop(outOfTime));
    await within(Promise.all([closeServer(app), sender.stop()]));
    await Promise.race([backend.close(), sleep(LAST_STEP_MS / 4)]);
  };
}

async function openBackend(settings: Settings, log: Logger): Promise<Backend> {
  const { REDIS_URL: url, REDIS_PREFIX: prefix, WORKER_LEASE_SECONDS: leaseSeconds } = settings;
  if (!url) return openEmbeddedBackend(settings.DATA_DIR, log);
  const { openRedisBackend } = await import("../jobs/redis/backend.js");
  const { REDIS_SENTINEL_MASTER: masterName, REDIS_SENTINEL_USERNAME: username } = settings;
  const sentinel = masterName ? { masterName, username, password: settings.REDIS_SENTINEL_PASSWORD } : undefined;
  return openRedisBackend({ url, prefix, leaseSeconds, otherNodes: settings.REDIS_NODES, sentinel }, log);
}

function listen(app: FastifyInstance, portName: "PORT" | "WORKER_PORT", settings: Settings): Promise<string> {
  return app
    .listen({ host: settings.HOST, port: settings[portName] })
    .catch(refuseToStart(`HOST ${settings.HOST} and ${portName} ${settings[portName]} cannot be used: `));
}

/** A connection whose wait ends during the close would otherwise be kept alive, and hold the close up. */
async function closeServer(app: FastifyInstance): Promise<void> {
  const timer = setInterval(() => app.server.closeIdleConnections(), 50);
  await app.close().finally(() => clearInterval(timer));
}

function refuseToStart(context: string): (error: unknown) => never {
  return (error) => {
    throw new SettingsError(context + messageOf(error));
  };
}

function apiOptions(settings: Settings): ApiOptions {
  return {
    apiKeys: settings.API_KEYS,
    hostNames: servedHostNames(settings),
    publicUrl: settings.PUBLIC_URL,
    requestsPerMinute: settings.RATE_LIMIT_PER_MINUTE,
    maxOpenStreams: settings.MAX_OPEN_STREAMS,
    stallSeconds: settings.STALL_TIMEOUT_SECONDS,
    limits: {
      maxBodyBytes: Math.floor(settings.MAX_BODY_MB * 2 ** 20),
      maxJsonDepth: settings.MAX_JSON_DEPTH,
      maxUnitPeriods: settings.MAX_UNIT_PERIODS,
      maxRollingUnitPeriods: settings.MAX_ROLLING_UNIT_PERIODS,
      maxBatchUnitPeriods: settings.MAX_BATCH_UNIT_PERIODS,
      maxTimeLimitSeconds: settings.MAX_TIME_LIMIT_SECONDS,
    },
  };
}
