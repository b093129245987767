import { once } from "node:events";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import {
  type Backend,
  type ConsumeOptions,
  messageOf,
  type RunJob,
  UnavailableError,
  type WriteOptions,
} from "../backend.js";
import type { CaseRow } from "../batches/cases.js";
import { type DocumentName, entriesOf } from "../documents.js";
import { statusSchema } from "../job.js";
import {
  checkFormatVersion,
  DamagedError,
  failedByDamage,
  type IndexName,
  type JobRecord,
  skipDamaged,
  withKind,
} from "../record.js";
import { readUntouchedCase } from "../store.js";
import { startTicker } from "../ticker.js";
import { SharedWork, Turns } from "../turns.js";
import { BULK, Connections, orUnavailable, PATIENT, PROMPT, TIMEOUT_MS } from "./connection.js";
import { Keys } from "./keys.js";
import { Locator, type RedisPlace, SetupError } from "./locator.js";
import { Placer } from "./placer.js";
import { checkAccess, probe, reportHealth } from "./probe.js";
import { SolveQueue } from "./queue.js";
import { RollCall } from "./roll-call.js";
import { aboutJob, defineScripts, runScript } from "./scripts.js";

/** Larger documents move one at a time on a connection of their own, so they swell no buffer and delay no command. */
const SMALL_DOCUMENT_BYTES = 64 * 1024;
/** Likewise the rows of a batch with more cases than this. */
const FEW_CASES = 400;

export interface RedisOptions extends RedisPlace {
  /** How long a silent worker keeps its job. */
  leaseSeconds: number;
}

export async function openRedisBackend(options: RedisOptions, log: Logger): Promise<Backend> {
  const backend = new RedisBackend(options, log);
  await backend.start().catch(async (error) => {
    await backend.close();
    throw error;
  });
  return backend;
}

class RedisBackend implements Backend {
  readonly name = "redis";
  private readonly keys: Keys;
  private readonly connections: Connections;
  private readonly redis: Redis;
  private readonly bulk: Redis;
  private readonly subscriber: Redis;
  private readonly bulkTurns = new Turns();
  private readonly listings = new SharedWork<void>();
  private readonly queue: SolveQueue;
  private readonly placer: Placer;
  private readonly rollCall: RollCall;
  private readonly channel: string;
  /** What the last probe found wrong with a Redis that came, or came back, after the start. */
  private setupFault: string | undefined;

  constructor(
    private readonly options: RedisOptions,
    private readonly log: Logger,
  ) {
    this.keys = new Keys(options.prefix);
    this.connections = new Connections(new Locator(options));
    this.redis = this.connections.open(PROMPT);
    this.bulk = this.connections.open(BULK);
    this.subscriber = this.connections.open(PATIENT);
    for (const redis of [this.redis, this.bulk]) defineScripts(redis);
    this.queue = new SolveQueue(this.redis, this.connections, this.keys, options.leaseSeconds, log);
    // Channels span all of a server's databases.
    this.channel = `${options.prefix}:changed:${this.redis.options.db ?? 0}`;
    this.rollCall = new RollCall(this.redis, this.subscriber, `${this.channel}:rollCall`, options.leaseSeconds);
    this.placer = new Placer(this, this.redis, this.keys, this.channel, log);
    reportHealth(this.redis, log);
  }

