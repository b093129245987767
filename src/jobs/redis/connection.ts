import { once } from "node:events";
import { Redis, type RedisOptions, ReplyError } from "ioredis";
import type { Logger } from "pino";
import { messageOf, UnavailableError } from "../backend.js";

const TIMEOUT_MS = 2500;

const retryStrategy = (tries: number): number => Math.min(100 * tries, 1000);

/** Fails a command promptly while Redis is away or frozen, and never sends it again behind the caller's back. */
export const PROMPT: RedisOptions = {
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  commandTimeout: TIMEOUT_MS,
  socketTimeout: TIMEOUT_MS,
  connectTimeout: TIMEOUT_MS,
};

/** Holds commands until Redis is back, as BullMQ's workers need. */
export const PATIENT: RedisOptions = { maxRetriesPerRequest: null };

export function connect(url: string, options: RedisOptions): Redis {
  const redis = new Redis(url, { retryStrategy, keepAlive: 10_000, ...options } as object);
  // The main connection reports outages for all.
  return redis.on("error", (error) => {
    // ioredis would carry on in database 0, among another service's jobs.
    if (isDatabaseRefused(error)) redis.disconnect(true);
  });
}

function isDatabaseRefused(error: unknown): boolean {
  return error instanceof ReplyError && (error as { command?: { name: string } }).command?.name === "select";
}

/** Logs each outage once. Only messages are logged: ioredis puts a command's arguments, passwords too, on its errors. */
export function reportHealth(redis: Redis, log: Logger): void {
  const reasons = new Set<string>();
  redis.on("error", (error) => {
    const reason = messageOf(error);
    if (!reasons.has(reason)) log.error({ reason }, "Redis is unavailable; retrying");
    reasons.add(reason);
  });
  redis.on("ready", async () => {
    reasons.clear();
    log.info("Redis is connected");
    const info = await redis.info().catch(() => "");
    if (/^aof_enabled:0/m.test(info)) log.warn("Redis has appendonly off, so a crash of Redis loses accepted jobs");
    if (/^maxmemory_policy:(?!noeviction)/m.test(info)) log.warn("Redis may evict jobs: set it to noeviction");
  });
}

/** Waits for the first connection. A Redis that is merely away may come later; a wrong URL never mends. */
export async function checkAccess(redis: Redis): Promise<void> {
  try {
    await once(redis, "ready", { signal: AbortSignal.timeout(2 * TIMEOUT_MS) });
  } catch (error) {
    const reason = messageOf(error);
    if (isDatabaseRefused(error) || /WRONGPASS|NOAUTH|certificate/i.test(reason)) {
      throw new Error(`REDIS_URL was refused: ${reason}`);
    }
  }
}

export async function orUnavailable<Value>(command: Promise<Value>): Promise<Value> {
  try {
    return await command;
  } catch (error) {
    const reason = messageOf(error).replace(/^(Stream isn't writeable|Reached the max retries).*/s, "no connection");
    throw new UnavailableError(`Redis is unavailable (${reason}).`);
  }
}
