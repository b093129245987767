import { randomUUID } from "node:crypto";
import { gzipSync } from "node:zlib";
import type { Batch, BatchHead } from "../jobs/batches/batch.js";
import type { SolveWatcher } from "../jobs/threads/solver-thread.js";
import type { Progress, Result } from "../parts/common/result.js";
import type { TableName } from "../reports/table-names.js";
import { download, type Retries, request } from "./request.js";

const POLL_SECONDS = 1;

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

/** A result, and the job that holds it if it came from a service. */
export interface RemoteOutcome {
  result: Result;
  jobId?: string;
}

/** A job was cancelled before it had a result. */
export class NoResultError extends Error {
  override readonly name = "NoResultError";
}

/** Runs the job that a POST to `path` under /v1 makes. An abort cancels it, and it keeps its best schedule. */
export async function runJobRemotely(
  server: URL,
  path: string,
  body: object,
  watcher: SolveWatcher,
): Promise<RemoteOutcome> {
  return followJob(server, await submit(server, path, body, watcher.signal), watcher);
}

/** Waits for a job's result. */
export async function followJob(server: URL, id: string, { signal, onProgress }: SolveWatcher): Promise<RemoteOutcome> {
  const job = await follow<JobReply>(urlOf(server, jobPath(id)), "", signal, ({ progress, status }) =>
    onProgress?.(progress ?? { phase: status, totalCost: null, lowerBound: null, gap: null }),
  );
  if (job.status === "failed") throw new Error(`Job ${job.id} failed: ${job.error?.message ?? "no cause was given"}`);
  if (!job.result) throw new NoResultError(`Job ${job.id} was cancelled before it had a result.`);
  return { result: job.result, jobId: job.id };
}

export function scenarioOfJob(server: URL, id: string): Promise<object> {
  return request(urlOf(server, `${jobPath(id)}/scenario`), {}, { isFirstContact: true });
}

export function jobPath(id: string): string {
  return `jobs/${encodeURIComponent(id)}`;
}

export interface BatchWatcher {
  /** Cancels the cases that have not ended. */
  signal: AbortSignal;
  onProgress: (endedCount: number) => void;
}

export async function runBatchRemotely(server: URL, body: object, watcher: BatchWatcher): Promise<Batch["cases"]> {
  const id = await submit(server, "batches", body, watcher.signal);
  const batchUrl = urlOf(server, `batches/${encodeURIComponent(id)}`);
  await follow<BatchHead>(batchUrl, "/status", watcher.signal, ({ counts }) =>
    watcher.onProgress(counts.completed + counts.failed + counts.cancelled),
  );
  return (await follow<Batch>(batchUrl, "")).cases;
}

function urlOf(server: URL, path: string): string {
  return `${server.origin}${server.pathname.replace(/\/+$/, "")}/v1/${path}`;
}

/** Gives the id of what the request has made. Every try has the same key, so it is made once. */
async function submit(server: URL, path: string, body: object, signal?: AbortSignal): Promise<string> {
  const init = {
    method: "POST",
    headers: { "content-type": "application/json", "content-encoding": "gzip", "idempotency-key": randomUUID() },
    body: gzipSync(JSON.stringify(body)),
  };
  return (await requestStored(urlOf(server, path), init, { signal, isFirstContact: true })).id;
}

/** Polls a job or a batch, at `path` under its address, until it has ended. An abort cancels it. */
async function follow<Reply extends Stored>(
  url: string,
  path: string,
  signal?: AbortSignal,
  onReply?: (reply: Reply) => void,
): Promise<Reply> {
  try {
    for (let isCancelSent = false; ; ) {
      if (signal?.aborted && !isCancelSent) {
        await requestStored(`${url}/cancel`, { method: "POST" });
        isCancelSent = true;
      }
      const reply = (await requestStored(`${url}${path}?wait=${POLL_SECONDS}`)) as Reply;
      if (reply.status !== "queued" && reply.status !== "running") return reply;
      onReply?.(reply);
    }
  } catch (error) {
    throw new Error(`${(error as Error).message} It is at ${url}`);
  }
}

async function requestStored(url: string, init?: RequestInit, retries?: Retries): Promise<Stored> {
  const reply: Partial<Stored> = await request(url, init, retries);
  if (reply.id && reply.status) return reply as Stored;
  throw new Error(`${new URL(url).origin} answered, but this is not a reply of gridcommit.`);
}

export function remoteBatchTable(server: URL, id: string, table: TableName): AsyncIterable<Uint8Array> {
  return download(urlOf(server, `batches/${encodeURIComponent(id)}/result.csv?table=${table}`));
}
