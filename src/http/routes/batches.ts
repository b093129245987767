import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { type Batch, batchHeadSchema, batchSchema } from "../../jobs/batches/batch.js";
import { unpack } from "../../jobs/documents.js";
import type { JobRecord } from "../../jobs/record.js";
import { ownerOf } from "../access.js";
import { batchPageSchema, batchRequestSchema, deletionSchema } from "../bodies.js";
import { type Context, isPassing, noQuery, waitForJob, waitSeconds } from "./context.js";
import { documented, JOB_PROBLEMS, jsonBody, jsonReply, problemReplies, V1_PROBLEMS } from "./describe.js";
import { batchExamples } from "./examples.js";
import { deleteMatching, filterQuery, listPage, listQuery } from "./lists.js";
import { acceptedReply, idempotencyHeaders } from "./submit.js";
import { storeBatch } from "./submit-batch.js";

const CANCEL_WAIT_SECONDS = 5;
const tags = ["batches"];

export const waitQuery = z.strictObject({ wait: waitSeconds });
export const onBatch = {
  tags,
  params: z.object({ id: z.string().describe("The batch's id.") }),
  querystring: noQuery,
};

/** The caller's batch that the path names. */
export async function findBatch({ services }: Context, request: FastifyRequest): Promise<JobRecord> {
  const record = await services.desk.get(ownerOf(request), (request.params as { id: string }).id, "batches");
  request.log = request.log.child({ batchId: record.job.id });
  return record;
}

export async function batchOf(
  { services, documents }: Context,
  request: FastifyRequest,
  record: JobRecord,
): Promise<Batch> {
  const caseIds = await unpack(await documents.bytes(request, record, "caseIds"));
  return services.batches.withCases(record, JSON.parse(caseIds.toString()));
}

export function batchRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();
  const { services } = context;
  const listProblems = { ...V1_PROBLEMS, ...problemReplies(503) };

  /** For a request that has taken effect: if the wait fails, the reply must still say so. */
  const afterWait = async (reply: FastifyReply, record: JobRecord, seconds: number | undefined): Promise<Batch> => {
    const latest = await waitForJob(context, reply, record, seconds).catch((error) => {
      if (isPassing(error)) return record;
      throw error;
    });
    return batchOf(context, reply.request, latest);
  };

  routes.post(
    "/v1/batches",
    {
      schema: {
        operationId: "submitBatch",
        tags,
        summary: "Submit many cases of one scenario",
        description: "Checks every case, and then queues all of them or none. Each runs as an ordinary job.",
        querystring: z.strictObject({ wait: waitSeconds.meta({ examples: [30] }) }),
        headers: idempotencyHeaders,
        ...documented(
          { 202: acceptedReply("batch", batchSchema), ...V1_PROBLEMS, ...problemReplies(409, 413, 422, 503) },
          jsonBody(batchRequestSchema, batchExamples),
        ),
      },
    },
    async (request, reply) => {
      const { record, isRepeat } = await storeBatch(context, request);
      request.log = request.log.child({ batchId: record.job.id });
      if (isRepeat) reply.header("idempotent-replayed", "true");
      const batch = await afterWait(reply, record, request.query.wait);
      return reply.code(202).header("location", `/v1/batches/${batch.id}`).send(batch);
    },
  );

  routes.get(
    "/v1/batches",
    {
      schema: {
        operationId: "listBatches",
        tags,
        summary: "List batches",
        description: "Newest first, without their cases.",
        querystring: listQuery,
        ...documented({ 200: jsonReply("A page of batches.", batchPageSchema), ...listProblems }),
      },
    },
    async (request) => {
      const { records, nextCursor } = await listPage(context, ownerOf(request), "batches", request.query);
      return { items: await Promise.all(records.map((record) => services.batches.head(record))), nextCursor };
    },
  );

  routes.delete(
    "/v1/batches",
    {
      schema: {
        operationId: "deleteBatches",
        tags,
        summary: "Delete many batches",
        description: "All that a list with the same filters shows. It needs at least one filter.",
        querystring: filterQuery,
        ...documented({ 200: jsonReply("They are gone.", deletionSchema), ...listProblems }),
      },
    },
    (request) => deleteMatching(context, ownerOf(request), "batches", request.query),
  );

  routes.get(
    "/v1/batches/:id",
    {
      schema: {
        ...onBatch,
        operationId: "getBatch",
        summary: "Get a batch",
        description: "With each case's status and figures, and the summary once all have ended.",
        querystring: waitQuery,
        ...documented({ 200: jsonReply("The batch.", batchSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) =>
      batchOf(
        context,
        request,
        await waitForJob(context, reply, await findBatch(context, request), request.query.wait),
      ),
  );

  routes.get(
    "/v1/batches/:id/status",
    {
      schema: {
        ...onBatch,
        operationId: "getBatchStatus",
        summary: "Get a batch without its cases",
        description: "It costs the same for any number of cases, so poll this one.",
        querystring: waitQuery,
        ...documented({ 200: jsonReply("The batch.", batchHeadSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) =>
      services.batches.head(await waitForJob(context, reply, await findBatch(context, request), request.query.wait)),
  );

  routes.post(
    "/v1/batches/:id/cancel",
    {
      schema: {
        ...onBatch,
        operationId: "cancelBatch",
        summary: "Cancel a batch",
        description: `Cancels each case that has not ended. The reply waits up to ${CANCEL_WAIT_SECONDS} s for those that run.`,
        ...documented({ 200: jsonReply("The batch.", batchSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) =>
      afterWait(reply, await services.batches.cancel(await findBatch(context, request)), CANCEL_WAIT_SECONDS),
  );

  routes.delete(
    "/v1/batches/:id",
    {
      schema: {
        ...onBatch,
        operationId: "deleteBatch",
        summary: "Delete a batch",
        description: "Removes it with all its cases. Those that run are stopped, and no event is sent.",
        ...documented({ 204: { description: "It is gone." }, ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => {
      await services.desk.remove(await findBatch(context, request));
      return reply.code(204).send();
    },
  );

  routes.post(
    "/v1/batches/:id/webhook/resend",
    {
      schema: {
        ...onBatch,
        operationId: "resendBatchWebhook",
        summary: "Send an ended batch's event again",
        description: "With the same webhook-id and a fresh series of retries.",
        ...documented({
          202: jsonReply("The event is due.", batchHeadSchema),
          ...JOB_PROBLEMS,
          ...problemReplies(409),
        }),
      },
    },
    async (request, reply) => {
      const record = await services.desk.resendWebhook(await findBatch(context, request));
      return reply.code(202).send(await services.batches.head(record));
    },
  );
}
