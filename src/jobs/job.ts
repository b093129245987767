import { z } from "zod";
import { progressSchema, resultSchema } from "../parts/common/result.js";
import { optionsSchema } from "../scenario/options.js";

export const MAX_PRIORITY = 1000;
const MAX_LABELS = 32;

const time = z.iso.datetime();

export const statusSchema = z
  .enum(["queued", "running", "completed", "failed", "cancelled"])
  .meta({ id: "JobStatus", description: "An infeasible scenario is a completed job; failed means the service broke." });

export const labelsSchema = z
  .record(z.string(), z.string().max(500))
  .refine((labels) => Object.keys(labels).length <= MAX_LABELS, `Must have at most ${MAX_LABELS} labels.`)
  .refine(
    (labels) => Object.keys(labels).every((name) => /^[^=]{1,100}$/su.test(name)),
    'Each name must have 1 to 100 characters and no "=".',
  )
  .meta({ id: "Labels", description: `Up to ${MAX_LABELS} names with text values, to find the job by.` });

export const prioritySchema = z
  .int()
  .min(-MAX_PRIORITY)
  .max(MAX_PRIORITY)
  .describe("Among one key's jobs, higher starts first; equals start in order of arrival. Default 0.");

const deliverySchema = z
  .object({
    url: z.string().describe("Where the event goes."),
    status: z.enum(["pending", "delivered", "failed"]).describe("pending until a 2xx answer or the last attempt."),
    attempts: z.int().describe("Attempts begun so far."),
    lastAttemptAt: time.nullable().describe("When the last attempt began."),
    lastStatusCode: z.int().nullable().describe("The receiver's last HTTP status. Null if it gave none."),
    lastError: z.string().nullable().describe("Why the last attempt failed."),
    nextAttemptAt: time.nullable().describe("Null while the job has not ended, and once delivery has."),
    warnings: z.array(z.string()).optional().describe("What is odd or weak about its secret."),
  })
  .meta({ id: "WebhookDelivery", description: "How the delivery of the job's event stands." });

const jobErrorSchema = z
  .object({
    code: z
      .enum(["solverCrashed", "outOfMemory", "workerLost", "storageDamaged", "badInput"])
      .describe("The kind of failure."),
    message: z.string().describe("In plain words."),
  })
  .meta({ id: "JobError", description: "Why a job failed." });

export const jobSummarySchema = z
  .object({
    id: z.string().describe("The job's id."),
    status: statusSchema,
    createdAt: time.describe("When it was accepted."),
    startedAt: time.nullable().describe("When its last attempt began."),
    finishedAt: time.nullable().describe("When it ended."),
    attempts: z.int().describe("How often a worker has started it."),
    priority: prioritySchema,
    labels: labelsSchema,
    options: optionsSchema,
    baseJobId: z.string().optional().describe("For a variant or an explanation: the job that it was made from."),
    commitmentFrom: z.string().optional().describe("For a re-dispatch: the job whose commitment it has."),
    stateFrom: z.string().optional().describe("The job whose state it goes on from."),
    batchId: z.string().optional().describe("For a case: its batch."),
    caseIndex: z.int().optional().describe("For a case: its place among its batch's cases, from 0."),
    waitingFor: z.string().optional().describe("Why a job whose solve has ended still shows as running."),
    cancelRequested: z.boolean().describe("True once a cancel has been accepted."),
    progress: progressSchema.nullable().describe("The solver's last report. Null before the first."),
    summary: resultSchema
      .pick({ outcome: true, totalCost: true, lowerBound: true, gap: true })
      .meta({ id: "ResultSummary", description: "The result's headline, once there is a result." })
      .optional(),
    webhook: deliverySchema.optional(),
    error: jobErrorSchema.optional(),
  })
  .meta({ id: "JobSummary", description: "A job without its result." });

export const jobSchema = jobSummarySchema
  .extend({ result: resultSchema.optional() })
  .meta({ id: "Job", description: "A job, with its result once there is one." });

export type JobStatus = z.infer<typeof statusSchema>;
export type JobError = z.infer<typeof jobErrorSchema>;
export type JobSummary = z.infer<typeof jobSummarySchema>;
export type Job = z.infer<typeof jobSchema>;
export type Delivery = z.infer<typeof deliverySchema>;

export function hasEnded({ status }: Pick<JobSummary, "status">): boolean {
  return status !== "queued" && status !== "running";
}
