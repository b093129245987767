import { EventEmitter } from "node:events";
import type { Backend, WriteOptions } from "./backend.js";
import { hasEnded } from "./job.js";
import type { JobRecord } from "./record.js";

/** Watchers wake on notices. This only covers a notice that was lost while storage was away. */
const RECHECK_MS = 2000;

export interface UpdateOptions extends WriteOptions {
  /** The record as the caller last saw it. It saves a read unless it has changed since. */
  lastSeen?: JobRecord;
}

/** Atomic changes to job records, and ways to wait for them, on any backend. */
export class JobStore {
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly writeListeners: ((before: JobRecord, after: JobRecord) => void)[] = [];

  constructor(readonly backend: Backend) {
    backend.onChange((id) => this.changes.emit(`job ${id}`));
  }

  /** Hears of each change that this process makes. */
  onWrite(listener: (before: JobRecord, after: JobRecord) => void): void {
    this.writeListeners.push(listener);
  }

  /**
   * Applies `change` to the newest record, again if another writer got in first. `change` returns nothing to leave
   * the record alone. Gives the record as it then stands, or nothing if the job is gone.
   */
  async update(
    id: string,
    change: (record: JobRecord) => JobRecord | undefined,
    { lastSeen, ...options }: UpdateOptions = {},
  ): Promise<JobRecord | undefined> {
    for (let guess = lastSeen; ; guess = undefined) {
      const before = guess ?? (await this.backend.read(id));
      const changed = before && change(before);
      if (guess && !changed) continue;
      if (!before || !changed) return before;
      const after = { ...changed, revision: before.revision + 1 };
      if ((await this.backend.write(after, options)) !== "written") continue;
      for (const listener of this.writeListeners) listener(before, after);
      return after;
    }
  }

  /** The record now and after each change, until it has ended or is gone, or `signal` aborts. */
  async *watch(id: string, signal: AbortSignal): AsyncGenerator<JobRecord | undefined> {
    let isStale = true;
    let wake = (): void => {};
    const notice = (): void => {
      isStale = true;
      wake();
    };
    const timer = setInterval(notice, RECHECK_MS);
    this.changes.on(`job ${id}`, notice);
    signal.addEventListener("abort", notice);
    try {
      do {
        isStale = false;
        const record = await this.backend.read(id);
        yield record;
        if (!record || hasEnded(record.job)) return;
        if (!isStale && !signal.aborted) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      } while (!signal.aborted);
    } finally {
      clearInterval(timer);
      this.changes.off(`job ${id}`, notice);
      signal.removeEventListener("abort", notice);
    }
  }

  /** The record once the job has ended, or as it stands when `signal` aborts. */
  async waitForEnd(id: string, signal: AbortSignal): Promise<JobRecord | undefined> {
    let last: JobRecord | undefined;
    for await (const record of this.watch(id, signal)) last = record;
    return last;
  }
}
