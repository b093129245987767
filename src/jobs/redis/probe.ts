import { once } from "node:events";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { messageOf } from "../backend.js";
import { isDatabaseRefused, TIMEOUT_MS } from "./connection.js";
import type { Keys } from "./keys.js";
import { SetupError } from "./locator.js";

/** All that we or BullMQ send to a key, directly or in a script. */
const KEY_COMMANDS = (
  "bzpopmin del exists get hdel hexists hget hgetall hincrby hkeys hlen hmget hmset hset hsetnx hstrlen hvals incr " +
  "llen lpush lrange lrem ltrim persist pexpire pttl rpoplpush rpush sadd scard set smembers srem unlink xadd xtrim " +
  "zadd zcard zpopmin zrange zrangebyscore zrem zremrangebyrank zremrangebyscore zrevrange zrevrangebylex " +
  "zrevrangebyscore zscore"
).split(" ");

/** Redis 7 can say what a user may run. The check needs a valid number of arguments, so each is tried. */
const FORBIDDEN_COMMANDS = `
local forbidden = {}
if not redis.acl_check_cmd then return forbidden end
for _, command in ipairs(ARGV) do
  local arguments = { command }
  for count = 1, 5 do
    arguments[count + 1] = KEYS[1]
    local isChecked, isAllowed = pcall(redis.acl_check_cmd, unpack(arguments))
    if isChecked and not isAllowed then forbidden[#forbidden + 1] = command end
    if isChecked and not isAllowed then break end
  end
end
return forbidden
`;

/** Refusals that waiting will not mend, unlike those of a Redis that is loading, full or a replica. */
const LASTING_REFUSAL = /^NOPERM|^ERR unknown command|^ERR .*(disabled|not allowed|not supported)/i;

/** Tries what the service needs, and throws a `SetupError` for what is refused. It also subscribes to the channels. */
export async function probe(redis: Redis, subscriber: Redis, keys: Keys, channels: string[]): Promise<void> {
  const attempt = async <Reply>(need: string, rule: string, command: Promise<Reply>): Promise<Reply | undefined> => {
    try {
      return await command;
    } catch (error) {
      const reason = messageOf(error);
      if (/^NOSCRIPT/.test(reason)) return undefined;
      if (!LASTING_REFUSAL.test(reason)) throw error;
      throw new SetupError(`REDIS_URL: gridcommit needs ${need}, so allow its user ${rule}. Redis said: ${reason}`);
    }
  };
  const channelRules = `&${keys.prefix}:* +publish +subscribe`;
  await attempt("Lua scripts", "+eval +evalsha", redis.eval("return 1", 0));
  await attempt("Lua scripts", "+eval +evalsha", redis.evalsha("0".repeat(40), 0));
  await attempt("PING", "+ping", redis.ping());
  await attempt("its keys", `~${keys.prefix}:* +exists`, redis.exists(keys.probe));
  await attempt("channels", channelRules, redis.publish(channels[0], ""));
  await attempt("channels", channelRules, subscriber.subscribe(...channels));
  const forbidden = (await redis.eval(FORBIDDEN_COMMANDS, 1, keys.probe, ...KEY_COMMANDS)) as string[];
  if (forbidden.length === 0) return;
  const rules = forbidden.map((command) => `+${command}`).join(" ");
  throw new SetupError(
    `REDIS_URL: its user may not run all that gridcommit needs on ~${keys.prefix}:*. Allow ${rules}.`,
  );
}

/** Waits for the first connection. A Redis that is merely away may come later; a wrong URL never mends. */
export async function checkAccess(redis: Redis): Promise<void> {
  try {
    await once(redis, "ready", { signal: AbortSignal.timeout(2 * TIMEOUT_MS) });
  } catch (error) {
    if (error instanceof SetupError) throw error;
    const reason = messageOf(error);
    if (isDatabaseRefused(error) || /WRONGPASS|NOAUTH|NOPERM|certificate/i.test(reason)) {
      throw new SetupError(`REDIS_URL was refused: ${reason}`);
    }
  }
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
    log.info({ server: `${redis.stream.remoteAddress}:${redis.stream.remotePort}` }, "Redis is connected");
    // Many users may not run INFO, and they only miss these warnings.
    const info = await redis.info().catch(() => "");
    if (/^role:slave/m.test(info)) log.warn("Redis is a replica, so it takes no jobs");
    if (/^aof_enabled:0/m.test(info)) log.warn("Redis has appendonly off, so a crash of Redis loses accepted jobs");
    if (/^maxmemory_policy:(?!noeviction)/m.test(info)) log.warn("Redis may evict jobs: set it to noeviction");
  });
}
