import type { FileHandle } from "node:fs/promises";
import { resolve } from "node:path";
import type { Logger } from "pino";
import { type Backend, type ConsumeOptions, messageOf, type RunJob, type WriteOptions } from "../backend.js";
import { batchIdOf, type CaseRow, caseCountOf, caseIdOf, takesCases, untouchedCase } from "../batches/cases.js";
import type { DocumentName } from "../documents.js";
import { hasEnded } from "../job.js";
import type { IndexName, JobRecord } from "../record.js";
import { Holdings, hasRoom, type Shares } from "../shares.js";
import { Catalog } from "./catalog.js";
import { JobFiles, type StoredJob } from "./files.js";
import { lockDirectory } from "./lock.js";
import { LocalQueue } from "./queue.js";

export async function openEmbeddedBackend(dataDir: string, log: Logger): Promise<Backend> {
  const files = new JobFiles(resolve(dataDir), log);
  let lock: FileHandle | undefined;
  try {
    await files.create();
    lock = await lockDirectory(dataDir);
    const backend = new EmbeddedBackend(files, lock, log);
    await backend.load();
    return backend;
  } catch (error) {
    await lock?.close();
    await files.close();
    throw new Error(`DATA_DIR ${resolve(dataDir)} cannot be used: ${messageOf(error)}`);
  }
}

/** Jobs in plain files, for one process. Records are also held in memory; documents are not. */
class EmbeddedBackend implements Backend {
  readonly name = "embedded";
  private readonly jobs = new Map<string, StoredJob>();
  private readonly catalog = new Catalog();
  private readonly lastWrites = new Map<string, Promise<unknown>>();
  private readonly listeners: ((id: string) => void)[] = [];
  private readonly queue: LocalQueue;
  /** Jobs and cases on their way to the disk, which have their place in the queue already. */
  private readonly arriving = new Holdings();

  constructor(
    private readonly files: JobFiles,
    private readonly lock: FileHandle,
    log: Logger,
  ) {
    this.queue = new LocalQueue(log);
  }

  async load(): Promise<void> {
    // A batch sorts before its cases.
    const storedJobs = (await this.files.loadAll()).sort((a, b) => (a.record.position < b.record.position ? -1 : 1));
    for (const stored of storedJobs) {
      // A crash may cut the removal of a batch short.
      if (stored.record.parentId && !this.batchOf(stored.record)) await this.files.remove(stored);
      else this.remember(stored.record.job.id, stored);
    }
    for (const { record } of this.jobs.values()) this.enqueue(record);
  }

  async read(id: string): Promise<JobRecord | undefined> {
    return this.jobs.get(id)?.record;
  }

  async readDocument(id: string, name: DocumentName): Promise<Buffer | undefined> {
    const stored = this.jobs.get(id);
    return stored && this.files.readDocument(stored, name);
  }

  write(record: JobRecord, options: WriteOptions = {}): ReturnType<Backend["write"]> {
    const { id } = record.job;
    return this.inTurn(record, async () => {
      const before = this.jobs.get(id);
      if (!this.follows(record, before?.record)) return "conflict";
      const isSubmission = !before && !record.parentId;
      const arrivals = isSubmission ? (record.batch?.caseCount ?? 1) : 0;
      if (options.queueShares && !this.hasRoom(options.queueShares, record.owner, arrivals)) return "queueFull";

      const next = { record, checksums: before?.checksums ?? {} };
      this.arriving.add(record.owner, arrivals);
      try {
        this.remember(id, options.isTransient ? next : await this.files.save(next, options.documents));
      } finally {
        this.arriving.add(record.owner, -arrivals);
      }
      if (isSubmission) this.enqueue(record);
      else if (before && takesCases(before.record) && !takesCases(record)) this.dropUntouchedCases(record);
      return "written";
    });
  }

  remove(record: JobRecord): Promise<void> {
    const { id } = record.job;
    return this.inTurn(record, async () => {
      const stored = this.jobs.get(id);
      if (stored?.record.position !== record.position) return;
      await this.files.remove(stored);
      this.dropUntouchedCases(record);
      const cases = [...this.catalog.casesOf(id).rows.keys()].flatMap((at) => this.jobs.get(caseIdOf(id, at)) ?? []);
      for (const removed of [stored, ...cases]) this.remember(removed.record.job.id, undefined);
      // Without their batch they are gone already, and the next start clears any files that are left.
      for (const removed of cases) await this.files.remove(removed).catch(() => {});
    });
  }

