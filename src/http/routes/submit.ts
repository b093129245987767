import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { Accepted } from "../../jobs/desk.js";
import { jobSchema } from "../../jobs/job.js";
import {
  checkRequestSchema,
  explanationRequestSchema,
  jobRequestSchema,
  simulationRequestSchema,
  variantRequestSchema,
} from "../bodies.js";
import { sendJson } from "../replies.js";
import { type Context, jobJsonAfterWait, jobParams, waitSeconds } from "./context.js";
import { documented, JOB_PROBLEMS, jsonBody, jsonReply, problemReplies, V1_PROBLEMS } from "./describe.js";
import { checkExamples, explanationExamples, jobExamples, simulationExamples, variantExamples } from "./examples.js";
import { storeJob, storeOnBase } from "./store-job.js";

const querystring = z.strictObject({ wait: waitSeconds.meta({ examples: [30] }) });
export const idempotencyHeaders = z.looseObject({
  "idempotency-key": z
    .string()
    .min(1)
    .max(255)
    .optional()
    .describe(
      "Repeats with this key give the one job or batch for as long as it is kept. With another body they get a 422.",
    ),
});
const accepted = acceptedReply("job", jobSchema);

export function acceptedReply(noun: string, schema: z.ZodType): object {
  return {
    ...jsonReply(`The ${noun} is stored and will end. With wait, it may have already.`, schema),
    headers: {
      Location: { description: `The ${noun}'s path.`, schema: { type: "string" } },
      "Idempotent-Replayed": {
        description: `true if the key had made this ${noun} before.`,
        schema: { type: "string" },
      },
    },
  };
}

type SubmitRequest = FastifyRequest<{ Querystring: z.infer<typeof querystring> }>;

export function submitRoutes(app: FastifyInstance, context: Context): void {
  const routes = app.withTypeProvider<ZodTypeProvider>();

  routes.post(
    "/v1/jobs",
    {
      schema: {
        operationId: "submitJob",
        tags: ["jobs"],
        summary: "Submit a scenario",
        description:
          "Validates the scenario and queues it. With `wait`, the reply holds the result if it comes in time.",
        querystring,
        headers: idempotencyHeaders,
        ...documented(
          { 202: accepted, ...V1_PROBLEMS, ...problemReplies(409, 413, 422, 503) },
          jsonBody(jobRequestSchema, jobExamples),
        ),
      },
    },
    async (request, reply) => answer(context, request, reply, await storeJob(context, request, "solve")),
  );

  routes.post(
    "/v1/jobs/:id/variants",
    {
      schema: {
        operationId: "submitVariant",
        tags: ["jobs"],
        summary: "Submit a what-if of an ended job",
        description: "Solves the job's scenario with `changes`, starting from its result, and compares the two.",
        params: jobParams,
        querystring,
        headers: idempotencyHeaders,
        ...documented(
          { 202: accepted, ...JOB_PROBLEMS, ...problemReplies(409, 413, 422) },
          jsonBody(variantRequestSchema, variantExamples),
        ),
      },
    },
    async (request, reply) =>
      answer(context, request, reply, await storeOnBase(context, request, "variant", request.params.id)),
  );

  routes.post(
    "/v1/jobs/:id/explanations",
    {
      schema: {
        operationId: "submitExplanation",
        tags: ["jobs"],
        summary: "Ask why a unit is on or off",
        description: "Solves the variant in which that status is reversed. Its result has the `explanation`.",
        params: jobParams,
        querystring,
        headers: idempotencyHeaders,
        ...documented(
          { 202: accepted, ...JOB_PROBLEMS, ...problemReplies(409, 413, 422) },
          jsonBody(explanationRequestSchema, explanationExamples),
        ),
      },
    },
    async (request, reply) =>
      answer(context, request, reply, await storeOnBase(context, request, "explanation", request.params.id)),
  );

  routes.post(
    "/v1/simulations",
    {
      schema: {
        operationId: "submitSimulation",
        tags: ["jobs"],
        summary: "Simulate an operating cycle",
        description:
          "One job that solves each stage again and again against the scenario. Its result adds `stages` and `settlement`.",
        querystring,
        headers: idempotencyHeaders,
        ...documented(
          { 202: accepted, ...V1_PROBLEMS, ...problemReplies(413, 422, 503) },
          jsonBody(simulationRequestSchema, simulationExamples),
        ),
      },
    },
    async (request, reply) => answer(context, request, reply, await storeJob(context, request, "simulation")),
  );

  routes.post(
    "/v1/checks",
    {
      schema: {
        operationId: "submitCheck",
        tags: ["jobs"],
        summary: "Check a schedule",
        description:
          "Fills in what the schedule leaves out. The job's result has its cost and, in `check`, the verdict.",
        querystring,
        headers: idempotencyHeaders,
        ...documented(
          { 202: accepted, ...V1_PROBLEMS, ...problemReplies(413, 422, 503) },
          jsonBody(checkRequestSchema, checkExamples),
        ),
      },
    },
    async (request, reply) => answer(context, request, reply, await storeJob(context, request, "check")),
  );
}

async function answer(
  context: Context,
  request: SubmitRequest,
  reply: FastifyReply,
  { record, isRepeat }: Accepted,
): Promise<FastifyReply> {
  request.log = request.log.child({ jobId: record.job.id });
  if (isRepeat) reply.header("idempotent-replayed", "true");
  const json = await jobJsonAfterWait(context, reply, record, request.query.wait);
  return sendJson(reply.code(202).header("location", `/v1/jobs/${record.job.id}`), json);
}
