import { Readable } from "node:stream";
import type { FastifyInstance } from "fastify";
import { UnavailableError } from "../../jobs/backend.js";
import type { JobSummary } from "../../jobs/job.js";
import type { JobRecord } from "../../jobs/record.js";
import { type Context, findJob, jobParams, noQuery } from "./context.js";
import { documented, JOB_PROBLEMS, textReply } from "./describe.js";

/** Proxies close a stream that stays silent. */
const LONGEST_SILENCE_MS = 15_000;

export function eventRoutes(app: FastifyInstance, context: Context): void {
  app.get(
    "/v1/jobs/:id/events",
    {
      exposeHeadRoute: false,
      schema: {
        operationId: "streamJobEvents",
        tags: ["jobs"],
        summary: "Follow a job",
        description:
          "Server-sent events. `status` carries a JobSummary, first the present one and last the final one; " +
          "`progress` carries a Progress; `deleted` ends the stream of a job that is gone. " +
          "If the stream ends in any other way, connect again.",
        params: jobParams,
        querystring: noQuery,
        ...documented({ 200: textReply("The stream.", "text/event-stream"), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => {
      const { job } = await findJob(context, request);
      const records = context.services.desk.store.watch(job.id, context.streams.hold(reply));
      reply.type("text/event-stream").header("cache-control", "no-cache").header("x-accel-buffering", "no");
      return reply.send(Readable.from(toEvents(records), { objectMode: false }));
    },
  );
}

async function* toEvents(records: AsyncIterable<JobRecord | undefined>): AsyncGenerator<string> {
  let last: JobSummary | undefined;
  let lastSentMs = 0;
  try {
    for await (const record of records) {
      const silence = Date.now() - lastSentMs > LONGEST_SILENCE_MS ? ": waiting\n\n" : "";
      const text = (record ? eventsBetween(last, record.job) : event("deleted", {})) || silence;
      last = record?.job;
      if (text === "") continue;
      lastSentMs = Date.now();
      yield text;
    }
  } catch (error) {
    if (!(error instanceof UnavailableError)) throw error;
    yield `: ${error.message}\n\n`;
  }
}

function eventsBetween(before: JobSummary | undefined, job: JobSummary): string {
  const hasProgressed = before && job.progress && JSON.stringify(job.progress) !== JSON.stringify(before.progress);
  const hasMoved = job.status !== before?.status || job.attempts !== before.attempts;
  return (hasProgressed ? event("progress", job.progress) : "") + (hasMoved ? event("status", job) : "");
}

function event(name: string, data: unknown): string {
  return `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;
}
