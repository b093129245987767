import type { FastifyReply } from "fastify";
import { Holdings, hasRoom, type Shares } from "../jobs/shares.js";
import { ownerOf } from "./access.js";
import { HttpProblem } from "./problem.js";
import { whenClosed } from "./replies.js";

/** Counts the replies that are held open, event streams and waits alike, and ends them when the server closes. */
export class OpenStreams {
  private readonly open = new Set<AbortController>();
  private readonly held = new Holdings();
  private isClosed = false;

  constructor(private readonly shares: Shares) {}

  /** A signal that aborts when the caller leaves, the server closes or `seconds` pass. */
  hold(reply: FastifyReply, seconds?: number): AbortSignal {
    if (this.isClosed || reply.raw.destroyed) return AbortSignal.abort();
    const { held, shares } = this;
    const owner = ownerOf(reply.request);
    if (!hasRoom(shares, held.of(owner) + 1, held.total + 1)) {
      const share = held.total < shares.max ? " The rest are kept for other keys." : "";
      throw new HttpProblem(
        "tooManyStreams",
        `${held.total} event streams and waits are open already (MAX_OPEN_STREAMS).${share}`,
      );
    }
    const controller = new AbortController();
    const timer = seconds === undefined ? undefined : setTimeout(() => controller.abort(), seconds * 1000);
    this.open.add(controller);
    held.add(owner, 1);
    whenClosed(reply, () => {
      held.add(owner, -1);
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
