import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import type { Batch } from "../../jobs/batches/batch.js";
import { Refusal } from "../../jobs/desk.js";
import { pack } from "../../jobs/documents.js";
import { hasEnded } from "../../jobs/job.js";
import type { JobRecord } from "../../jobs/record.js";
import type { TableName } from "../../reports/table-names.js";
import { ownerOf } from "../access.js";
import { loanOf } from "../replies.js";
import { batchOf, findBatch, onBatch, waitQuery } from "./batches.js";
import { type Context, waitForJob } from "./context.js";
import { documented, JOB_PROBLEMS, problemReplies, textReply } from "./describe.js";
import { REPORT_POLICY, tableName } from "./results.js";

type WaitRequest = FastifyRequest<{ Querystring: { wait?: number } }>;

export function batchResultRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();
  const { documents, tasks } = context;
  const problems = { ...JOB_PROBLEMS, ...problemReplies(409) };

  const endedBatch = async (request: WaitRequest, reply: FastifyReply): Promise<JobRecord> => {
    const record = await waitForJob(context, reply, await findBatch(context, request), request.query.wait);
    if (hasEnded(record.job)) return record;
    throw new Refusal(
      "notEnded",
      `The batch is ${record.job.status}, so it has no summary yet. Wait for it with ?wait=S.`,
    );
  };
  const casesJsonOf = async (request: FastifyRequest, record: JobRecord): Promise<Buffer> => {
    const json = Buffer.from(JSON.stringify((await batchOf(context, request, record)).cases));
    loanOf(request).take(json.length);
    return json;
  };

  routes.get(
    "/v1/batches/:id/summary.csv",
    {
      schema: {
        ...onBatch,
        operationId: "getBatchCsv",
        summary: "Get a batch's cases as CSV",
        description: "One row a case, in the order sent. 409 while the batch has not ended.",
        querystring: waitQuery,
        ...documented({ 200: textReply("The table.", "text/csv"), ...problems }),
      },
    },
    async (request, reply) => {
      const record = await endedBatch(request, reply);
      const casesJson = await casesJsonOf(request, record);
      const csv = await tasks.run(request, "batchCsv", { casesJson }, [casesJson]);
      reply.header("content-disposition", `attachment; filename="batch-${record.job.id}.csv"`);
      return reply.type("text/csv; charset=utf-8").send(csv);
    },
  );

  /** Holds one case at a time, and reads the next only as fast as the client does. */
  async function* tablePieces(
    request: FastifyRequest,
    cases: Batch["cases"],
    table: TableName,
  ): AsyncGenerator<Uint8Array> {
    const { batchTableHeader } = await import("../../reports/tables.js");
    yield await pack(batchTableHeader(table));
    for (const { id: caseId, jobId, outcome } of cases) {
      if (outcome === null) continue;
      const record = await context.services.desk.get(ownerOf(request), jobId).catch(async (error) => {
        if (!(error instanceof Refusal)) throw error;
        // A case that was deleted alone has no rows. If its batch is gone, the table must not pass for whole.
        await findBatch(context, request);
      });
      if (!record) continue;
      try {
        const stored = {
          scenarioJson: await documents.bytes(request, record, "scenario"),
          resultJson: await documents.bytes(request, record, "result"),
        };
        yield* await tasks.run(request, "caseTable", { ...stored, table, caseId }, Object.values(stored));
      } finally {
        loanOf(request).release();
      }
    }
  }

  routes.get(
    "/v1/batches/:id/result.csv",
    {
      schema: {
        ...onBatch,
        operationId: "getBatchTable",
        summary: "Get one table over all of a batch's cases",
        description: "The table of a job's result.csv, after a column `case`. 409 while the batch has not ended.",
        querystring: waitQuery.extend({ table: tableName }),
        ...documented({ 200: textReply("The table.", "text/csv"), ...problems }),
      },
    },
    async (request, reply) => {
      const { table } = request.query;
      const { id, cases } = await batchOf(context, request, await endedBatch(request, reply));
      const stream = context.replies.download(reply, {
        pieces: tablePieces(request, cases, table),
        packedBytes: Promise.resolve(0),
        isLarge: true,
      });
      reply.header("content-disposition", `attachment; filename="${table}-${id}.csv"`);
      return reply.type("text/csv; charset=utf-8").send(stream);
    },
  );

  routes.get(
    "/v1/batches/:id/report.html",
    {
      schema: {
        ...onBatch,
        operationId: "getBatchReport",
        summary: "Get a batch's report",
        description: "How cost and unserved energy are distributed, with links to the worst cases' own reports.",
        querystring: waitQuery,
        ...documented({ 200: textReply("The page.", "text/html"), ...problems }),
      },
    },
    async (request, reply) => {
      const record = await endedBatch(request, reply);
      const casesJson = await casesJsonOf(request, record);
      const scenarioJson = await documents.bytes(request, record, "scenario");
      // Whole links, so that they still work in a saved copy of the page.
      const jobsUrl = `${context.options.publicUrl ?? `${request.protocol}://${request.host}`}/v1/jobs`;
      const html = await tasks.run(request, "batchReport", { scenarioJson, casesJson, jobsUrl }, [
        scenarioJson,
        casesJson,
      ]);
      return reply.type("text/html; charset=utf-8").header("content-security-policy", REPORT_POLICY).send(html);
    },
  );
}
