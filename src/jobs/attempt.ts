import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { InputError } from "../core/faults.js";
import type { Progress } from "../parts/common/result.js";
import { messageOf, UnavailableError } from "./backend.js";
import { REFUSALS_AFTER_CANCEL } from "./cancellation.js";
import { pack } from "./documents.js";
import { hasEnded, type JobError } from "./job.js";
import { DamagedError, type Ending, ended, type JobRecord, withJob } from "./record.js";
import { WindowLog } from "./saved-windows.js";
import { readSolveRequest } from "./solve-request.js";
import type { JobStore, UpdateOptions } from "./store.js";
import { type Solved, SolverError, type SolverThread } from "./threads/solver-thread.js";

/** A job fails once this many workers have vanished under it. */
export const MAX_LOST_ATTEMPTS = 3;
const PROGRESS_INTERVAL_MS = 200;
const WINDOWS_INTERVAL_MS = 1000;
/** A solve that ends sooner is not worth the reads of watching it. */
const UNWATCHED_MS = 50;
const STORAGE_RETRY_MS = 500;
const LONGEST_RESULT_RETRY_MS = 5000;

/** How a solve ended, with its result packed. */
interface Finish extends Partial<Omit<Solved, "resultJson">> {
  result?: Buffer;
  error?: JobError;
}

/** One worker's try at one job: claim it, solve it, and end it or hand it back. */
export class Attempt {
  private readonly runId = randomUUID();
  private readonly stopSolving = new AbortController();
  private progress: Progress | null = null;
  private refusalsSinceCancel = 0;

  constructor(
    private readonly id: string,
    private readonly store: JobStore,
    private readonly log: Logger,
    /** Aborts when the process must go. */
    private readonly shutdown: AbortSignal,
  ) {}

  /** `onUnstored` is called each time that storage refuses the result. The thread is not needed after that. */
  async run(lastSeen: JobRecord, thread: SolverThread, onUnstored: () => void): Promise<"done" | "handedBack"> {
    const record = await this.persist(() => this.store.update(this.id, (current) => this.claim(current), { lastSeen }));
    if (record?.runId !== this.runId) return "done";

    const finish = await this.solve(record, thread);
    if ((finish.result || !this.shutdown.aborted) && (await this.end(record, finish, onUnstored))) return "done";
    await this.updateOwn(handedBack);
    return "handedBack";
  }

  private claim(record: JobRecord): JobRecord | undefined {
    const { job } = record;
    // The record is already ours if a write that timed out landed after all.
    if (hasEnded(job) || record.runId === this.runId) return undefined;
    if (job.cancelRequested && !record.windowDocuments) return ended(record, { status: "cancelled" });
    const lostAttempts = record.lostAttempts + (job.status === "running" ? 1 : 0);
    if (lostAttempts >= MAX_LOST_ATTEMPTS) {
      const message = `Its worker died ${lostAttempts} times while solving it. It may need more memory than a worker has.`;
      const failure: Ending = { status: "failed", error: { code: "workerLost", message } };
      return ended({ ...record, lostAttempts }, job.cancelRequested ? { status: "cancelled" } : failure);
    }
    const startedAt = new Date().toISOString();
    return withJob(
      { ...record, lostAttempts, runId: this.runId },
      { status: "running", startedAt, attempts: job.attempts + 1, progress: null, waitingFor: undefined },
    );
  }

  private async solve(record: JobRecord, thread: SolverThread): Promise<Finish> {
    const windows = new WindowLog(record.windowDocuments ?? 0);
    const solving = new AbortController();
    let helpers: Promise<void>[] = [];
    const helpersTimer = setTimeout(() => {
      helpers = [this.publishProgress(solving.signal), this.keepSaving(windows, solving.signal)];
      // A job that was claimed as cancelled only reports its saved windows, and must be left to finish that.
      if (!record.job.cancelRequested) helpers.push(this.obeyRecord(solving.signal));
    }, UNWATCHED_MS);
    let finish: Finish;
    try {
      const request = await this.persist(() => readSolveRequest(this.store, record));
      const { resultJson, ...solved } = await thread.solve(request, {
        signal: this.stopSolving.signal,
        onWindow: (window) => windows.add(window),
        onProgress: (progress) => {
          this.progress = progress;
        },
      });
      finish = { ...solved, result: await pack(resultJson) };
    } catch (cause) {
      finish = { error: toJobError(cause) };
      if (!this.shutdown.aborted) this.log.error({ err: cause }, "solve failed");
    }
    clearTimeout(helpersTimer);
    solving.abort("solved");
    await Promise.all(helpers);
    if (finish.error && this.shutdown.aborted) await this.saveWindows(windows);
    return finish;
  }

  /**
   * Tries until storage takes the result, so that an outage or a full disk costs no finished solve. A cancel ends the
   * wait, and the job. Gives false if the process must go first.
   */
  private async end(lastSeen: JobRecord, finish: Finish, onUnstored: () => void): Promise<boolean> {
    for (let tries = 0; ; tries++) {
      try {
        await this.updateOwn((record) => this.finished(record, finish), {
          documents: { result: finish.result },
          // A solve is stopped because its record changed. One that was lost and written anew may have the same revision.
          lastSeen: tries === 0 && !this.stopSolving.signal.aborted ? lastSeen : undefined,
        });
        return true;
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
        if (tries === 0) this.log.warn({ reason: error.message }, "storage is unavailable; retrying");
        onUnstored();
        if (await this.waitToStore(error.message, tries)) return true;
        if (this.shutdown.aborted) return false;
      }
    }
  }

