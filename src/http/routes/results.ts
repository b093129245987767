import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { JobRecord } from "../../jobs/record.js";
import { resultSchema } from "../../parts/common/result.js";
import { scenarioSchema } from "../../parts/common/scenario.js";
import type { TableName } from "../../reports/table-names.js";
import { TABLE_NAMES } from "../../reports/table-names.js";
import { beginExport } from "../exports.js";
import { sendJson } from "../replies.js";
import type { StoredSchedule } from "../tasks/tasks.js";
import { type Context, findJob, jobParams, noQuery, waitForJob, waitSeconds } from "./context.js";
import { BYTES, BYTES_TYPE, documented, JOB_PROBLEMS, jsonReply, problemReplies, textReply } from "./describe.js";

const XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/** The report holds users' text and shares this origin, so it may load and send nothing. */
export const REPORT_POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

export const tableName = z.enum(TABLE_NAMES).describe("One narrow table, whose columns are fixed.");

export function resultRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();
  const { documents, replies, tasks } = context;
  const onResult = { tags: ["results"], params: jobParams, querystring: z.strictObject({ wait: waitSeconds }) };
  const problems = { ...JOB_PROBLEMS, ...problemReplies(409) };

  const endedJob = async (request: WaitRequest, reply: FastifyReply): Promise<JobRecord> =>
    waitForJob(context, reply, await findJob(context, request), request.query.wait);
  const send = async (reply: FastifyReply, record: JobRecord, name: "scenario" | "result"): Promise<FastifyReply> =>
    sendJson(reply, await replies.document(reply, await documents.read(reply.request, record, name)));
  const storedOf = async (request: FastifyRequest, record: JobRecord): Promise<StoredSchedule> => ({
    resultJson: await documents.bytes(request, record, "result"),
    scenarioJson: await documents.bytes(request, record, "scenario"),
  });
  const download = async (
    request: WaitRequest,
    reply: FastifyReply,
    format: "csv" | "xlsx",
    type: string,
  ): Promise<FastifyReply> => {
    const { table } = request.query;
    const record = await endedJob(request, reply);
    const stream = replies.download(
      reply,
      await beginExport(tasks, reply, format, { ...(await storedOf(request, record)), table }),
    );
    reply.header("content-disposition", `attachment; filename="${table ?? "result"}-${record.job.id}.${format}"`);
    return reply.type(type).send(stream);
  };

  routes.get(
    "/v1/jobs/:id/scenario",
    {
      schema: {
        ...onResult,
        operationId: "getJobScenario",
        summary: "Get the scenario that was solved",
        description: "As it was sent, with no defaults filled in. For a variant, with its changes merged in.",
        querystring: noQuery,
        ...documented({ 200: jsonReply("The scenario.", scenarioSchema), ...JOB_PROBLEMS }),
      },
    },
    async (request, reply) => send(reply, await findJob(context, request), "scenario"),
  );

  routes.get(
    "/v1/jobs/:id/result",
    {
      schema: {
        ...onResult,
        operationId: "getJobResult",
        summary: "Get a job's result",
        description: "409 while the job has not ended, and if it ended without a result.",
        ...documented({ 200: jsonReply("The result.", resultSchema), ...problems }),
      },
    },
    async (request, reply) => send(reply, await endedJob(request, reply), "result"),
  );

  routes.get(
    "/v1/jobs/:id/result.csv",
    {
      schema: {
        ...onResult,
        operationId: "getJobResultCsv",
        summary: "Get a job's result as CSV",
        description: "Tidy rows for a spreadsheet or a data frame.",
        querystring: z.strictObject({ wait: waitSeconds, table: tableName.optional() }),
        ...documented({ 200: textReply("The table.", "text/csv"), ...problems }),
      },
    },
    (request, reply) => download(request, reply, "csv", "text/csv; charset=utf-8"),
  );

  routes.get(
    "/v1/jobs/:id/result.xlsx",
    {
      schema: {
        ...onResult,
        operationId: "getJobResultXlsx",
        summary: "Get a job's result as an Excel workbook",
        description: "A summary, then a sheet for each quantity, with a row a period and a column an asset.",
        ...documented({
          200: {
            description: "The workbook. It is typed as plain bytes only if Accept asks for that.",
            content: { [XLSX_TYPE]: BYTES, [BYTES_TYPE]: BYTES },
          },
          ...problems,
        }),
      },
    },
    (request, reply) =>
      download(request, reply, "xlsx", request.headers.accept === BYTES_TYPE ? BYTES_TYPE : XLSX_TYPE),
  );

  routes.get(
    "/v1/jobs/:id/report.html",
    {
      schema: {
        ...onResult,
        operationId: "getJobReport",
        summary: "Get a job's report",
        description: "One self-contained page with charts, which works offline and prints.",
        ...documented({ 200: textReply("The page.", "text/html"), ...problems }),
      },
    },
    async (request, reply) => {
      const stored = await storedOf(request, await endedJob(request, reply));
      const html = await tasks.run(request, "report", stored, Object.values(stored));
      return reply.type("text/html; charset=utf-8").header("content-security-policy", REPORT_POLICY).send(html);
    },
  );
}

type WaitRequest = FastifyRequest<{ Querystring: { wait?: number; table?: TableName } }>;
