import type { IncomingMessage } from "node:http";
import type { FastifyRequest } from "fastify";
import type { MemoryBudget } from "./memory-budget.js";
import { bodyTooLarge, Problem } from "./problem.js";

/** Reads a body as bytes. Fastify's own reader limits each body, but not how many arrive at once. */
export function readUpload(message: IncomingMessage, budget: MemoryBudget): Promise<Buffer> {
  const { maxBodyBytes } = budget;
  return budget.lend(async (take) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    try {
      if (Number(message.headers["content-length"]) > maxBodyBytes) throw bodyTooLarge(maxBodyBytes);
      for await (const chunk of message.iterator({ destroyOnReturn: false })) {
        bytes += chunk.length;
        if (bytes > maxBodyBytes) throw bodyTooLarge(maxBodyBytes);
        take(chunk.length);
        chunks.push(chunk);
      }
    } catch (error) {
      message.resume();
      throw error instanceof Problem ? error : new Problem("badRequest", "The body broke off before its end.");
    }
    return Buffer.concat(chunks);
  });
}

/**
 * Takes the bytes off the request, which may go on to wait for an hour. Gzip is told by its signature, so the header
 * only has to be one that we can honour.
 */
export function takeBody(request: FastifyRequest): Buffer {
  if (!/^(identity|(x-)?gzip)?$/i.test(request.headers["content-encoding"] ?? "")) {
    throw new Problem("unsupportedMediaType", "Content-Encoding must be gzip, or be left out.");
  }
  if (/^multipart\//i.test(request.headers["content-type"] ?? "")) {
    const fix = "Send the file itself as the body: with curl, --data-binary @FILE.";
    throw new Problem("unsupportedMediaType", `Form uploads are not read. ${fix}`);
  }
  const body = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
  request.body = undefined;
  return body;
}
