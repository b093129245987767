import type { Logger } from "pino";
import type { RunJob } from "../backend.js";
import type { JobRecord } from "../record.js";
import { logChoreFailure } from "../ticker.js";

const RETRY_MS = 1000;

interface Entry {
  id: string;
  priority: number;
  position: string;
}

/** The order of work, in memory. It is rebuilt from the records at each start. */
export class LocalQueue {
  private readonly waiting = new Map<string, Entry>();
  private readonly running = new Map<string, Promise<void>>();
  private consumer: { run: RunJob; concurrency: number } | undefined;

  constructor(private readonly log: Logger) {}

  add({ job: { id, priority }, position }: JobRecord): void {
    this.push({ id, priority, position });
  }

  discard(id: string): void {
    this.waiting.delete(id);
  }

  consume(run: RunJob, concurrency: number): () => Promise<void> {
    this.consumer = { run, concurrency };
    this.startRuns();
    return async () => {
      this.consumer = undefined;
      await Promise.all(this.running.values());
    };
  }

  private push(entry: Entry): void {
    this.waiting.set(entry.id, entry);
    this.startRuns();
  }

  private startRuns(): void {
    while (this.consumer && this.running.size < this.consumer.concurrency) {
      const entry = this.first();
      if (!entry) return;
      this.waiting.delete(entry.id);
      this.running.set(entry.id, this.runEntry(entry, this.consumer.run));
    }
  }

  private async runEntry(entry: Entry, run: RunJob): Promise<void> {
    try {
      if ((await run(entry.id)) === "handedBack") this.waiting.set(entry.id, entry);
    } catch (error) {
      logChoreFailure(error, this.log.child({ jobId: entry.id }));
      setTimeout(() => this.push(entry), RETRY_MS).unref();
    }
    this.running.delete(entry.id);
    this.startRuns();
  }

  private first(): Entry | undefined {
    let best: Entry | undefined;
    for (const entry of this.waiting.values()) {
      // A job may be deleted and made anew under its id while its old run winds down.
      if (this.running.has(entry.id)) continue;
      if (!best || (entry.priority - best.priority || (entry.position < best.position ? 1 : -1)) > 0) best = entry;
    }
    return best;
  }
}
