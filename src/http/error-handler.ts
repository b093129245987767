import { randomUUID } from "node:crypto";
import { maxHeaderSize } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { UnavailableError } from "../jobs/backend.js";
import { Refusal } from "../jobs/desk.js";
import { DamagedError, FormatVersionError } from "../jobs/record.js";
import { HttpProblem } from "./problem.js";

const RETRY_AFTER_SECONDS = 5;
const LINGER_MS = 1000;

/** Turns any error in a request into its reply. */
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

/** For what Node could not read as a request, so that there is only a socket to write to. */
export function answerUnreadable({ code }: NodeJS.ErrnoException, socket: Socket): void {
  if (socket.writableEnded) return;
  if (code === "ECONNRESET" || !socket.writable) return void socket.destroy();
  const body = unreadable(code).toBody(randomUUID());
  const json = JSON.stringify(body);
  const head = [
    `HTTP/1.1 ${body.status} ${body.title}`,
    "content-type: application/problem+json",
    `content-length: ${Buffer.byteLength(json)}`,
    "connection: close",
  ];
  socket.end(`${head.join("\r\n")}\r\n\r\n${json}`);
  setTimeout(() => socket.destroy(), LINGER_MS).unref();
}

function unreadable(code: string | undefined): HttpProblem {
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") return new HttpProblem("timeout", "The request took too long to arrive.");
  if (code !== "HPE_HEADER_OVERFLOW") return new HttpProblem("badRequest", "The request is not valid HTTP/1.1.");
  return new HttpProblem("headersTooLarge", `The URL and the headers have more than ${maxHeaderSize} bytes.`);
}

function toProblem(error: unknown): HttpProblem {
  if (error instanceof HttpProblem) return error;
  if (error instanceof Refusal) {
    const faults = error.code === "idempotencyKeyReused" ? [{ pointer: "", message: error.message }] : undefined;
    return new HttpProblem(error.code, error.message, faults);
  }
  if (error instanceof UnavailableError) return new HttpProblem("unavailable", `${error.message} Try again shortly.`);
  if (error instanceof DamagedError) return new HttpProblem("storageDamaged", error.message);
  if (error instanceof FormatVersionError) return new HttpProblem("internal", error.message);
  const { statusCode = 500, message = "" } = error as { statusCode?: number; message?: string };
  if (statusCode < 500) return new HttpProblem(statusCode === 415 ? "unsupportedMediaType" : "badRequest", message);
  return new HttpProblem("internal", "The service broke. Its log has the cause, under this requestId.");
}
