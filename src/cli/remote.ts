import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import type { SolveWatcher } from "../jobs/threads/solver-thread.js";
import { type Fault, InputError } from "../scenario/faults.js";
import type { Options } from "../scenario/options.js";
import type { Scenario } from "../scenario/schema.js";
import type { Progress, Result } from "../schedule/result.js";

const POLL_SECONDS = 1;
const REQUEST_TIMEOUT_MS = 120_000;
/** How long a service may be away, as in a restart, before the job is given up. */
const PATIENCE_MS = 60_000;

interface JobReply {
  id: string;
  status: string;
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
  const jobsUrl = `${server.origin}${server.pathname.replace(/\/+$/, "")}/v1/jobs`;
  let job = await request(jobsUrl, {
    method: "POST",
    headers: { "content-type": "application/json", "content-encoding": "gzip", "idempotency-key": randomUUID() },
    body: gzipSync(JSON.stringify(body)),
  });
  const jobUrl = `${jobsUrl}/${encodeURIComponent(job.id)}`;
  let isCancelSent = false;
  let lastReplyMs = performance.now();
  while (job.status === "queued" || job.status === "running") {
    onProgress?.(job.progress ?? { phase: job.status, totalCost: null, lowerBound: null, gap: null });
    try {
      const cancels: boolean = signal?.aborted === true && !isCancelSent;
      if (cancels) await request(`${jobUrl}/cancel`, { method: "POST" });
      isCancelSent ||= cancels;
      job = await request(`${jobUrl}?wait=${POLL_SECONDS}`);
      lastReplyMs = performance.now();
    } catch (error) {
      if (!(error instanceof UnavailableError) || performance.now() - lastReplyMs > PATIENCE_MS) {
        throw new Error(`${(error as Error).message} The job is at ${jobUrl}`);
      }
      await sleep(POLL_SECONDS * 1000);
    }
  }
  if (job.status === "failed") throw new Error(`Job ${job.id} failed: ${job.error?.message ?? "no cause was given"}`);
  return job.result;
}

async function request(url: string, init: RequestInit = {}): Promise<JobReply> {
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
  if (response.ok && reply.id && reply.status) return reply as JobReply;
  if (response.status === 422 && reply.errors) throw new InputError(reply.errors);
  const cause = reply.detail ?? reply.title ?? "This is not a reply of gridcommit.";
  const hint = response.status === 401 ? " Set GRIDCOMMIT_API_KEY to your key." : "";
  const message = `${origin} answered ${response.status}: ${cause}${hint}`;
  throw response.status === 429 || response.status >= 500 ? new UnavailableError(message) : new Error(message);
}

function parseReply(text: string): Partial<JobReply> & ProblemReply {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
