import type { Server } from "node:net";
import { resolve } from "node:path";
import type { Logger } from "pino";
import { type Backend, type DocumentName, messageOf, type RunJob, type WriteOptions } from "../backend.js";
import { hasEnded } from "../job.js";
import { INDEX_NAMES, type IndexName, indexEntry, type JobRecord } from "../record.js";
import { JobFiles, type StoredJob } from "./files.js";
import { lockDirectory } from "./lock.js";
import { LocalQueue } from "./queue.js";

export async function openEmbeddedBackend(dataDir: string, log: Logger): Promise<Backend> {
  const files = new JobFiles(resolve(dataDir), log);
  let lock: Server | undefined;
  try {
    await files.create();
    lock = await lockDirectory(dataDir);
    return new EmbeddedBackend(files, lock, await files.loadAll(), log);
  } catch (error) {
    lock?.close();
    await files.close();
    throw new Error(`DATA_DIR ${resolve(dataDir)} cannot be used: ${messageOf(error)}`);
  }
}

/** Jobs in plain files, for one process. Records are also held in memory; documents are not. */
class EmbeddedBackend implements Backend {
  readonly name = "embedded";
  private readonly jobs = new Map<string, StoredJob>();
  private readonly indexes = Object.fromEntries(INDEX_NAMES.map((name) => [name, new Map<string, number>()]));
  private readonly lastWrites = new Map<string, Promise<unknown>>();
  private readonly listeners: ((id: string) => void)[] = [];
  private readonly queue: LocalQueue;
  private creationsInFlight = 0;

  constructor(
    private readonly files: JobFiles,
    private readonly lock: Server,
    storedJobs: StoredJob[],
    log: Logger,
  ) {
    this.queue = new LocalQueue(log);
    for (const stored of storedJobs) {
      this.remember(stored.record.job.id, stored);
      if (!hasEnded(stored.record.job)) this.queue.add(stored.record);
    }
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
    return this.inTurn(id, async () => {
      const before = this.jobs.get(id);
      const isNew = record.revision === 1;
      const follows = before?.record.revision === record.revision - 1 && before.record.position === record.position;
      if (isNew ? before : !follows) return "conflict";
      if (this.indexes.queued.size + this.creationsInFlight >= (options.maxQueued ?? Infinity)) return "queueFull";

      const next = { record, checksums: before?.checksums ?? {} };
      this.creationsInFlight += Number(isNew);
      try {
        this.remember(id, options.isTransient ? next : await this.files.save(next, options.documents));
      } finally {
        this.creationsInFlight -= Number(isNew);
      }
      if (isNew) this.queue.add(record);
      return "written";
    });
  }

  remove({ job: { id }, position }: JobRecord): Promise<void> {
    return this.inTurn(id, async () => {
      if (this.jobs.get(id)?.record.position !== position) return;
      await this.files.remove(id);
      this.remember(id, undefined);
    });
  }

  async *newestFirst(owner: string, beforePosition?: string): AsyncIterable<JobRecord> {
    yield* Array.from(this.jobs.values(), ({ record }) => record)
      .filter((record) => record.owner === owner && (beforePosition === undefined || record.position < beforePosition))
      .sort((a, b) => (a.position < b.position ? 1 : -1));
  }

  async count(index: IndexName): Promise<number> {
    return this.indexes[index].size;
  }

  async upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]> {
    const due = [...this.indexes[index]].filter(([, time]) => time <= timeMs).sort((a, b) => a[1] - b[1]);
    return due.slice(0, limit).map(([id]) => id);
  }

  onChange(listener: (id: string) => void): void {
    this.listeners.push(listener);
  }

  consume(run: RunJob, concurrency: number): () => Promise<void> {
    return this.queue.consume(run, concurrency);
  }

  check(): Promise<void> {
    return this.files.probe();
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.lastWrites.values());
    await this.files.close();
    this.lock.close();
  }

  private remember(id: string, stored: StoredJob | undefined): void {
    for (const index of Object.values(this.indexes)) index.delete(id);
    if (stored) {
      const { index, timeMs } = indexEntry(stored.record);
      this.indexes[index].set(id, timeMs);
      this.jobs.set(id, stored);
    } else {
      this.jobs.delete(id);
    }
    if (!stored || hasEnded(stored.record.job)) this.queue.discard(id);
    for (const listener of this.listeners) listener(id);
  }

  /** Runs the writes to one job one after another, which makes comparing and swapping atomic. */
  private inTurn<Value>(id: string, action: () => Promise<Value>): Promise<Value> {
    const turn = (this.lastWrites.get(id) ?? Promise.resolve()).then(action, action).finally(() => {
      if (this.lastWrites.get(id) === turn) this.lastWrites.delete(id);
    });
    this.lastWrites.set(id, turn);
    return turn;
  }
}
