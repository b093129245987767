import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { FORMAT_NAMES } from "../../formats/read.js";
import { conversionSchema, jobRequestSchema, validationSchema } from "../bodies.js";
import { sendJson } from "../replies.js";
import { takeBody } from "../upload.js";
import { withEarlierJobs } from "./commitment-from.js";
import { type Context, noQuery } from "./context.js";
import { BYTES, BYTES_TYPE, documented, jsonBody, jsonReply, problemReplies, V1_PROBLEMS } from "./describe.js";
import { fileExamples, jobExamples } from "./examples.js";
import { checkJob } from "./store-job.js";

const fileBody = {
  required: true,
  description: "A file's bytes, under any content type, plain, gzipped or zipped.",
  content: { [BYTES_TYPE]: { ...BYTES, examples: fileExamples } },
};

export function scenarioRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();
  const problems = { ...V1_PROBLEMS, ...problemReplies(413, 422) };

  routes.post(
    "/v1/scenarios/validate",
    {
      schema: {
        operationId: "validateScenario",
        tags: ["scenarios"],
        summary: "Check a scenario",
        description: "Takes a job's body and gives the 422 that the job would get, but stores and solves nothing.",
        querystring: noQuery,
        ...documented(
          { 200: jsonReply("It is valid.", validationSchema), ...problems, ...problemReplies(409) },
          jsonBody(jobRequestSchema, jobExamples),
        ),
      },
    },
    async (request) => {
      const job = await checkJob(context, request, { kind: "solve", wantsFingerprint: false });
      return { warnings: (await withEarlierJobs(context, request, job)).warnings };
    },
  );

  routes.post(
    "/v1/scenarios/convert",
    {
      schema: {
        operationId: "convertScenario",
        tags: ["scenarios"],
        summary: "Convert a file to a scenario",
        description:
          "Reads native JSON, Excel workbooks, PyPSA, Egret, MATPOWER, pglib-uc, UnitCommitment.jl and Xpress Mosel " +
          "files. Send a format of several files, such as CSV tables or a PyPSA folder, as one zip.",
        querystring: z.strictObject({
          format: z.enum(FORMAT_NAMES).optional().describe("Left out, it is detected from the content."),
          approximate: z
            .stringbool()
            .meta({ type: "boolean" })
            .optional()
            .describe(
              "true: reads another tool's file even where the optimum may differ from that tool's, with a warning for each cause.",
            ),
        }),
        ...documented({ 200: jsonReply("The scenario.", conversionSchema), ...problems }, fileBody),
      },
    },
    async (request, reply) => {
      const input = { body: takeBody(request), ...request.query, limits: context.options.limits };
      return sendJson(reply, await context.tasks.run(request, "convert", input, [input.body]));
    },
  );
}