  async start(): Promise<void> {
    // The other connections share this one's fate, and would take longer to find out.
    this.redis.on("error", (error) => /timeout/i.test(error.message) && this.connections.reconnectSoon());
    await checkAccess(this.redis);
    if (this.redis.status === "ready") await this.probe();
    if (this.setupFault) throw new SetupError(this.setupFault);
    this.redis.on("ready", () => void this.probe());
    if (this.redis.status !== "ready" || this.bulk.status === "ready") return;
    await once(this.bulk, "ready", { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {});
  }

  async read(id: string): Promise<JobRecord | undefined> {
    const [json, version] = await orUnavailable(this.redis.hmget(this.keys.job(id), "record", "version"));
    if (json === null && version === null) return undefined;
    const record = parseRecord(json ?? "");
    if (record) checkFormatVersion(record.formatVersion, `Job ${id}`);
    if (record?.job?.id === id) return withKind(record);
    const failed = await this.failDamagedCase(id);
    if (failed) return failed;
    throw new DamagedError(`The stored record of job ${id} is damaged.`);
  }

  async readDocument(id: string, name: DocumentName): Promise<Buffer | undefined> {
    const key = this.keys.job(id);
    const values = [name, SMALL_DOCUMENT_BYTES];
    const small = await runScript<Buffer | number | null>(this.redis, "readIfSmallBuffer", [key], values);
    if (typeof small !== "number") return small ?? undefined;
    return (await this.bulkTurns.take(() => orUnavailable(this.bulk.hgetBuffer(key, name)))) ?? undefined;
  }

  async write(record: JobRecord, options: WriteOptions = {}): ReturnType<Backend["write"]> {
    if (options.queueShares) await this.refuseIfUnfit();
    const { jobKeys, header } = aboutJob(this.keys, this.channel, record, options);
    const documents = entriesOf(options.documents ?? {}).flatMap(([name, bytes]) => [name, bytes ?? ""]);
    const send = (redis: Redis): Promise<"written" | "needsTicket" | "conflict" | "queueFull"> =>
      runScript(redis, "writeJob", jobKeys, [header, JSON.stringify(record), ...documents]);
    const isSmall = documents.reduce((bytes, part) => bytes + part.length, 0) <= SMALL_DOCUMENT_BYTES;
    // The ping fails promptly if Redis is frozen.
    if (!isSmall) await orUnavailable(this.redis.ping());
    const outcome = await (isSmall ? send(this.redis) : this.bulkTurns.take(() => send(this.bulk)));
    if (outcome !== "needsTicket") return outcome;
    await this.queue.addTicket();
    return "written";
  }

  async remove(record: JobRecord): Promise<void> {
    const { jobKeys, header } = aboutJob(this.keys, this.channel, record);
    await runScript(this.redis, "removeJob", jobKeys, [header]);
  }

  async listed(owner: string, lists: string[], before: string, limit: number): Promise<string[]> {
    await this.listings.join(owner, () => this.placer.listOlderJobs(owner));
    return runScript(this.redis, "listed", [this.keys.lists(owner)], [before, limit, ...lists]);
  }

  async caseRows(batchId: string): Promise<Map<number, CaseRow>> {
    const read = (redis: Redis): Promise<Record<string, string>> =>
      orUnavailable(redis.hgetall(this.keys.cases(batchId)));
    const isSmall = (await orUnavailable(this.redis.hlen(this.keys.cases(batchId)))) <= FEW_CASES;
    const fields = await (isSmall ? read(this.redis) : this.bulkTurns.take(() => read(this.bulk)));
    const rows = Object.entries(fields).filter(([field]) => Number(field) > 0);
    return new Map(rows.map(([caseNumber, json]) => [Number(caseNumber) - 1, JSON.parse(json)]));
  }

  async caseCounts(batchId: string): ReturnType<Backend["caseCounts"]> {
    const counts = await orUnavailable(this.redis.hmget(this.keys.cases(batchId), ...statusSchema.options));
    return Object.fromEntries(statusSchema.options.map((status, index) => [status, Number(counts[index])]));
  }

  count(index: IndexName): Promise<number> {
    return orUnavailable(this.redis.zcard(this.keys.index(index)));
  }

  upTo(index: IndexName, timeMs: number, limit: number): Promise<string[]> {
    const count = Number.isFinite(limit) ? limit : -1;
    return orUnavailable(this.redis.zrangebyscore(this.keys.index(index), "-inf", timeMs, "LIMIT", 0, count));
  }

  isInHand(id: string): Promise<boolean> {
    return this.rollCall.isAnswered(id);
  }

  onChange(listener: (id: string) => void): void {
    this.subscriber.on("message", (channel, id) => channel === this.channel && listener(id));
  }

  consume(run: RunJob, options: ConsumeOptions): () => Promise<void> {
    const stopping = new AbortController();
    const stopWorker = this.queue.consume((ticket, id) => this.runTicket(ticket, id, run, stopping.signal), options);
    const mend = async (): Promise<void> => {
      await this.placer.placeStrayJobs();
      await this.queue.replaceLostTickets();
    };
    const stopMending = startTicker(mend, Math.min(this.options.leaseSeconds, 5) * 1000, this.log);
    return () => {
      stopping.abort();
      stopMending();
      return stopWorker();
    };
  }

  /** A write, since a Redis that is full or a replica still answers a ping. */
  async check(): Promise<void> {
    await orUnavailable(this.redis.set(this.keys.probe, "", "EX", 10));
    await this.refuseIfUnfit();
    if (!this.connections.areReady) throw new UnavailableError("Redis is unavailable (a connection is down).");
  }

  async close(): Promise<void> {
    await this.queue.close();
    this.connections.close();
  }

  /** A case that never ended would keep its batch open. The batch holds all that it takes to write its record anew. */
  private async failDamagedCase(id: string): Promise<JobRecord | undefined> {
    const first = await readUntouchedCase(this, id).catch(skipDamaged);
    if (!first) return undefined;
    const [version, status] = await orUnavailable(this.redis.hmget(this.keys.job(id), "version", "status"));
    if (status !== "queued" && status !== "running") return undefined;
    const revision = Number.parseInt(version ?? "0", 10) + 1;
    const failed = failedByDamage(first, revision);
    if ((await this.write(failed)) === "written") {
      this.log.error({ jobId: id }, "job record is damaged; the job is marked as failed");
      return failed;
    }
    const hasChanged = (await orUnavailable(this.redis.hget(this.keys.job(id), "version"))) !== version;
    return hasChanged ? this.read(id) : undefined;
  }

  /** A probe that Redis fails to answer proves nothing either way, and the next connection brings another. */
  private async probe(): Promise<void> {
    try {
      await probe(this.redis, this.subscriber, this.keys, [this.channel, this.rollCall.channel]);
      this.setupFault = undefined;
    } catch (error) {
      if (!(error instanceof SetupError)) return this.log.debug({ reason: messageOf(error) }, "Redis not probed");
      if (error.message !== this.setupFault) this.log.error({ reason: error.message }, "Redis cannot be used");
      this.setupFault = error.message;
    }
  }

  private async refuseIfUnfit(): Promise<void> {
    if (this.setupFault) await this.probe();
    if (this.setupFault) throw new UnavailableError(`Redis is unavailable (${this.setupFault}).`);
  }

  /**
   * A job that is left to its worker, or that frees its slot, uses its ticket up. The ticket is replaced and offered
   * again every few seconds until the job has ended, in case that worker dies.
   */
  private async runTicket(ticket: string, id: string, run: RunJob, stopping: AbortSignal): ReturnType<RunJob> {
    if ((await this.read(id))?.job.status === "running" && (await this.rollCall.isAnswered(id, stopping))) {
      this.log.debug({ jobId: id }, "job is left to the worker that has it");
      return "done";
    }
    return new Promise((resolve, reject) => {
      const work = async (): ReturnType<RunJob> => {
        const outcome = await run(id, () => resolve("done"));
        if (outcome === "done") this.queue.release(ticket, id);
        else await this.placer.place(await this.read(id), ticket);
        return outcome;
      };
      this.rollCall.holding(id, work).then(resolve, reject);
    });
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
