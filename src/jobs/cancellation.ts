import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { UnavailableError } from "./backend.js";
import { hasEnded } from "./job.js";
import { ended, type JobRecord, skipDamaged, withJob } from "./record.js";
import { readSolveRequest } from "./solve-request.js";
import type { JobStore } from "./store.js";
import { type Solved, SolverThread } from "./threads/solver-thread.js";
import { logChoreFailure } from "./ticker.js";
import { SharedWork, Turns } from "./turns.js";

/**
 * How often storage, while it answers reads, must refuse a cancelled job's result before the job ends without it. Once is
 * not enough: the connection for large documents may be a second behind the others in coming back.
 */
export const REFUSALS_AFTER_CANCEL = 4;
const REFUSAL_PAUSE_MS = 500;

/** Cancels jobs, and ends those that no worker will: any process can, so a cancel needs no worker to be alive. */
export class Canceller {
  private readonly endings = new SharedWork<void>();
  private readonly reports = new Turns();

  constructor(
    private readonly store: JobStore,
    private readonly log: Logger,
    private readonly solverMemoryMb: number,
  ) {}

  /** Ends a job that has not begun at once. Any other is marked, and ends shortly. */
  async cancel(id: string): Promise<JobRecord | undefined> {
    const record = await this.store.update(id, (current) => {
      if (hasEnded(current.job) || current.job.cancelRequested) return undefined;
      const marked = withJob(current, { cancelRequested: true });
      const hasBegun = current.job.status === "running" || current.windowDocuments;
      return hasBegun ? marked : ended(marked, { status: "cancelled" });
    });
    if (record) this.endIfAbandoned(record);
    return record;
  }

  /** For a worker that dies after the cancel. */
  async sweep(): Promise<void> {
    for (const id of await this.store.backend.upTo("running", Date.now(), Infinity)) {
      const record = await this.store.read(id).catch(skipDamaged);
      if (record) this.endIfAbandoned(record);
    }
  }

  private endIfAbandoned(record: JobRecord): void {
    const { job } = record;
    if (!job.cancelRequested || hasEnded(job)) return;
    const end = async (): Promise<void> => {
      if (job.status === "running" && (await this.store.backend.isInHand(job.id))) return;
      if ((await this.store.read(job.id))?.revision !== record.revision) return;
      const solved = record.windowDocuments ? await this.reports.take(() => this.reportWindows(record)) : undefined;
      if (!solved || !(await this.tryToEndWith(record, solved))) await this.endAsLeft(record);
    };
    void this.endings.join(job.id, () => end().catch((error) => logChoreFailure(error, this.log)));
  }

  /** Gives false if storage has no room for the result, and throws if it is away. */
  private async tryToEndWith(record: JobRecord, solved: Solved): Promise<boolean> {
    for (let refusals = 1; ; refusals++) {
      try {
        await this.endAsLeft(record, solved);
        return true;
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
      }
      await this.store.read(record.job.id);
      if (refusals === REFUSALS_AFTER_CANCEL) return false;
      await sleep(REFUSAL_PAUSE_MS);
    }
  }

  /** Does nothing if the job has changed since, for then someone else has it in hand. */
  private async endAsLeft({ job, revision }: JobRecord, solved?: Solved): Promise<void> {
    const ending = { status: "cancelled", summary: solved?.summary } as const;
    await this.store.update(
      job.id,
      (current) =>
        current.revision === revision ? ended({ ...current, figures: solved?.figures }, ending) : undefined,
      { documents: { result: solved?.resultJson } },
    );
  }

  /** The verified result of the windows that a rolling horizon had finished. */
  private async reportWindows(record: JobRecord): Promise<Solved | undefined> {
    const thread = new SolverThread({ memoryMb: this.solverMemoryMb });
    try {
      return await thread.solve(await readSolveRequest(this.store, record));
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      this.log.error({ jobId: record.job.id, err: error }, "finished windows not reported");
      return undefined;
    } finally {
      await thread.close();
    }
  }
}
