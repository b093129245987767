import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { InputError } from "../scenario/faults.js";
import type { Progress } from "../schedule/result.js";
import { type DocumentName, messageOf, UnavailableError } from "./backend.js";
import { hasEnded, type JobError } from "./job.js";
import { DamagedError, type Ending, ended, type JobRecord, withJob } from "./record.js";
import type { JobStore, UpdateOptions } from "./store.js";
import { type Solved, SolverError, type SolverThread } from "./threads/solver-thread.js";

/** A job fails once this many workers have vanished under it. */
export const MAX_LOST_ATTEMPTS = 3;
const PROGRESS_INTERVAL_MS = 200;
/** A solve that ends sooner is not worth the reads of watching it. */
const UNWATCHED_MS = 50;
const STORAGE_RETRY_MS = 500;

/** One worker's try at one job: claim it, solve it, and end it or hand it back. */
export class Attempt {
  private readonly runId = randomUUID();
  private readonly stopSolving = new AbortController();
  private progress: Progress | null = null;

  constructor(
    private readonly id: string,
    private readonly store: JobStore,
    private readonly log: Logger,
    /** Aborts when the process must go. */
    private readonly shutdown: AbortSignal,
  ) {}

  async run(lastSeen: JobRecord, thread: SolverThread): Promise<"done" | "handedBack"> {
    const record = await this.persist(() => this.store.update(this.id, (current) => this.claim(current), { lastSeen }));
    if (record?.runId !== this.runId) return "done";

    const solving = new AbortController();
    let helpers: Promise<void>[] = [];
    const helpersTimer = setTimeout(() => {
      helpers = [this.obeyRecord(solving.signal), this.publishProgress(solving.signal)];
    }, UNWATCHED_MS);
    let solved: Solved | undefined;
    let error: JobError | undefined;
    try {
      solved = await this.solve(record, thread);
    } catch (cause) {
      error = toJobError(cause);
      if (!this.shutdown.aborted) this.log.error({ err: cause }, "solve failed");
    }
    clearTimeout(helpersTimer);
    solving.abort("solved");
    await Promise.all(helpers);

    if (!solved && this.shutdown.aborted) {
      await this.updateOwn(handedBack);
      return "handedBack";
    }
    await this.persist(() => this.end(record, solved, error));
    return "done";
  }

  private claim(record: JobRecord): JobRecord | undefined {
    const { job } = record;
    // The record is already ours if a write that timed out landed after all.
    if (hasEnded(job) || record.runId === this.runId) return undefined;
    if (job.cancelRequested) return ended(record, { status: "cancelled" });
    const lostAttempts = record.lostAttempts + (job.status === "running" ? 1 : 0);
    if (lostAttempts >= MAX_LOST_ATTEMPTS) {
      const message = `Its worker died ${lostAttempts} times while solving it. It may need more memory than a worker has.`;
      return ended({ ...record, lostAttempts }, { status: "failed", error: { code: "workerLost", message } });
    }
    return withJob(
      { ...record, lostAttempts, runId: this.runId },
      { status: "running", startedAt: new Date().toISOString(), attempts: job.attempts + 1, progress: null },
    );
  }

  private async solve({ job, hasBaseResult }: JobRecord, thread: SolverThread): Promise<Solved> {
    const read = async (name: DocumentName): Promise<Buffer> => {
      const document = await this.persist(() => this.store.backend.readDocument(this.id, name));
      if (!document) throw new DamagedError(`The stored ${name} of job ${this.id} is missing.`);
      return document;
    };
    const scenarioJson = await read("scenario");
    const baseResultJson = hasBaseResult ? await read("baseResult") : undefined;
    const onProgress = (progress: Progress): void => {
      this.progress = progress;
    };
    return thread.solve(
      { scenarioJson, baseResultJson, options: job.options },
      { signal: this.stopSolving.signal, onProgress },
    );
  }

  private end(lastSeen: JobRecord, solved: Solved | undefined, error: JobError | undefined): Promise<unknown> {
    const summary = solved?.summary;
    const { outcome: _, ...standing } = summary ?? {};
    const progress = summary ? ({ ...this.progress, phase: "finished", ...standing } as Progress) : this.progress;
    const ending: Ending = summary ? { status: "completed", summary } : { status: "failed", error };
    return this.updateOwn(
      (record) =>
        ended(withJob(record, { progress }), record.job.cancelRequested ? { status: "cancelled", summary } : ending),
      { documents: solved && { result: solved.resultJson }, lastSeen },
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

  /** Only the newest attempt may write, which is why a job ends once and has one result. */
  private updateOwn(change: (record: JobRecord) => JobRecord, options?: UpdateOptions): Promise<unknown> {
    return this.store.update(this.id, (record) => (record.runId === this.runId ? change(record) : undefined), options);
  }

  /** Tries until storage is back, so that an outage or a full disk costs no finished solve. */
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

/** A cancelled job ends here, since there may be no other worker to end it. */
function handedBack(record: JobRecord): JobRecord {
  if (record.job.cancelRequested) return ended(record, { status: "cancelled" });
  return withJob({ ...record, runId: undefined }, { status: "queued", progress: null });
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
