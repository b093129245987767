/**
 * Both scripts take the same keys: the job's hash, its owner's list, then every index with the queued one first.
 * The hash holds `version`, `record` and the documents, so they are written and removed together.
 */

/** Arguments: channel, id, position, expected version, new version, record, index number, time, queue cap, documents. */
export const WRITE_SCRIPT = `
local channel, id, position, expected, version, record, index, time, maxQueued = unpack(ARGV, 1, 9)
if (redis.call("HGET", KEYS[1], "version") or "") ~= expected then return "conflict" end
if maxQueued ~= "" and redis.call("ZCARD", KEYS[3]) >= tonumber(maxQueued) then return "queueFull" end
redis.call("HSET", KEYS[1], "version", version, "record", record, unpack(ARGV, 10))
redis.call("ZADD", KEYS[2], 0, position)
for i = 3, #KEYS do
  if i == 3 + tonumber(index) then redis.call("ZADD", KEYS[i], time, id) else redis.call("ZREM", KEYS[i], id) end
end
redis.call("PUBLISH", channel, id)
return "written"
`;

/** Arguments: channel, id, position. A job that has since been made anew under the same id is left alone. */
export const REMOVE_SCRIPT = `
local channel, id, position = unpack(ARGV)
if redis.call("ZREM", KEYS[2], position) == 0 then return end
redis.call("UNLINK", KEYS[1])
for i = 3, #KEYS do redis.call("ZREM", KEYS[i], id) end
redis.call("PUBLISH", channel, id)
`;
