import type { FastifyReply } from "fastify";
import { Problem } from "./problem.js";

/** Counts the replies that are held open, event streams and waits alike, and ends them when the server closes. */
export class OpenStreams {
  private readonly open = new Set<AbortController>();
  private isClosed = false;

  constructor(private readonly max: number) {}

  /** A signal that aborts when the caller leaves, the server closes or `seconds` pass. */
  hold(reply: FastifyReply, seconds?: number): AbortSignal {
    if (this.isClosed || reply.raw.destroyed) return AbortSignal.abort();
    if (this.open.size >= this.max) {
      throw new Problem("tooManyStreams", `${this.max} event streams and waits are open already (MAX_OPEN_STREAMS).`);
    }
    const controller = new AbortController();
    const timer = seconds === undefined ? undefined : setTimeout(() => controller.abort(), seconds * 1000);
    this.open.add(controller);
    reply.raw.once("close", () => {
      clearTimeout(timer);
      this.open.delete(controller);
      controller.abort("closed"); // The default reason costs a stack trace.
    });
    return controller.signal;
  }

  close(): void {
    this.isClosed = true;
    for (const controller of this.open) controller.abort();
  }
}
