import type { FastifyReply, FastifyRequest } from "fastify";
import type { Registry } from "prom-client";
import { z } from "zod";
import { UnavailableError } from "../../jobs/backend.js";
import type { BatchDesk } from "../../jobs/batches/desk.js";
import { type JobDesk, Refusal } from "../../jobs/desk.js";
import { hasEnded } from "../../jobs/job.js";
import type { JobRecord } from "../../jobs/record.js";
import type { WebhookGuard } from "../../jobs/webhooks/guard.js";
import { type ApiKey, ownerOf } from "../access.js";
import type { HeldDocuments } from "../held-documents.js";
import { HttpProblem } from "../problem.js";
import { type Json, loanOf, type Replies } from "../replies.js";
import type { OpenStreams } from "../streams.js";
import type { BodyLimits } from "../tasks/json.js";
import type { TaskRunner } from "../tasks/task-runner.js";

const LONGEST_WAIT_SECONDS = 3600;

export interface Services {
  desk: JobDesk;
  batches: BatchDesk;
  guard: WebhookGuard;
  registry: Registry;
  /** Aborts when the process begins to shut down. */
  stopping: AbortSignal;
}

export interface ApiOptions {
  apiKeys: ApiKey[];
  /** The hosts that are served besides loopback. Left out, any is. */
  hostNames?: string[];
  publicUrl?: string;
  requestsPerMinute: number;
  maxOpenStreams: number;
  /** How long an upload or a download may stand still. */
  stallSeconds: number;
  limits: BodyLimits;
}

export interface Context {
  services: Services;
  options: ApiOptions;
  streams: OpenStreams;
  tasks: TaskRunner;
  documents: HeldDocuments;
  replies: Replies;
}

export const jobParams = z.object({ id: z.string().describe("The job's id.") });
export const noQuery = z.strictObject({});
export const waitSeconds = z.coerce
  .number()
  .min(0)
  .max(LONGEST_WAIT_SECONDS)
  .optional()
  .describe("Answers when it ends or this many seconds pass, whichever is first.");

/** The caller's job that the path names. */
export async function findJob({ services }: Context, request: FastifyRequest): Promise<JobRecord> {
  const record = await services.desk.get(ownerOf(request), (request.params as { id: string }).id);
  request.log = request.log.child({ jobId: record.job.id });
  return record;
}

export async function waitForJob(
  { services, streams }: Context,
  reply: FastifyReply,
  record: JobRecord,
  seconds: number | undefined,
): Promise<JobRecord> {
  loanOf(reply.request).release();
  if (!seconds || hasEnded(record.job)) return record;
  return services.desk.waitForEnd(record, streams.hold(reply, seconds));
}

/** A Job as JSON. The stored result is spliced in as it is, so its size costs no parsing. */
export async function jobJson({ documents, replies }: Context, reply: FastifyReply, record: JobRecord): Promise<Json> {
  const summary = JSON.stringify(record.job);
  if (!record.job.summary) return summary;
  const result = await documents.read(reply.request, record, "result");
  return replies.document(reply, result, `${summary.slice(0, -1)},"result":`, "}");
}

/** The same after a wait, for a request that has taken effect: if the wait fails, the reply must still say so. */
export async function jobJsonAfterWait(
  context: Context,
  reply: FastifyReply,
  record: JobRecord,
  seconds: number | undefined,
): Promise<Json> {
  try {
    return await jobJson(context, reply, await waitForJob(context, reply, record, seconds));
  } catch (error) {
    if (!isPassing(error)) throw error;
    return JSON.stringify(record.job);
  }
}

/** Whether an error is a limit or an outage, rather than a fault of the service. */
export function isPassing(error: unknown): boolean {
  return [HttpProblem, Refusal, UnavailableError].some((kind) => error instanceof kind);
}
