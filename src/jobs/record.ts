import { hasEnded, type JobStatus, type JobSummary } from "./job.js";

/** Raise it with any change that an older reader would misread, and keep reading the older versions. */
export const FORMAT_VERSION = 1;

/** What is stored of a job. Only `job` is ever shown. */
export interface JobRecord {
  formatVersion: number;
  /** Counts writes from 1. A write succeeds only on top of the revision before it. */
  revision: number;
  /** The name of the API key; empty with no keys. */
  owner: string;
  /** Sorts as text in order of arrival, and ends with the id. */
  position: string;
  requestId: string;
  /** With an Idempotency-Key: a hash of the request. */
  fingerprint?: string;
  hasBaseResult: boolean;
  /** The attempt that may write progress and the result. */
  runId?: string;
  /** Attempts whose worker vanished. */
  lostAttempts: number;
  webhook?: { eventId: string; secret?: string; baseUrl: string; attemptsBeforeResend: number };
  job: JobSummary;
}

/** A stored record or document cannot be read back as it was written. */
export class DamagedError extends Error {
  override readonly name = "DamagedError";
}

/** For work on many jobs, which one damaged record must not hold up. */
export function skipDamaged(error: unknown): undefined {
  if (error instanceof DamagedError) return undefined;
  throw error;
}

export class FormatVersionError extends Error {
  override readonly name = "FormatVersionError";
}

export function checkFormatVersion(formatVersion: number, place: string): void {
  if (formatVersion <= FORMAT_VERSION) return;
  const reads = `this version of gridcommit reads up to ${FORMAT_VERSION}`;
  throw new FormatVersionError(`${place} has format version ${formatVersion}, but ${reads}. Upgrade it.`);
}

export function toPosition(microseconds: number, id: string): string {
  return `${String(microseconds).padStart(17, "0")}_${id}`;
}

export function idAt(position: string): string {
  return position.slice(position.indexOf("_") + 1);
}

export function withJob(record: JobRecord, changes: Partial<JobSummary>): JobRecord {
  return { ...record, job: { ...record.job, ...changes } };
}

export interface Ending extends Pick<JobSummary, "summary" | "error"> {
  status: Exclude<JobStatus, "queued" | "running">;
}

/** The same write that ends a job makes its webhook due, so no crash can come between the two. */
export function ended(record: JobRecord, ending: Ending): JobRecord {
  const now = new Date().toISOString();
  const webhook = record.job.webhook && { ...record.job.webhook, nextAttemptAt: now };
  return withJob({ ...record, runId: undefined }, { ...ending, finishedAt: now, webhook });
}

export const INDEX_NAMES = ["queued", "running", "webhookDue", "settled"] as const;
export type IndexName = (typeof INDEX_NAMES)[number];

/** The one index that lists a job, and its time there. A job expires only once its webhook has settled. */
export function indexEntry({ job }: JobRecord): { index: IndexName; timeMs: number } {
  if (!hasEnded(job)) return { index: job.status as IndexName, timeMs: Date.parse(job.createdAt) };
  if (job.webhook?.nextAttemptAt) return { index: "webhookDue", timeMs: Date.parse(job.webhook.nextAttemptAt) };
  return { index: "settled", timeMs: Date.parse(job.finishedAt ?? job.createdAt) };
}
