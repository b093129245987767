import { z } from "zod";
import { batchHeadSchema, headOf, NO_CASES } from "../batches/batch.js";
import { jobSummarySchema } from "../job.js";
import type { JobRecord } from "../record.js";
import { signerFor } from "./secret.js";

export const eventSchema = z
  .object({
    type: z.enum(["job.completed", "job.failed", "job.cancelled"]).describe("How the job ended."),
    timestamp: z.iso.datetime().describe("When it ended."),
    data: jobSummarySchema
      .omit({ webhook: true })
      .extend({
        jobUrl: z.string().describe("Where to GET the job."),
        resultUrl: z.string().nullable().describe("Where to GET its result. Null if it has none."),
      })
      .describe("The job, without its result."),
  })
  .meta({ id: "JobEvent", description: "Sent to a job's webhook when it ends." });

export const batchEventSchema = z
  .object({
    type: z.enum(["batch.completed", "batch.cancelled"]).describe("How the batch ended."),
    timestamp: z.iso.datetime().describe("When it ended."),
    data: batchHeadSchema
      .omit({ webhook: true })
      .extend({ batchUrl: z.string().describe("Where to GET the batch, with its cases.") })
      .describe("The batch, without its cases."),
  })
  .meta({ id: "BatchEvent", description: "Sent to a batch's webhook once all its cases have ended." });

/** The request for an ended job. Its body and id are the same on every attempt. */
export function eventRequest(
  record: JobRecord,
  defaultSecret: string | undefined,
): { body: string; headers: Record<string, string> } {
  const { job, webhook, batch } = record;
  if (!webhook) throw new Error(`Job ${job.id} has no webhook.`);
  const type = `${batch ? "batch" : "job"}.${job.status}`;
  const body = JSON.stringify({ type, timestamp: job.finishedAt, data: eventData(record, webhook.baseUrl) });
  const now = new Date();
  const secret = webhook.secret ?? defaultSecret;
  const signature = secret && signerFor(secret)?.sign(webhook.eventId, now, body);
  const headers = {
    "content-type": "application/json",
    "user-agent": "gridcommit",
    "webhook-id": webhook.eventId,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    ...(signature ? { "webhook-signature": signature } : {}),
  };
  return { body, headers };
}

function eventData(record: JobRecord, baseUrl: string): object {
  const { job, batch } = record;
  if (batch) {
    return {
      ...headOf(record, batch.counts ?? NO_CASES),
      webhook: undefined,
      batchUrl: `${baseUrl}/v1/batches/${job.id}`,
    };
  }
  const jobUrl = `${baseUrl}/v1/jobs/${job.id}`;
  return { ...job, webhook: undefined, jobUrl, resultUrl: job.summary ? `${jobUrl}/result` : null };
}
