import { z } from "zod";
import { problemSchema } from "../problem.js";
import { refTo } from "../schemas/json-schema.js";

const PROBLEMS = {
  400: "The JSON or a parameter cannot be read.",
  401: "The service has API keys, and the request has no valid one.",
  403: "The service has no keys, and the request names another host or comes from a page of another site.",
  404: "There is no such job or batch, or it belongs to another key.",
  409: "It is not in a state that allows this.",
  413: "The body is too large.",
  422: "The body has faults. `errors` lists them.",
  429: "A limit is reached: the request rate, the queue or open streams. See Retry-After.",
  503: "Redis or the data directory is unavailable. See Retry-After.",
};

export const BYTES_TYPE = "application/octet-stream";
export const BYTES = { schema: { type: "string", format: "binary" } };

export function ref(schema: z.ZodType): { $ref: string } {
  return refTo(String(z.globalRegistry.get(schema)?.id));
}

export function jsonReply(description: string, schema: z.ZodType): object {
  return { description, content: { "application/json": { schema: ref(schema) } } };
}

export function textReply(description: string, mediaType: string): object {
  return { description, content: { [mediaType]: { schema: { type: "string" } } } };
}

export function jsonBody(schema: z.ZodType, examples: object): object {
  const description = "JSON, which may have a BOM and may be gzipped.";
  return { required: true, description, content: { "application/json": { schema: ref(schema), examples } } };
}

export function problemReplies(...statuses: (keyof typeof PROBLEMS)[]): Record<string, object> {
  const content = { "application/problem+json": { schema: ref(problemSchema) } };
  const headers = { "Retry-After": { description: "Seconds to wait.", schema: { type: "integer" } } };
  return Object.fromEntries(
    statuses.map((status) => [
      status,
      { description: PROBLEMS[status], content, ...((status === 429 || status === 503) && { headers }) },
    ]),
  );
}

/** What any route under /v1 may answer, and what any that names a job may. */
export const V1_PROBLEMS = problemReplies(400, 401, 403, 429);
export const JOB_PROBLEMS = { ...V1_PROBLEMS, ...problemReplies(404, 503) };

/**
 * A route's body and replies, for the document alone. As Fastify schemas they would be parsed and serialised on the
 * thread that answers requests.
 */
export function documented(responses: object, requestBody?: object): { "x-operation": object } {
  return { "x-operation": { requestBody, responses } };
}
