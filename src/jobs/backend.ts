import type { IndexName, JobRecord } from "./record.js";

/** The large parts of a job, kept apart from its record as JSON text. */
export const DOCUMENT_NAMES = ["scenario", "baseResult", "result"] as const;
export type DocumentName = (typeof DOCUMENT_NAMES)[number];
export type Documents = Partial<Record<DocumentName, string | Buffer>>;

export interface WriteOptions {
  /** Stored with the record: all of it, or none. */
  documents?: Documents;
  /** Refuses the write if this many jobs are queued. */
  maxQueued?: number;
  /** The write need not survive a crash. */
  isTransient?: boolean;
}

/** Runs a job. It is called again for a job that it hands back, or whose worker vanished. */
export type RunJob = (id: string) => Promise<"done" | "handedBack">;

/** Storing, queueing and notifying: all that differs between Redis and the embedded backend. */
export interface Backend {
  readonly name: "redis" | "embedded";
  read(id: string): Promise<JobRecord | undefined>;
  readDocument(id: string, name: DocumentName): Promise<Buffer | undefined>;
  /** Compare and swap on `record.revision`. Revision 1 creates the job and queues it. */
  write(record: JobRecord, options?: WriteOptions): Promise<"written" | "conflict" | "queueFull">;
  /** Removes the job with all that belongs to it. */
  remove(record: JobRecord): Promise<void>;
  newestFirst(owner: string, beforePosition?: string): AsyncIterable<JobRecord>;
  count(index: IndexName): Promise<number>;
  /** Ids in `index` with a time up to `timeMs`, earliest first. */
  upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]>;
  /** Hears of each write and removal by any process. A notice may be lost while storage is away. */
  onChange(listener: (id: string) => void): void;
  /** Starts running jobs. The function that it returns stops taking more, and resolves when the last run has. */
  consume(run: RunJob, concurrency: number): () => Promise<void>;
  /** Rejects unless jobs can be stored now. */
  check(): Promise<void>;
  close(): Promise<void>;
}

/** Storage cannot be reached or written for now. The same call may work later. */
export class UnavailableError extends Error {
  override readonly name = "UnavailableError";
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
