import type { BatchSummary, CaseFigures } from "../schedule/batch.js";
import { hasEnded, type JobStatus, type JobSummary } from "./job.js";

/** Raise it with any change that an older reader would misread, and keep reading the older versions. */
export const FORMAT_VERSION = 3;

/** A batch is a record that no worker runs: its cases are the jobs. */
export type JobKind = "solve" | "batch";

/** What is stored of a job. Only `job` is ever shown. */
export interface JobRecord {
  formatVersion: number;
  kind: JobKind;
  /** For a case: its batch, which holds its scenario and its changes. */
  parentId?: string;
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
  /** Whether it has a `Study`: a check, an explanation, or a solve with notes from its submission. */
  hasStudy?: boolean;
  /** The attempt that may write progress and the result. */
  runId?: string;
  /** Attempts whose worker vanished. */
  lostAttempts: number;
  /** How many documents hold the finished windows of a rolling horizon that has not ended. */
  windowDocuments?: number;
  /** For a case with a result: what its batch shows of it. */
  figures?: CaseFigures;
  /** For a case that has been deleted while its batch is kept. */
  isDeleted?: boolean;
  /** For a batch. `counts` and `summary` are written as it ends. */
  batch?: { caseCount: number; cancelledAt?: string; counts?: Record<JobStatus, number>; summary?: BatchSummary };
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

/** A record of any version, as this one reads it. Version 1 knew only solves. */
export function withKind(record: JobRecord): JobRecord {
  return record.kind ? record : { ...record, kind: "solve" };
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
  return withJob(
    { ...record, runId: undefined, windowDocuments: undefined },
    { ...ending, finishedAt: now, waitingFor: undefined, webhook },
  );
}

/** How far a job with a damaged record had come is unknown, so it fails. `first` is its record as it was accepted. */
export function failedByDamage(first: JobRecord, revision: number): JobRecord {
  const error = { code: "storageDamaged", message: "Its stored record was damaged. Submit it again." } as const;
  return ended({ ...first, revision }, { status: "failed", error });
}

export const INDEX_NAMES = ["queued", "running", "webhookDue", "settled", "openBatch"] as const;
export type IndexName = (typeof INDEX_NAMES)[number];

/**
 * The one index that lists a job, and its time there. A job expires only once its webhook has settled. An ended case
 * is in none, since it expires with its batch.
 */
export function indexEntry({ job, batch, parentId }: JobRecord): { index: IndexName; timeMs: number } | undefined {
  if (!hasEnded(job))
    return { index: batch ? "openBatch" : (job.status as IndexName), timeMs: Date.parse(job.createdAt) };
  if (parentId) return undefined;
  if (job.webhook?.nextAttemptAt) return { index: "webhookDue", timeMs: Date.parse(job.webhook.nextAttemptAt) };
  return { index: "settled", timeMs: Date.parse(job.finishedAt ?? job.createdAt) };
}
