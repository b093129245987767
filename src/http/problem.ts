import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { type Fault, MAX_FAULTS } from "../core/faults.js";

const STATUS_BY_CODE = {
  badRequest: 400,
  badJson: 400,
  badParameter: 400,
  unauthorized: 401,
  crossSite: 403,
  unknownHost: 403,
  notFound: 404,
  methodNotAllowed: 405,
  timeout: 408,
  notEnded: 409,
  noResult: 409,
  noWebhook: 409,
  tooLarge: 413,
  unsupportedMediaType: 415,
  invalidBody: 422,
  idempotencyKeyReused: 422,
  queueFull: 429,
  rateLimited: 429,
  tooManyStreams: 429,
  busy: 429,
  headersTooLarge: 431,
  storageDamaged: 500,
  internal: 500,
  unavailable: 503,
} as const;

export type ProblemCode = keyof typeof STATUS_BY_CODE;

export const problemSchema = z
  .object({
    type: z.string().describe("Always about:blank. Tell problems apart by status and code."),
    title: z.string().describe("The name of the HTTP status."),
    status: z.int().describe("The HTTP status."),
    code: z.string().describe(`The kind of problem. Today one of: ${Object.keys(STATUS_BY_CODE).join(", ")}.`),
    detail: z.string().describe("What is wrong, in plain words."),
    requestId: z.string().describe("Finds the request in the service's log."),
    errors: z
      .array(
        z
          .object({
            pointer: z.string().describe("A JSON Pointer into the body, such as /scenario/units/2/minMw."),
            message: z.string().describe("What is wrong there."),
          })
          .meta({ id: "Fault", description: "One thing that is wrong with a body." }),
      )
      .optional()
      .describe(`With 422: every fault, up to ${MAX_FAULTS}.`),
  })
  .meta({ id: "Problem", description: "An error, as in RFC 9457." });

/** An error that is meant for the caller. */
export class HttpProblem extends Error {
  override readonly name = "HttpProblem";

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly faults?: Fault[],
  ) {
    super(detail);
  }

  toBody(requestId: string): z.infer<typeof problemSchema> {
    const { code, message: detail, faults: errors } = this;
    const status = STATUS_BY_CODE[code];
    return { type: "about:blank", title: STATUS_CODES[status] ?? "", status, code, detail, requestId, errors };
  }
}

export function invalidBody(faults: Fault[]): HttpProblem {
  const [{ pointer, message }] = faults;
  const count = faults.length >= MAX_FAULTS ? `${MAX_FAULTS} or more` : faults.length;
  const opening = faults.length === 1 ? "The body has a fault" : `The body has ${count} faults, the first`;
  const detail = `${opening}${pointer && ` at ${pointer}`}: ${message}`;
  return new HttpProblem("invalidBody", detail, faults.slice(0, MAX_FAULTS));
}

export function bodyTooLarge(maxBytes: number): HttpProblem {
  const limit = `${maxBytes / 2 ** 20} MB (MAX_BODY_MB)`;
  return new HttpProblem("tooLarge", `The body is larger than ${limit}, counted after gzip and zip are undone.`);
}
