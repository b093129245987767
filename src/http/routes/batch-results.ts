import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { Refusal } from "../../jobs/desk.js";
import { hasEnded } from "../../jobs/job.js";
import type { JobRecord } from "../../jobs/record.js";
import { loanOf } from "../replies.js";
import { batchOf, findBatch, onBatch, waitQuery } from "./batches.js";
import { type Context, waitForJob } from "./context.js";
import { documented, JOB_PROBLEMS, problemReplies, textReply } from "./describe.js";
import { REPORT_POLICY } from "./results.js";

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
