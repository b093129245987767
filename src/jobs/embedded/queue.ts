import type { Logger } from "pino";
import type { ConsumeOptions, RunJob } from "../backend.js";
import { MAX_PRIORITY } from "../job.js";
import { idAt, type JobRecord } from "../record.js";
import { logChoreFailure } from "../ticker.js";
import { SortedList } from "./sorted-list.js";

const RETRY_MS = 1000;

/** One key's jobs that wait. */
interface Line {
  ranks: SortedList;
  lastTurn: number;
}

interface Entry {
  line: Line;
  /** Sorts as text by priority, then arrival, and ends with the id. */
  rank: string;
}

/** The order of work, in memory. It is rebuilt from the records at each start. */
export class LocalQueue {
  private readonly lines = new Map<string, Line>();
  private readonly waiting = new Map<string, Entry>();
  private readonly running = new Map<string, Promise<void>>();
  private readonly takenSlots = new Set<Entry>();
  private consumer: (ConsumeOptions & { run: RunJob }) | undefined;
  private turnCount = 0;

  constructor(private readonly log: Logger) {}

  add(records: JobRecord[]): void {
    for (const { owner, job, position } of records) {
      const line = this.lines.get(owner) ?? { ranks: new SortedList(), lastTurn: 0 };
      this.lines.set(owner, line);
      this.push({ line, rank: `${String(MAX_PRIORITY - job.priority).padStart(4, "0")}${position}` });
    }
    this.startRuns();
  }

  discard(id: string): void {
    const entry = this.waiting.get(id);
    entry?.line.ranks.delete(entry.rank);
    this.waiting.delete(id);
  }

  waitingCountOf(owner: string): number {
    return this.lines.get(owner)?.ranks.size ?? 0;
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

  private push(entry: Entry): void {
    // A job that was made anew under the id keeps its own place.
    if (this.waiting.has(idAt(entry.rank))) return;
    this.waiting.set(idAt(entry.rank), entry);
    entry.line.ranks.add(entry.rank);
  }

  private startRuns(): void {
    while (this.consumer && this.takenSlots.size < this.consumer.concurrency) {
      const entry = this.next(this.consumer.order);
      if (!entry) return;
      const id = idAt(entry.rank);
      entry.line.lastTurn = ++this.turnCount;
      this.discard(id);
      this.takenSlots.add(entry);
      this.running.set(id, this.runEntry(id, entry, this.consumer.run));
    }
  }

  private async runEntry(id: string, entry: Entry, run: RunJob): Promise<void> {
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

  /** The first job of the key whose last turn is longest ago. */
  private next(order: ConsumeOptions["order"]): Entry | undefined {
    let best: Entry | undefined;
    for (const line of this.lines.values()) {
      // A job may be deleted and made anew under its id while its old run winds down.
      const rank = line.ranks.find((waiting) => !this.running.has(idAt(waiting)));
      if (!rank) continue;
      const turnsLater = best && order === "fair" ? line.lastTurn - best.line.lastTurn : 0;
      if (!best || turnsLater < 0 || (turnsLater === 0 && rank < best.rank)) best = { line, rank };
    }
    return best;
  }
}
