import { z } from "zod";
import { type BatchSummary, batchSummarySchema, caseFiguresSchema, summarizeCases } from "../../schedule/batch.js";
import { type JobStatus, jobSummarySchema, statusSchema } from "../job.js";
import type { JobRecord } from "../record.js";

const countsSchema = z
  .object({ queued: z.int(), running: z.int(), completed: z.int(), failed: z.int(), cancelled: z.int() })
  .meta({ id: "CaseCounts", description: "How many cases have each status." });

const caseSchema = z
  .object({
    id: z.string().describe("As it was sent."),
    jobId: z.string().describe("The case is a job: every route under /v1/jobs/{id} serves it."),
    status: statusSchema,
    ...caseFiguresSchema.shape,
  })
  .meta({ id: "BatchCase", description: "How one case of a batch stands." });

export const batchHeadSchema = jobSummarySchema
  .pick({
    createdAt: true,
    finishedAt: true,
    priority: true,
    labels: true,
    options: true,
    commitmentFrom: true,
    stateFrom: true,
    cancelRequested: true,
    webhook: true,
    error: true,
  })
  .extend({
    id: z.string().describe("The batch's id."),
    status: statusSchema,
    startedAt: z.iso.datetime().nullable().describe("When its first case began."),
    counts: countsSchema,
    summary: batchSummarySchema.optional(),
  })
  .meta({ id: "BatchHead", description: "A batch without its cases. It completes even if cases fail." });

export const batchSchema = batchHeadSchema
  .extend({ cases: z.array(caseSchema).describe("In the order sent.") })
  .meta({ id: "Batch", description: "Many cases of one scenario. It has a summary once all have ended." });

export type CaseCounts = z.infer<typeof countsSchema>;
export type BatchHead = z.infer<typeof batchHeadSchema>;
export type Batch = z.infer<typeof batchSchema>;

export function headOf({ job, batch }: JobRecord, counts: CaseCounts): BatchHead {
  const { attempts: _attempts, progress: _progress, ...shared } = job;
  return { ...shared, counts, summary: batch?.summary && withOverScheduled(batch.summary) };
}

/** A summary that was stored without `overScheduled` has those figures in the place of the figures over all cases. */
function withOverScheduled(summary: BatchSummary): BatchSummary {
  if (summary.overScheduled) return summary;
  const { casesWithSchedule, casesLeftOut, ...overScheduled } = summary;
  return { ...(casesLeftOut > 0 ? summarizeCases([]) : summary), casesWithSchedule, casesLeftOut, overScheduled };
}

export const NO_CASES: CaseCounts = { queued: 0, running: 0, completed: 0, failed: 0, cancelled: 0 };

export function tally(cases: { status: JobStatus }[]): CaseCounts {
  const counts = { ...NO_CASES };
  for (const { status } of cases) counts[status]++;
  return counts;
}
