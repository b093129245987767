import { once } from "node:events";
import { Redis, type RedisOptions } from "ioredis";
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
  // The main connection reports outages for all.
  return new Redis(url, { retryStrategy, keepAlive: 10_000, ...options } as object).on("error", () => {});
}

/** Logs each outage once. Only messages are logged: ioredis puts a command's arguments, passwords too, on its errors. */
export function reportHealth(redis: Redis, log: Logger): void {
  let lastReason: string | undefined;
  redis.on("error", (error) => {
    const reason = messageOf(error);
    if (reason !== lastReason) log.error({ reason }, "Redis is unavailable; retrying");
    lastReason = reason;
  });
  redis.on("ready", async () => {
    lastReason = undefined;
    log.info("Redis is connected");
    const info = await redis.info().catch(() => "");
    if (/^aof_enabled:0/m.test(info)) log.warn("Redis has appendonly off, so a crash of Redis loses accepted jobs");
    if (/^maxmemory_policy:(?!noeviction)/m.test(info)) log.warn("Redis may evict jobs: set it to noeviction");
  });
}

/** Waits for the first connection. A Redis that is merely away may come later; wrong credentials never mend. */
export async function checkCredentials(redis: Redis): Promise<void> {
  try {
    await once(redis, "ready", { signal: AbortSignal.timeout(2 * TIMEOUT_MS) });
  } catch (error) {
    const reason = messageOf(error);
    if (/WRONGPASS|NOAUTH|certificate/i.test(reason)) throw new Error(`REDIS_URL was refused: ${reason}`);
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
