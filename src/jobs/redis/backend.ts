import type { Redis, Result } from "ioredis";
import type { Logger } from "pino";
import type { Backend, DocumentName, RunJob, WriteOptions } from "../backend.js";
import { hasEnded } from "../job.js";
import {
  checkFormatVersion,
  DamagedError,
  INDEX_NAMES,
  type IndexName,
  idAt,
  indexEntry,
  type JobRecord,
  skipDamaged,
} from "../record.js";
import { logChoreFailure, startTicker } from "../ticker.js";
import { checkAccess, connect, orUnavailable, PATIENT, PROMPT, reportHealth } from "./connection.js";
import { type RedisOptions, SolveQueue } from "./queue.js";
import { RollCall } from "./roll-call.js";
import { REMOVE_SCRIPT, WRITE_SCRIPT } from "./scripts.js";

const PAGE_SIZE = 200;

type Script = (...keysAndArguments: (string | number | Buffer)[]) => Result<unknown, { type: "default" }>;

export async function openRedisBackend(options: RedisOptions, log: Logger): Promise<Backend> {
  const redis = connect(options.url, PROMPT);
  reportHealth(redis, log);
  await checkAccess(redis).catch((error) => {
    redis.disconnect();
    throw error;
  });
  const backend = new RedisBackend(redis, options, log);
  if (redis.status === "ready") await backend.subscribed;
  return backend;
}

class RedisBackend implements Backend {
  readonly name = "redis";
  readonly subscribed: Promise<unknown>;
  private readonly subscriber: Redis;
  private readonly queue: SolveQueue;
  private readonly rollCall: RollCall;
  private readonly scripts: Record<"writeJob" | "removeJob", Script>;
  private readonly channel: string;

  constructor(
    private readonly redis: Redis,
    private readonly options: RedisOptions,
    private readonly log: Logger,
  ) {
    const numberOfKeys = 2 + INDEX_NAMES.length;
    redis.defineCommand("writeJob", { numberOfKeys, lua: WRITE_SCRIPT });
    redis.defineCommand("removeJob", { numberOfKeys, lua: REMOVE_SCRIPT });
    this.scripts = redis as unknown as typeof this.scripts;
    this.queue = new SolveQueue(redis, options, log);
    // Channels span all of a server's databases.
    this.channel = `${options.prefix}:changed:${redis.options.db ?? 0}`;
    this.subscriber = connect(options.url, PATIENT);
    this.rollCall = new RollCall(redis, this.subscriber, `${this.channel}:rollCall`, options.leaseSeconds);
    this.subscribed = this.subscriber.subscribe(this.channel, this.rollCall.channel).catch((error) => {
      log.warn({ reason: error.message }, "no notices from Redis, so waits and cancels will be slow");
    });
  }

  async read(id: string): Promise<JobRecord | undefined> {
    const json = await orUnavailable(this.redis.hget(this.jobKey(id), "record"));
    if (json === null) return undefined;
    const record = parseRecord(json);
    if (record) checkFormatVersion(record.formatVersion, `Job ${id}`);
    if (record?.job?.id !== id) throw new DamagedError(`The stored record of job ${id} is damaged.`);
    return record;
  }

  async readDocument(id: string, name: DocumentName): Promise<Buffer | undefined> {
    return (await orUnavailable(this.redis.hgetBuffer(this.jobKey(id), name))) ?? undefined;
  }

  async write(record: JobRecord, { documents = {}, maxQueued }: WriteOptions = {}): ReturnType<Backend["write"]> {
    const { job, position, revision } = record;
    const { index, timeMs } = indexEntry(record);
    const outcome = await orUnavailable(
      this.scripts.writeJob(
        ...this.scriptPrelude(record),
        revision === 1 ? "" : `${revision - 1}@${position}`,
        `${revision}@${position}`,
        JSON.stringify(record),
        INDEX_NAMES.indexOf(index),
        timeMs,
        maxQueued ?? "",
        ...Object.entries(documents).flatMap(([name, text]) => (text === undefined ? [] : [name, text])),
      ) as ReturnType<Backend["write"]>,
    );
    if (outcome !== "written") return outcome;
    // The record is what makes the promise. If this fails, `requeueLost` finds the job.
    if (revision === 1) await this.queue.add(job).catch((error) => logChoreFailure(error, this.log));
    else if (job.status === "cancelled" && job.attempts === 0) await this.queue.discard(job.id);
    return outcome;
  }

