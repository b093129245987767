import { z } from "zod";
import { FORMAT_NAMES } from "../formats/read.js";
import { batchHeadSchema } from "../jobs/batches/batch.js";
import { MAX_CASES } from "../jobs/batches/cases.js";
import { jobSummarySchema, labelsSchema, prioritySchema } from "../jobs/job.js";
import { isUsableSecret, SECRET_RULE } from "../jobs/webhooks/secret.js";
import { scenarioSchema } from "../parts/common/scenario.js";
import { optionsSchema } from "../scenario/options.js";
import { stagesSchema } from "../scenario/stages/schema.js";
import { givenScheduleSchema } from "../schedule/given.js";
import { questionSchema } from "../schedule/question.js";

export function isHttpUrl(text: string): boolean {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return false;
  const { username, password } = new URL(text);
  return username === "" && password === "";
}

const webhookSchema = z
  .strictObject({
    url: z
      .string()
      .max(2000)
      .refine(isHttpUrl, "Must be an http or https URL, with no user name or password.")
      .describe(
        "Gets one POST when the job or batch ends. A host that is not public must be in WEBHOOK_ALLOWED_HOSTS.",
      ),
    secret: z
      .string()
      .max(500)
      .refine(isUsableSecret, `Must not be empty. ${SECRET_RULE}`)
      .optional()
      .describe(
        "Signs the event, as in Standard Webhooks: whsec_ (HMAC) or whsk_ (Ed25519), and base64. Default: the service's WEBHOOK_SECRET.",
      ),
  })
  .meta({ id: "Webhook", description: "Where to say that the job has ended." });

const jobFields = {
  options: optionsSchema.optional(),
  webhook: webhookSchema.optional(),
  labels: labelsSchema.optional(),
  priority: prioritySchema.optional(),
};

export const commitmentFrom = z
  .string()
  .describe("The id of an ended job. Each unit's commitment is fixed to that job's, matching periods by time.");

const stateFrom = z
  .string()
  .describe(
    "The id of an ended job. The scenario goes on from where that has come to at its start: statuses, outputs, levels, water on its way, open blocks and what is left of each cap.",
  );

export const jobRequestSchema = z
  .strictObject({
    scenario: scenarioSchema,
    commitmentFrom: commitmentFrom.optional(),
    stateFrom: stateFrom.optional(),
    ...jobFields,
  })
  .meta({ id: "JobRequest", description: "A scenario to solve." });

const seedSchema = z.int().min(0).describe("One seed gives one set of outages.");

export const simulationRequestSchema = z
  .strictObject({
    scenario: scenarioSchema,
    stages: stagesSchema,
    outageSeed: seedSchema
      .optional()
      .describe("Adds forcedOutages, drawn from each unit's forcedOutageRate as for a batch's first draw."),
    ...jobFields,
  })
  .meta({ id: "SimulationRequest", description: "What really happens, and the stages that decide ahead of it." });

export const checkRequestSchema = z
  .strictObject({ scenario: scenarioSchema, schedule: givenScheduleSchema, ...jobFields })
  .meta({ id: "CheckRequest", description: "A schedule to check against a scenario." });

export const explanationRequestSchema = z
  .strictObject({ ...questionSchema.shape, ...jobFields })
  .meta({ id: "ExplanationRequest", description: "A unit and a period. Each option that is left out is the base's." });

export const variantRequestSchema = z
  .strictObject({
    changes: z
      .record(z.string(), z.unknown())
      .describe(
        "Merged into the base's scenario: objects by key, and lists of things with ids by id. A new id adds one, " +
          '{"id": ..., "remove": true} removes one, other arrays are replaced whole, and null removes a field.',
      ),
    ...jobFields,
  })
  .meta({ id: "VariantRequest", description: "A what-if. Each option that is left out is the base's." });

const caseRequestSchema = z
  .strictObject({
    id: z.string().min(1).max(200).describe("Its name, which no other case of the batch has."),
    changes: z.record(z.string(), z.unknown()).describe("Merged into the batch's scenario, as a variant's are."),
    stages: stagesSchema
      .optional()
      .describe("In a batch of simulations: in place of the batch's, as for its own forecast."),
  })
  .meta({ id: "CaseRequest", description: "One case of a batch." });

export const batchRequestSchema = z
  .strictObject({
    scenario: scenarioSchema,
    cases: z
      .array(caseRequestSchema)
      .min(1)
      .max(MAX_CASES)
      .optional()
      .describe("Each is solved as a job of its own. Give these or draws."),
    draws: z
      .strictObject({ count: z.int().min(1).max(MAX_CASES).describe("How many cases."), seed: seedSchema })
      .meta({
        id: "Draws",
        description: "Cases with forcedOutages drawn from each unit's forcedOutageRate and meanRepairHours.",
      })
      .optional(),
    stages: stagesSchema.optional().describe("With these, each case is a simulation."),
    commitmentFrom: commitmentFrom.optional(),
    stateFrom: stateFrom.optional(),
    ...jobFields,
  })
  .meta({ id: "BatchRequest", description: "Cases to solve. Each has the batch's options, labels and priority." });

export type JobFields = Omit<z.infer<typeof jobRequestSchema>, "scenario">;

const warnings = z.array(z.string()).describe("Notes on what is allowed but odd.");

export const validationSchema = z.object({ warnings }).meta({ id: "Validation", description: "The body is valid." });

export const conversionSchema = z
  .object({ scenario: scenarioSchema, warnings, format: z.enum(FORMAT_NAMES).describe("The format that was read.") })
  .meta({ id: "Conversion", description: "A file as a valid scenario." });

export const jobPageSchema = z
  .object({
    items: z.array(jobSummarySchema).describe("Newest first."),
    nextCursor: z.string().nullable().describe("Pass it as cursor for the next page. Null on the last."),
  })
  .meta({ id: "JobPage", description: "One page of jobs." });

export const batchPageSchema = jobPageSchema
  .extend({ items: z.array(batchHeadSchema).describe("Newest first.") })
  .meta({ id: "BatchPage", description: "One page of batches." });

export const deletionSchema = z
  .object({ deleted: z.int().describe("How many there were.") })
  .meta({ id: "Deletion", description: "What a bulk delete removed." });

export const healthSchema = z
  .object({
    status: z.literal("ok").describe("Anything else is an error reply."),
    backend: z.enum(["redis", "embedded"]).describe("Where jobs are kept."),
  })
  .meta({ id: "Health", description: "The process is well." });