  /** Says on the job what it waits for, and pauses. Gives true if there is no more to wait for. */
  private async waitToStore(reason: string, tries: number): Promise<boolean> {
    const waitingFor = `The solve has ended, but its result cannot be stored yet. ${reason}`;
    const pauseCount = Math.min(2 ** tries, LONGEST_RESULT_RETRY_MS / STORAGE_RETRY_MS);
    for (let pauses = 0; pauses < pauseCount; pauses++) {
      try {
        const record = await this.store.read(this.id);
        if (record?.runId !== this.runId) return true;
        if (record.job.cancelRequested) {
          if (pauses > 0) return false;
          if (++this.refusalsSinceCancel >= REFUSALS_AFTER_CANCEL) {
            await this.updateOwn((current) => ended(current, { status: "cancelled" }));
            return true;
          }
        } else if (record.job.waitingFor !== waitingFor) {
          await this.updateOwn((current) => withJob(current, { waitingFor }), { isTransient: true });
        }
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
        // All of storage is away, so the result may go in as soon as it is back.
        pauses = pauseCount;
      }
      await pause(STORAGE_RETRY_MS, this.shutdown);
    }
    return false;
  }

  private finished(record: JobRecord, { summary, figures, error }: Finish): JobRecord {
    const { outcome: _, ...standing } = summary ?? {};
    const progress = summary ? ({ ...this.progress, phase: "finished", ...standing } as Progress) : this.progress;
    const ending: Ending = summary ? { status: "completed", summary } : { status: "failed", error };
    return ended(
      withJob({ ...record, figures }, { progress }),
      record.job.cancelRequested ? { status: "cancelled", summary } : ending,
    );
  }

  /** Stops the solve if the job is cancelled, deleted or taken over by another worker. */
  private async obeyRecord(solving: AbortSignal): Promise<void> {
    while (!solving.aborted) {
      try {
        for await (const record of this.store.watch(this.id, solving)) {
          if (record?.runId !== this.runId || record.job.cancelRequested) return this.stopSolving.abort();
        }
      } catch {
        await pause(STORAGE_RETRY_MS, solving);
      }
    }
  }

  private async publishProgress(solving: AbortSignal): Promise<void> {
    let published: Progress | null = null;
    while (await pause(PROGRESS_INTERVAL_MS, solving)) {
      const { progress } = this;
      if (progress === published) continue;
      try {
        await this.updateOwn((record) => withJob(record, { progress }), { isTransient: true });
        published = progress;
      } catch (error) {
        this.log.debug({ reason: messageOf(error) }, "progress not stored");
      }
    }
  }

  private async keepSaving(windows: WindowLog, solving: AbortSignal): Promise<void> {
    while (await pause(WINDOWS_INTERVAL_MS, solving)) await this.saveWindows(windows);
  }

  /** A job that gets further is not what kills its workers, so their deaths are no longer held against it. */
  private async saveWindows(windows: WindowLog): Promise<void> {
    await windows
      .save((documents, windowDocuments) =>
        this.updateOwn((record) => ({ ...record, windowDocuments, lostAttempts: 0 }), { documents }),
      )
      .catch((error) => this.log.debug({ reason: messageOf(error) }, "windows not stored"));
  }

  /** Only the newest attempt may write, which is why a job ends once and has one result. */
  private updateOwn(change: (record: JobRecord) => JobRecord | undefined, options?: UpdateOptions): Promise<unknown> {
    return this.store.update(this.id, (record) => (record.runId === this.runId ? change(record) : undefined), options);
  }

  /** Tries until storage is back. */
  private async persist<Value>(action: () => Promise<Value>): Promise<Value> {
    for (let tries = 0; ; tries++) {
      try {
        return await action();
      } catch (error) {
        if (!(error instanceof UnavailableError) || this.shutdown.aborted) throw error;
        if (tries === 0) this.log.warn({ reason: error.message }, "storage is unavailable; retrying");
        await pause(STORAGE_RETRY_MS, this.shutdown);
      }
    }
  }
}

/** A cancelled job ends here. One with saved windows is left for any other process to end, with their result. */
function handedBack(record: JobRecord): JobRecord | undefined {
  if (record.job.cancelRequested) return record.windowDocuments ? undefined : ended(record, { status: "cancelled" });
  return withJob({ ...record, runId: undefined }, { status: "queued", progress: null, waitingFor: undefined });
}

/** Resolves early, with false, if `signal` aborts. */
function pause(ms: number, signal: AbortSignal): Promise<boolean> {
  return sleep(ms, true, { signal }).catch(() => false);
}

function toJobError(cause: unknown): JobError {
  const message = messageOf(cause);
  if (cause instanceof DamagedError) return { code: "storageDamaged", message };
  if (cause instanceof InputError) return { code: "badInput", message };
  return { code: cause instanceof SolverError ? cause.code : "solverCrashed", message };
}
