import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { jobSchema, jobSummarySchema } from "../../jobs/job.js";
import { ownerOf } from "../access.js";
import { deletionSchema, jobPageSchema } from "../bodies.js";
import { sendJson } from "../replies.js";
import {
  type Context,
  findJob,
  jobJson,
  jobJsonAfterWait,
  jobParams,
  noQuery,
  waitForJob,
  waitSeconds,
} from "./context.js";
import { documented, JOB_PROBLEMS, jsonReply, problemReplies, V1_PROBLEMS } from "./describe.js";
import { deleteMatching, filterQuery, listPage, listQuery } from "./lists.js";

const CANCEL_WAIT_SECONDS = 5;

export function jobRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();
  const { services } = context;
  const onJob = { tags: ["jobs"], params: jobParams, querystring: noQuery };

  routes.get(
    "/v1/jobs",
    {
      schema: {
        operationId: "listJobs",
        tags: ["jobs"],
        summary: "List jobs",
        description: "Newest first, without results. Jobs that come or go between pages move no other.",
        querystring: listQuery,
        ...documented({ 200: jsonReply("A page of jobs.", jobPageSchema), ...V1_PROBLEMS, ...problemReplies(503) }),
      },
    },
    async (request) => {
      const { records, nextCursor } = await listPage(context, ownerOf(request), "jobs", request.query);
      return { items: records.map(({ job }) => job), nextCursor };
    },
  );

  routes.delete(
    "/v1/jobs",
    {
      schema: {
        operationId: "deleteJobs",
        tags: ["jobs"],
        summary: "Delete many jobs",
        description:
          "All that a list with the same filters shows, each as if deleted alone. It needs at least one filter.",
        querystring: filterQuery,
        ...documented({ 200: jsonReply("They are gone.", deletionSchema), ...V1_PROBLEMS, ...problemReplies(503) }),
      },
    },
    (request) => deleteMatching(context, ownerOf(request), "jobs", request.query),
  );

  routes.get(
    "/v1/jobs/:id",
    {
      schema: {
        ...onJob,
        operationId: "getJob",
        summary: "Get a job",
        description: "With its result, once there is one.",
        querystring: z.strictObject({ wait: waitSeconds }),
        ...documented({ 200: jsonReply("The job.", jobSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => {
      const record = await waitForJob(context, reply, await findJob(context, request), request.query.wait);
      return sendJson(reply, await jobJson(context, reply, record));
    },
  );

  routes.post(
    "/v1/jobs/:id/cancel",
    {
      schema: {
        ...onJob,
        operationId: "cancelJob",
        summary: "Cancel a job",
        description:
          "A queued job never runs. A running one stops and keeps its best schedule; the reply waits up to " +
          `${CANCEL_WAIT_SECONDS} s for that. A job that has ended stays as it is.`,
        ...documented({ 200: jsonReply("The job.", jobSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => {
      const record = await services.desk.cancel(await findJob(context, request));
      return sendJson(reply, await jobJsonAfterWait(context, reply, record, CANCEL_WAIT_SECONDS));
    },
  );

  routes.delete(
    "/v1/jobs/:id",
    {
      schema: {
        ...onJob,
        operationId: "deleteJob",
        summary: "Delete a job",
        description: "Removes it with its scenario and result. A running job is stopped, and no event is sent.",
        ...documented({ 204: { description: "It is gone." }, ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => {
      await services.desk.remove(await findJob(context, request));
      return reply.code(204).send();
    },
  );

  routes.post(
    "/v1/jobs/:id/webhook/resend",
    {
      schema: {
        ...onJob,
        operationId: "resendWebhook",
        summary: "Send an ended job's event again",
        description: "With the same webhook-id and a fresh series of retries.",
        ...documented({
          202: jsonReply("The event is due.", jobSummarySchema),
          ...JOB_PROBLEMS,
          ...problemReplies(409),
        }),
      },
    },
    async (request, reply) => {
      const { job } = await services.desk.resendWebhook(await findJob(context, request));
      return reply.code(202).send(job);
    },
  );
}
