import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import type { Batch, BatchHead } from "../jobs/batches/batch.js";
import type { SolveWatcher } from "../jobs/threads/solver-thread.js";
import { type Fault, InputError } from "../scenario/faults.js";
import type { Options } from "../scenario/options.js";
import type { Scenario } from "../scenario/schema.js";
import type { Progress, Result } from "../schedule/result.js";

const POLL_SECONDS = 1;
/** A service checks every case of a batch before it answers. */
const REQUEST_TIMEOUT_MS = 300_000;
/** How long a service may be away, as in a restart, before the job is given up. */
const PATIENCE_MS = 60_000;

/** A job or a batch. */
interface Stored {
  id: string;
  status: string;
}

interface JobReply extends Stored {
  progress?: Progress | null;
  result?: Result;
  error?: { message?: string };
}

interface ProblemReply {
  title?: string;
  detail?: string;
  errors?: Fault[];
}

class UnavailableError extends Error {}

/** Solves on a running service. An abort cancels the job, which keeps its best schedule. */
export async function solveRemotely(
  server: URL,
  body: { scenario: Scenario; options: Options },
  { signal, onProgress }: SolveWatcher,
): Promise<Result | undefined> {
  const jobUrl = await submit(server, "jobs", body);
  const job = await follow<JobReply>(jobUrl, "", signal, ({ progress, status }) =>
    onProgress?.(progress ?? { phase: status, totalCost: null, lowerBound: null, gap: null }),
  );
  if (job.status === "failed") throw new Error(`Job ${job.id} failed: ${job.error?.message ?? "no cause was given"}`);
  return job.result;
}

export interface BatchWatcher {
  /** Cancels the cases that have not ended. */
  signal: AbortSignal;
  onProgress: (endedCount: number) => void;
}

export async function runBatchRemotely(server: URL, body: object, watcher: BatchWatcher): Promise<Batch["cases"]> {
  const batchUrl = await submit(server, "batches", body);
  await follow<BatchHead>(batchUrl, "/status", watcher.signal, ({ counts }) =>
    watcher.onProgress(counts.completed + counts.failed + counts.cancelled),
  );
  return (await follow<Batch>(batchUrl, "")).cases;
}

/** Gives the address of what the request has made. */
async function submit(server: URL, collection: string, body: object): Promise<string> {
  const url = `${server.origin}${server.pathname.replace(/\/+$/, "")}/v1/${collection}`;
  const { id } = await request(url, {
    method: "POST",
    headers: { "content-type": "application/json", "content-encoding": "gzip", "idempotency-key": randomUUID() },
    body: gzipSync(JSON.stringify(body)),
  });
  return `${url}/${encodeURIComponent(id)}`;
}

/** Polls a job or a batch, at `path` under its address, until it has ended. An abort cancels it. */
async function follow<Reply extends Stored>(
  url: string,
  path: string,
  signal?: AbortSignal,
  onReply?: (reply: Reply) => void,
): Promise<Reply> {
  let isCancelSent = false;
  for (let lastReplyMs = performance.now(); ; ) {
    try {
      const cancels: boolean = signal?.aborted === true && !isCancelSent;
      if (cancels) await request(`${url}/cancel`, { method: "POST" });
      isCancelSent ||= cancels;
      const reply = (await request(`${url}${path}?wait=${POLL_SECONDS}`)) as Reply;
      if (reply.status !== "queued" && reply.status !== "running") return reply;
      onReply?.(reply);
      lastReplyMs = performance.now();
    } catch (error) {
      if (!(error instanceof UnavailableError) || performance.now() - lastReplyMs > PATIENCE_MS) {
        throw new Error(`${(error as Error).message} It is at ${url}`);
      }
      await sleep(POLL_SECONDS * 1000);
    }
  }
}

async function request(url: string, init: RequestInit = {}): Promise<Stored> {
  const { origin } = new URL(url);
  const headers = new Headers(init.headers);
  const key = process.env.GRIDCOMMIT_API_KEY;
  if (key && !/^[!-~]+$/.test(key)) throw new Error("GRIDCOMMIT_API_KEY may hold only visible ASCII characters.");
  if (key) headers.set("authorization", `Bearer ${key}`);
  let response: Response;
  let text: string;
  try {
    response = await fetch(url, { ...init, headers, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    text = await response.text();
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    throw new UnavailableError(`Cannot reach ${origin}: ${cause?.message || cause?.code || message}.`);
  }
  const reply = parseReply(text);
  if (response.ok && reply.id && reply.status) return reply as Stored;
  if (response.status === 422 && reply.errors) throw new InputError(reply.errors);
  const cause = reply.detail ?? reply.title ?? "This is not a reply of gridcommit.";
  const hint = response.status === 401 ? " Set GRIDCOMMIT_API_KEY to your key." : "";
  const message = `${origin} answered ${response.status}: ${cause}${hint}`;
  throw response.status === 429 || response.status >= 500 ? new UnavailableError(message) : new Error(message);
}

function parseReply(text: string): Partial<Stored> & ProblemReply {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
