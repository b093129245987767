import type { Logger } from "pino";
import type { ConsumeOptions, RunJob } from "../backend.js";
import { FairQueue, type QueuePlace } from "../fair-queue.js";
import { MAX_PRIORITY } from "../job.js";
import { idAt, type JobRecord } from "../record.js";
import { logChoreFailure } from "../ticker.js";

const RETRY_MS = 1000;

/** The order of work, in memory. It is rebuilt from the records at each start. */
export class LocalQueue {
  private readonly queue = new FairQueue();
  private readonly waiting = new Map<string, QueuePlace>();
  private readonly running = new Map<string, Promise<void>>();
  private readonly takenSlots = new Set<QueuePlace>();
  private consumer: (ConsumeOptions & { run: RunJob }) | undefined;

  constructor(private readonly log: Logger) {}

  add(records: JobRecord[]): void {
    for (const { owner, job, position } of records) {
      // By priority, then arrival. It ends with the id.
      this.push({ owner, rank: `${String(MAX_PRIORITY - job.priority).padStart(4, "0")}${position}` });
    }
    this.startRuns();
  }

  discard(id: string): void {
    const entry = this.waiting.get(id);
    if (entry) this.queue.delete(entry);
    this.waiting.delete(id);
  }

  waitingCountOf(owner: string): number {
    return this.queue.countOf(owner);
  }

  isRunning(id: string): boolean {
    return this.running.has(id);
  }

  consume(run: RunJob, options: ConsumeOptions): () => Promise<void> {
    this.consumer = { run, ...options };
    this.startRuns();
    return async () => {
      this.consumer = undefined;
      await Promise.all(this.running.values());
    };
  }

  private push(entry: QueuePlace): void {
    // A job that was made anew under the id keeps its own place.
    if (this.waiting.has(idAt(entry.rank))) return;
    this.waiting.set(idAt(entry.rank), entry);
    this.queue.add(entry);
  }

  private startRuns(): void {
    while (this.consumer && this.takenSlots.size < this.consumer.concurrency) {
      // A job may be deleted and made anew under its id while its old run winds down.
      const entry = this.queue.take(({ rank }) => !this.running.has(idAt(rank)), this.consumer.order);
      if (!entry) return;
      const id = idAt(entry.rank);
      this.waiting.delete(id);
      this.takenSlots.add(entry);
      this.running.set(id, this.runEntry(id, entry, this.consumer.run));
    }
  }

  private async runEntry(id: string, entry: QueuePlace, run: RunJob): Promise<void> {
    const freeSlot = (): void => {
      this.takenSlots.delete(entry);
      this.startRuns();
    };
    try {
      if ((await run(id, freeSlot)) === "handedBack") this.push(entry);
    } catch (error) {
      logChoreFailure(error, this.log.child({ jobId: id }));
      setTimeout(() => {
        this.push(entry);
        this.startRuns();
      }, RETRY_MS).unref();
    }
    this.running.delete(id);
    freeSlot();
  }
}
