import { randomUUID } from "node:crypto";
import { Queue, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { type ConsumeOptions, messageOf } from "../backend.js";
import { logChoreFailure } from "../ticker.js";
import { type Connections, orUnavailable, PATIENT } from "./connection.js";
import { type Keys, QUEUE_NAME } from "./keys.js";
import { runScript } from "./scripts.js";

/** Shorter than a patient connection's timeout, so that silence is told from an empty queue. */
const BLOCKING_SECONDS = 3;

/** Runs the job that a ticket has drawn. A ticket that is handed back is the next to be offered. */
export type RunTicket = (ticket: string, id: string) => Promise<"done" | "handedBack">;

/**
 * BullMQ wakes workers, holds their leases and notices their deaths. Its entries are blank tickets: which job one stands
 * for is drawn only as a worker takes it, so that keys can take turns. While jobs wait, so does at least one ticket.
 */
export class SolveQueue {
  private readonly queue: Queue;

  constructor(
    private readonly redis: Redis,
    private readonly connections: Connections,
    private readonly keys: Keys,
    private readonly leaseSeconds: number,
    private readonly log: Logger,
  ) {
    // Without the skips, `add` would hang while Redis is away.
    const prompt = { skipWaitingForReady: true, skipVersionCheck: true, skipMetasUpdate: true };
    this.queue = new Queue(QUEUE_NAME, { connection: redis, prefix: keys.prefix, ...prompt });
    this.queue.on("error", () => {});
  }

  /** Does nothing if the ticket exists. If it fails, `replaceLostTickets` makes up for it. */
  async addTicket(ticket: string = randomUUID()): Promise<void> {
    const options = { jobId: ticket, removeOnComplete: true, removeOnFail: true };
    await orUnavailable(this.queue.add(QUEUE_NAME, {}, options)).catch((error) => logChoreFailure(error, this.log));
  }

  /** Once its job has ended. If it fails, the ticket is offered once more and finds nothing to do. */
  release(ticket: string, id: string): void {
    runScript(this.redis, "releaseJob", [this.keys.drawn], [ticket, id]).catch(() => {});
  }

  /** As when an API process died between storing a job and adding its ticket. */
  async replaceLostTickets(): Promise<void> {
    const { redis, keys } = this;
    const replace = async (ticket: string): Promise<void> => {
      if (!(await redis.exists(this.queue.toKey(ticket)))) await this.addTicket(ticket);
    };
    await orUnavailable(redis.hkeys(keys.drawn).then((tickets) => Promise.all(tickets.map(replace))));
    const [ownerCount, ticketCount] = await orUnavailable(
      Promise.all([redis.scard(keys.waitingOwners), redis.llen(keys.waitingTickets)]),
    );
    if (ownerCount > 0 && ticketCount === 0) await this.addTicket();
  }

  consume(run: RunTicket, { concurrency, order }: ConsumeOptions): () => Promise<void> {
    const connection = this.connections.open(PATIENT);
    const leaseMs = Math.ceil(this.leaseSeconds * 1000);
    const worker = new Worker(
      QUEUE_NAME,
      async (entry, token) => {
        const ticket = entry.id as string;
        const id = await this.draw(ticket, order);
        if (!id || (await run(ticket, id)) === "done") return;
        await entry.moveToWait(token);
        throw new WaitingError();
      },
      {
        connection,
        prefix: this.keys.prefix,
        concurrency,
        lockDuration: leaseMs,
        stalledInterval: Math.ceil(leaseMs / 4),
        // The life cycle counts lost attempts itself, so that a job that is given up still gets its ending.
        maxStalledCount: Number.MAX_SAFE_INTEGER,
        runRetryDelay: 500,
        drainDelay: BLOCKING_SECONDS,
        // It would ask with INFO, which common ACLs forbid.
        skipVersionCheck: true,
      },
    );
    worker.on("error", (error) => this.log.debug({ reason: messageOf(error) }, "queue error"));
    worker.on("failed", (_, error) =>
      this.log.warn({ reason: messageOf(error) }, "job not run; it will be offered again"),
    );
    return () => worker.close().finally(() => connection.disconnect());
  }

  async close(): Promise<void> {
    await this.queue.close();
  }

  private async draw(ticket: string, order: ConsumeOptions["order"]): Promise<string> {
    const { waitingOwners, turns, drawn, waitingTickets } = this.keys;
    const [id, needsTicket] = await runScript<[string, number]>(
      this.redis,
      "drawJob",
      [waitingOwners, turns, drawn, waitingTickets],
      [ticket, this.keys.line(""), order],
    );
    if (needsTicket) void this.addTicket();
    return id;
  }
}