  async listed(owner: string, lists: string[], before: string, limit: number): Promise<string[]> {
    return this.catalog.listed(owner, lists, before, limit);
  }

  async caseRows(batchId: string): Promise<Map<number, CaseRow>> {
    return new Map(this.catalog.casesOf(batchId).rows);
  }

  async caseCounts(batchId: string): ReturnType<Backend["caseCounts"]> {
    return { ...this.catalog.casesOf(batchId).counts };
  }

  async count(index: IndexName): Promise<number> {
    return this.catalog.indexes[index].size;
  }

  async upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]> {
    const due = [...this.catalog.indexes[index]].filter(([, time]) => time <= timeMs).sort((a, b) => a[1] - b[1]);
    return due.slice(0, limit).map(([id]) => id);
  }

  async isInHand(id: string): Promise<boolean> {
    return this.queue.isRunning(id);
  }

  onChange(listener: (id: string) => void): void {
    this.listeners.push(listener);
  }

  consume(run: RunJob, options: ConsumeOptions): () => Promise<void> {
    return this.queue.consume(run, options);
  }

  check(): Promise<void> {
    return this.files.probe();
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.lastWrites.values());
    await this.files.close();
    await this.lock.close();
  }

  private follows(record: JobRecord, before: JobRecord | undefined): boolean {
    if (before) return before.revision === record.revision - 1 && before.position === record.position;
    if (record.revision !== 1) return false;
    if (!record.parentId) return true;
    const batch = this.batchOf(record);
    return batch !== undefined && (takesCases(batch) || hasEnded(record.job));
  }

  private hasRoom(shares: Shares, owner: string, arrivals: number): boolean {
    const own = this.queue.waitingCountOf(owner) + this.arriving.of(owner);
    return hasRoom(shares, own + arrivals, this.catalog.indexes.queued.size + this.arriving.total + arrivals);
  }

  private batchOf({ job, position }: JobRecord): JobRecord | undefined {
    const batch = this.jobs.get(batchIdOf(job.id))?.record;
    return batch?.position === batchIdOf(position) ? batch : undefined;
  }

  private untouchedCases(batch: JobRecord): JobRecord[] {
    const cases = Array.from({ length: caseCountOf(batch) }, (_, caseIndex) => untouchedCase(batch, caseIndex));
    return cases.filter(({ job }) => !this.jobs.has(job.id));
  }

  private enqueue(record: JobRecord): void {
    if (hasEnded(record.job)) return;
    if (!record.batch) {
      this.queue.add([record]);
    } else if (takesCases(record)) {
      const cases = this.untouchedCases(record);
      for (const { job } of cases) this.catalog.indexes.queued.set(job.id, Date.parse(job.createdAt));
      this.queue.add(cases);
    }
  }

  private dropUntouchedCases(batch: JobRecord): void {
    for (const { job } of this.untouchedCases(batch).reverse()) {
      this.catalog.indexes.queued.delete(job.id);
      this.queue.discard(job.id);
    }
  }

  private remember(id: string, stored: StoredJob | undefined): void {
    this.catalog.replace(id, this.jobs.get(id)?.record, stored?.record);
    if (stored) this.jobs.set(id, stored);
    else this.jobs.delete(id);
    if (!stored || hasEnded(stored.record.job)) this.queue.discard(id);
    for (const listener of this.listeners) listener(id);
  }

  /** Runs the writes to one job, or to a batch and its cases, one after another, which makes each of them atomic. */
  private inTurn<Value>({ parentId, job }: JobRecord, action: () => Promise<Value>): Promise<Value> {
    const id = parentId ?? job.id;
    const turn = (this.lastWrites.get(id) ?? Promise.resolve()).then(action, action).finally(() => {
      if (this.lastWrites.get(id) === turn) this.lastWrites.delete(id);
    });
    this.lastWrites.set(id, turn);
    return turn;
  }
}
