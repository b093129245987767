import type { CaseRow } from "./batches/cases.js";
import type { DocumentName, Documents } from "./documents.js";
import type { JobStatus } from "./job.js";
import type { IndexName, JobRecord } from "./record.js";
import type { Shares } from "./shares.js";

export interface WriteOptions<Content = Buffer> {
  /** Stored with the record: all of it, or none. */
  documents?: Documents<Content>;
  /** Refuses a new job, or a new batch, for which the queue has no room. */
  queueShares?: Shares;
  /** The write need not survive a crash. */
  isTransient?: boolean;
}

/**
 * Runs a job. It is called again for a job that it hands back, or whose worker vanished. After `freeSlot` the job stays
 * in hand, but another may start.
 */
export type RunJob = (id: string, freeSlot: () => void) => Promise<"done" | "handedBack">;

export interface ConsumeOptions {
  concurrency: number;
  /** With `fair`, keys take turns. With `global`, priority and arrival order all keys' jobs as one. */
  order: "fair" | "global";
}

/** Storing, queueing and notifying: all that differs between Redis and the embedded backend. */
export interface Backend {
  readonly name: "redis" | "embedded";
  read(id: string): Promise<JobRecord | undefined>;
  /** As it is stored, so mostly packed. */
  readDocument(id: string, name: DocumentName): Promise<Buffer | undefined>;
  /**
   * Compare and swap on `record.revision`. Revision 1 creates a job and queues it, or a batch and queues its cases. For
   * a case it needs the batch to exist and, unless the case has ended, still to have it in the queue. A batch that
   * takes no more cases loses from the queue those that have no record.
   */
  write(record: JobRecord, options?: WriteOptions): Promise<"written" | "conflict" | "queueFull">;
  /** Removes a job or a batch, with all that belongs to it. */
  remove(record: JobRecord): Promise<void>;
  /** From each of the owner's lists, the `limit` last positions before `before`, all as of one moment. */
  listed(owner: string, lists: string[], before: string, limit: number): Promise<string[]>;
  /** The cases that have a record, by their index. */
  caseRows(batchId: string): Promise<Map<number, CaseRow>>;
  /** The number of those for each status. */
  caseCounts(batchId: string): Promise<Partial<Record<JobStatus, number>>>;
  count(index: IndexName): Promise<number>;
  /** Ids in `index` with a time up to `timeMs`, earliest first. */
  upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]>;
  /** Whether a live worker has the job. A no may take a few seconds. */
  isInHand(id: string): Promise<boolean>;
  /** Hears of each write and removal by any process. A notice may be lost while storage is away. */
  onChange(listener: (id: string) => void): void;
  /** Starts running jobs. The function that it returns stops taking more, and resolves when the last run has. */
  consume(run: RunJob, options: ConsumeOptions): () => Promise<void>;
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