  async remove(record: JobRecord): Promise<void> {
    await orUnavailable(this.scripts.removeJob(...this.scriptPrelude(record)));
    if (record.job.status === "queued") await this.queue.discard(record.job.id);
  }

  async *newestFirst(owner: string, beforePosition?: string): AsyncIterable<JobRecord> {
    for (let before = beforePosition; ; ) {
      const from = before === undefined ? "+" : `(${before}`;
      const page = await orUnavailable(
        this.redis.zrevrangebylex(this.ownerKey(owner), from, "-", "LIMIT", 0, PAGE_SIZE),
      );
      const records = await Promise.all(page.map((position) => this.read(idAt(position)).catch(skipDamaged)));
      yield* records.filter((record) => record !== undefined);
      if (page.length < PAGE_SIZE) return;
      before = page.at(-1);
    }
  }

  count(index: IndexName): Promise<number> {
    return orUnavailable(this.redis.zcard(this.indexKey(index)));
  }

  upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]> {
    return orUnavailable(this.redis.zrangebyscore(this.indexKey(index), "-inf", timeMs, "LIMIT", 0, limit));
  }

  onChange(listener: (id: string) => void): void {
    this.subscriber.on("message", (channel, id) => channel === this.channel && listener(id));
  }

  consume(run: RunJob, concurrency: number): () => Promise<void> {
    const stopping = new AbortController();
    const stopWorker = this.queue.consume((id) => this.runUnlessInHand(id, run, stopping.signal), concurrency);
    const stopRequeueing = startTicker(() => this.requeueLost(), this.options.leaseSeconds * 1000, this.log);
    return () => {
      stopping.abort();
      stopRequeueing();
      return stopWorker();
    };
  }

  /** A write, since a Redis that is full or a replica still answers a ping. */
  async check(): Promise<void> {
    await orUnavailable(this.redis.set(`${this.options.prefix}:probe`, "", "EX", 10));
  }

  async close(): Promise<void> {
    await this.queue.close();
    this.subscriber.disconnect();
    this.redis.disconnect();
  }

  /** A job that is left to its worker loses its queue entry. `requeueLost` offers it again after each lease. */
  private async runUnlessInHand(id: string, run: RunJob, stopping: AbortSignal): ReturnType<RunJob> {
    if ((await this.read(id))?.job.status === "running" && (await this.rollCall.isAnswered(id, stopping))) {
      this.log.debug({ jobId: id }, "job is left to the worker that has it");
      return "done";
    }
    return this.rollCall.holding(id, () => run(id));
  }

  /** Queues the unfinished jobs that BullMQ lacks, such as one whose API process died between the two writes. */
  private async requeueLost(): Promise<void> {
    for (const index of ["running", "queued"] as const) {
      const ids = await this.upTo(index, Date.now(), -1);
      for (let start = 0; start < ids.length; start += PAGE_SIZE) {
        for (const id of await this.queue.missing(ids.slice(start, start + PAGE_SIZE))) {
          const record = await this.read(id).catch((error) => logChoreFailure(error, this.log));
          if (record && !hasEnded(record.job)) await this.queue.add(record.job);
        }
      }
    }
  }

  private scriptPrelude({ job, owner, position }: JobRecord): string[] {
    const keys = [this.jobKey(job.id), this.ownerKey(owner), ...INDEX_NAMES.map((index) => this.indexKey(index))];
    return [...keys, this.channel, job.id, position];
  }

  private jobKey(id: string): string {
    return `${this.options.prefix}:job:${id}`;
  }

  private ownerKey(owner: string): string {
    return `${this.options.prefix}:owner:${encodeURIComponent(owner)}`;
  }

  private indexKey(index: IndexName): string {
    return `${this.options.prefix}:index:${index}`;
  }
}

function parseRecord(json: string): JobRecord | undefined {
  try {
    const record = JSON.parse(json);
    return Number.isInteger(record.formatVersion) ? record : undefined;
  } catch {
    return undefined;
  }
}
