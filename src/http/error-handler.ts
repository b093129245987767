import type { FastifyReply, FastifyRequest } from "fastify";
import { UnavailableError } from "../jobs/backend.js";
import { Refusal } from "../jobs/desk.js";
import { DamagedError, FormatVersionError } from "../jobs/record.js";
import { Problem } from "./problem.js";

const RETRY_AFTER_SECONDS = 5;

/** The one place where an error becomes a reply. */
export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const body = toProblem(error).toBody(request.id);
  if (body.status === 500) request.log.error({ err: error }, "request failed");
  if (body.status === 401) reply.header("www-authenticate", "Bearer");
  if ((body.status === 429 || body.status === 503) && !reply.hasHeader("retry-after")) {
    reply.header("retry-after", RETRY_AFTER_SECONDS);
  }
  // A download may be refused after its route has described it.
  for (const name of ["content-disposition", "content-encoding", "content-length"]) reply.removeHeader(name);
  // Closing at once would reset a client that is still sending, and it would never read why.
  if (body.status === 413 || body.code === "busy") reply.removeHeader("connection");
  reply.code(body.status).type("application/problem+json").send(JSON.stringify(body));
}

function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof Refusal) {
    const faults = error.code === "idempotencyKeyReused" ? [{ pointer: "", message: error.message }] : undefined;
    return new Problem(error.code, error.message, faults);
  }
  if (error instanceof UnavailableError) return new Problem("unavailable", `${error.message} Try again shortly.`);
  if (error instanceof DamagedError) return new Problem("storageDamaged", error.message);
  if (error instanceof FormatVersionError) return new Problem("internal", error.message);
  const { statusCode = 500, message = "" } = error as { statusCode?: number; message?: string };
  if (statusCode < 500) return new Problem(statusCode === 415 ? "unsupportedMediaType" : "badRequest", message);
  return new Problem("internal", "The service broke. Its log has the cause, under this requestId.");
}
