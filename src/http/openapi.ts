import { createRequire } from "node:module";
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { jsonSchemaTransform } from "fastify-type-provider-zod";
import type { z } from "zod";
import { batchEventSchema, eventSchema } from "../jobs/webhooks/event.js";
import { ref } from "./routes/describe.js";
import { namedSchemas } from "./schemas/named.js";

const { version } = createRequire(import.meta.url)("../../package.json");

const DESCRIPTION = `Solves unit commitment, and verifies every schedule before returning it.

Power is MW, energy MWh and time hours; money has no fixed currency and is written $. A series is one number for all \
periods, or an array with one number a period. Unknown fields in a request are errors. Replies may gain fields.`;

const header = (name: string, description: string, required = true): object => ({
  name,
  in: "header",
  required,
  description,
  schema: { type: "string" },
});

const endedEvent = (noun: string, tag: string, schema: z.ZodType): object => ({
  post: {
    operationId: `${noun}Ended`,
    tags: [tag],
    summary: `A ${noun} has ended`,
    description: `Sent to the ${noun}'s webhook at least once, whatever its status, and signed as in Standard Webhooks.`,
    security: [],
    parameters: [
      header("webhook-id", "The same on every attempt: drop repeats by it."),
      header("webhook-timestamp", "When this attempt was made, in seconds since 1970."),
      header(
        "webhook-signature",
        "v1 (HMAC-SHA256) or v1a (Ed25519) of id.timestamp.body, if there is a secret.",
        false,
      ),
    ],
    requestBody: { required: true, content: { "application/json": { schema: ref(schema) } } },
    responses: {
      "2XX": { description: "Delivered." },
      410: { description: "No more attempts are made." },
      default: { description: "Tried again later, and no sooner than Retry-After asks. Redirects are not followed." },
    },
  },
});

const webhooks = {
  jobEnded: endedEvent("job", "jobs", eventSchema),
  batchEnded: endedEvent("batch", "batches", batchEventSchema),
};

/** Serves the document at /openapi.json and its page at /docs. Call it before adding routes. */
export async function registerDocs(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "gridcommit", version, description: DESCRIPTION, license: { name: "MIT", identifier: "MIT" } },
      servers: [{ url: "/" }],
      security: [{ apiKey: [] }, {}],
      tags: [
        { name: "jobs", description: "Submit, follow and cancel solves." },
        { name: "results", description: "What a job was given, and what came of it." },
        { name: "batches", description: "Many cases of one scenario, over all workers." },
        { name: "scenarios", description: "Check and convert input without solving it." },
        { name: "operations", description: "Health and metrics. They need no key." },
      ],
      components: {
        securitySchemes: { apiKey: { type: "http", scheme: "bearer", description: "Needed when API_KEYS is set." } },
      },
    },
    transform: jsonSchemaTransform,
    transformObject: (document) => ("openapiObject" in document ? complete(document.openapiObject) : {}),
  });
  await app.register(swaggerUi, {
    routePrefix: "/docs",
    theme: { title: "gridcommit API" },
    uiConfig: { validatorUrl: null, layout: "BaseLayout", tryItOutEnabled: true },
  });
  app.get("/openapi.json", { schema: { hide: true } }, async () => app.swagger());
  app.get("/", { schema: { hide: true } }, (_request, reply) => reply.redirect("docs"));
}

/** Adds the named schemas, the webhook, and the bodies and replies that routes give through `documented`. */
function complete<Document extends { paths?: object; components?: object }>(document: Document): Document {
  for (const path of Object.values(document.paths ?? {})) {
    for (const operation of Object.values<{ "x-operation"?: object }>(path)) {
      Object.assign(operation, operation["x-operation"]);
      delete operation["x-operation"];
    }
  }
  return { ...document, webhooks, components: { ...document.components, schemas: namedSchemas() } };
}
