import { Queue, WaitingError, Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { messageOf, type RunJob } from "../backend.js";
import { type JobSummary, MAX_PRIORITY } from "../job.js";
import { connect, orUnavailable, PATIENT } from "./connection.js";

const QUEUE_NAME = "solve";

export interface RedisOptions {
  url: string;
  prefix: string;
  /** How long a silent worker keeps its job. */
  leaseSeconds: number;
}

/** BullMQ hands out job ids and notices dead workers. All else about a job is in its record. */
export class SolveQueue {
  private readonly queue: Queue;

  constructor(
    private readonly redis: Redis,
    private readonly options: RedisOptions,
    private readonly log: Logger,
  ) {
    // Without the skips, `add` would hang while Redis is away.
    const prompt = { skipWaitingForReady: true, skipVersionCheck: true, skipMetasUpdate: true };
    this.queue = new Queue(QUEUE_NAME, { connection: redis, prefix: options.prefix, ...prompt });
    this.queue.on("error", () => {});
  }

  /** Does nothing if the job is in the queue already. */
  async add({ id, priority }: JobSummary): Promise<void> {
    // In BullMQ 1 is first, and a job with no priority goes before all others.
    const options = { jobId: id, priority: MAX_PRIORITY + 1 - priority, removeOnComplete: true, removeOnFail: true };
    await orUnavailable(this.queue.add(QUEUE_NAME, {}, options));
  }

  /** An entry that stays behind is harmless: its worker finds nothing to do. */
  async discard(id: string): Promise<void> {
    await this.queue.remove(id).catch(() => {});
  }

  async missing(ids: string[]): Promise<string[]> {
    const found = await orUnavailable(Promise.all(ids.map((id) => this.redis.exists(this.queue.toKey(id)))));
    return ids.filter((_, index) => !found[index]);
  }

  consume(run: RunJob, concurrency: number): () => Promise<void> {
    const { url, prefix, leaseSeconds } = this.options;
    const connection = connect(url, PATIENT);
    const leaseMs = Math.ceil(leaseSeconds * 1000);
    const worker = new Worker(
      QUEUE_NAME,
      async (entry, token) => {
        if ((await run(entry.id as string)) === "done") return;
        await entry.moveToWait(token);
        throw new WaitingError();
      },
      {
        connection,
        prefix,
        concurrency,
        lockDuration: leaseMs,
        stalledInterval: Math.ceil(leaseMs / 4),
        // The life cycle counts lost attempts itself, so that a job that is given up still gets its ending.
        maxStalledCount: Number.MAX_SAFE_INTEGER,
        runRetryDelay: 500,
      },
    );
    worker.on("error", (error) => this.log.debug({ reason: messageOf(error) }, "queue error"));
    worker.on("failed", (entry, error) => {
      this.log.warn({ jobId: entry?.id, reason: messageOf(error) }, "job not run; it will be queued again");
    });
    return () => worker.close().finally(() => connection.disconnect());
  }

  async close(): Promise<void> {
    await this.queue.close();
  }
}
