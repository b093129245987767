import type { Logger } from "pino";
import { NO_FIGURES, summarizeCases } from "../../schedule/batch.js";
import type { Canceller } from "../cancellation.js";
import { found } from "../desk.js";
import { hasEnded } from "../job.js";
import { ended, type JobRecord, skipDamaged, withJob } from "../record.js";
import type { JobStore } from "../store.js";
import { logChoreFailure } from "../ticker.js";
import { type Batch, type BatchHead, type CaseCounts, headOf, NO_CASES, tally } from "./batch.js";
import { type CaseRow, caseCountOf, caseIdOf, takesCases } from "./cases.js";

const BATCHES_A_SWEEP = 200;

/**
 * Follows batches through their cases. A batch's state is worked out afresh from theirs and written by compare and swap,
 * so any process may do it any number of times, and the batch still ends once.
 */
export class BatchDesk {
  private sweepOffset = 0;

  constructor(
    private readonly store: JobStore,
    private readonly canceller: Canceller,
    log: Logger,
  ) {
    store.onWrite((before, { parentId, job }) => {
      if (parentId && job.status !== before.job.status)
        this.advance(parentId).catch((error) => logChoreFailure(error, log));
    });
  }

  async head(batch: JobRecord): Promise<BatchHead> {
    return headOf(batch, batch.batch?.counts ?? (await this.countCases(batch)));
  }

  async withCases(batch: JobRecord, caseIds: string[]): Promise<Batch> {
    const rows = await this.rowsOf(batch);
    const cases = rows.map((row, index) => ({ id: caseIds[index], jobId: caseIdOf(batch.job.id, index), ...row }));
    return { ...headOf(batch, tally(rows)), cases };
  }

  /** One write cancels all the cases that have not begun. Each other is cancelled as a job is. */
  async cancel({ job }: JobRecord): Promise<JobRecord> {
    const marked = await this.store.update(job.id, (current) => {
      if (!current.batch || !takesCases(current)) return undefined;
      const batch = { ...current.batch, cancelledAt: new Date().toISOString() };
      return withJob({ ...current, batch }, { cancelRequested: true });
    });
    await this.cancelBegunCases(found(marked, "batches"));
    return found(await this.advance(job.id), "batches");
  }

  /** For a process that died between a case's last write and its batch's, or in the middle of a cancel. */
  async sweep(): Promise<void> {
    const ids = await this.store.backend.upTo("openBatch", Date.now(), Infinity);
    if (this.sweepOffset >= ids.length) this.sweepOffset = 0;
    const due = ids.slice(this.sweepOffset, this.sweepOffset + BATCHES_A_SWEEP);
    this.sweepOffset += BATCHES_A_SWEEP;
    for (const id of due) {
      const batch = await this.advance(id).catch(skipDamaged);
      if (batch) await this.cancelBegunCases(batch).catch(skipDamaged);
    }
  }

  private async cancelBegunCases({ job }: JobRecord): Promise<void> {
    if (!job.cancelRequested || hasEnded(job)) return;
    for (const [index, row] of await this.store.backend.caseRows(job.id)) {
      if (hasEnded(row)) continue;
      const record = await this.canceller.cancel(caseIdOf(job.id, index));
      // A case whose record was lost reads as cancelled already, but its row stays open until that is written.
      if (record?.revision === 0) await this.store.update(record.job.id, (now) => (now.revision ? undefined : now));
    }
  }

  private async advance(id: string): Promise<JobRecord | undefined> {
    const seen = await this.store.backend.read(id);
    if (!seen?.batch || hasEnded(seen.job)) return seen;
    const counts = await this.countCases(seen);
    const isOver = counts.queued + counts.running === 0;
    const hasBegun = counts.running + counts.completed + counts.failed > 0;
    if (!isOver && (!hasBegun || seen.job.status === "running")) return seen;

    const summary = isOver ? summarizeCases(await this.rowsOf(seen)) : undefined;
    return this.store.update(id, (current) => {
      const { job, batch } = current;
      if (!batch || hasEnded(job) || current.position !== seen.position) return undefined;
      const startedAt = job.startedAt ?? (hasBegun ? new Date().toISOString() : null);
      if (!isOver) return withJob(current, { status: "running", startedAt });
      const final = withJob({ ...current, batch: { ...batch, counts, summary } }, { startedAt });
      return ended(final, { status: job.cancelRequested ? "cancelled" : "completed" });
    });
  }

  private async countCases(batch: JobRecord): Promise<CaseCounts> {
    const counts = { ...NO_CASES, ...(await this.store.backend.caseCounts(batch.job.id)) };
    const untouchedCount = Object.values(counts).reduce((left, count) => left - count, caseCountOf(batch));
    counts[untouchedRow(batch).status] += untouchedCount;
    return counts;
  }

  private async rowsOf(batch: JobRecord): Promise<CaseRow[]> {
    const rows = await this.store.backend.caseRows(batch.job.id);
    return Array.from({ length: caseCountOf(batch) }, (_, index) => rows.get(index) ?? untouchedRow(batch));
  }
}

function untouchedRow(batch: JobRecord): CaseRow {
  return { status: takesCases(batch) ? "queued" : "cancelled", ...NO_FIGURES };
}
