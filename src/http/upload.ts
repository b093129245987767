import type { FastifyRequest } from "fastify";
import { bodyTooLarge, HttpProblem } from "./problem.js";
import { loanOf } from "./replies.js";

/** Reads a body as bytes. Fastify's own reader limits each body, but not how many arrive at once, or how slowly. */
export async function readUpload(request: FastifyRequest, maxBodyBytes: number, stallMs: number): Promise<Buffer> {
  const message = request.raw;
  const chunks: Buffer[] = [];
  let bytes = 0;
  // It runs on while the rest of a refused body is read and dropped.
  const timer = setTimeout(() => message.complete || message.destroy(), stallMs).unref();
  try {
    if (Number(message.headers["content-length"]) > maxBodyBytes) throw bodyTooLarge(maxBodyBytes);
    for await (const chunk of message.iterator({ destroyOnReturn: false })) {
      timer.refresh();
      bytes += chunk.length;
      if (bytes > maxBodyBytes) throw bodyTooLarge(maxBodyBytes);
      loanOf(request).take(chunk.length);
      chunks.push(chunk);
    }
  } catch (error) {
    chunks.length = 0;
    loanOf(request).release();
    message.on("data", () => timer.refresh()).resume();
    throw error instanceof HttpProblem ? error : new HttpProblem("badRequest", "The body broke off before its end.");
  }
  clearTimeout(timer);
  return Buffer.concat(chunks);
}

/**
 * Takes the bytes off the request, which may go on to wait for an hour. Gzip is told by its signature, so the header
 * only has to be one that we can honour.
 */
export function takeBody(request: FastifyRequest): Buffer {
  if (!/^(identity|(x-)?gzip)?$/i.test(request.headers["content-encoding"] ?? "")) {
    throw new HttpProblem("unsupportedMediaType", "Content-Encoding must be gzip, or be left out.");
  }
  if (/^multipart\//i.test(request.headers["content-type"] ?? "")) {
    const fix = "Send the file itself as the body: with curl, --data-binary @FILE.";
    throw new HttpProblem("unsupportedMediaType", `Form uploads are not read. ${fix}`);
  }
  const body = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
  request.body = undefined;
  return body;
}
