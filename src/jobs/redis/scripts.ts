import type { Redis } from "ioredis";
import type { WriteOptions } from "../backend.js";
import { batchIdOf, caseIndexOf, rowOf, takesCases } from "../batches/cases.js";
import { termsOf } from "../listing.js";
import { INDEX_NAMES, indexEntry, type JobRecord } from "../record.js";
import { orUnavailable } from "./connection.js";
import type { Keys } from "./keys.js";

/** The scripts that act on one job share their keys and their first argument, which `aboutJob` makes. */
const ABOUT_JOB = `
local jobKey, lists, unlisted, line, waitingOwners, drawn, waitingTickets, cases, batchKey, queued = unpack(KEYS, 1, 10)
local FIRST_INDEX = 10
local job = cjson.decode(ARGV[1])
local id, position = job.id, job.position

local function caseOf(idOrPosition, number) return string.sub(idOrPosition, 1, -5) .. string.format("%04x", number) end

local function isAt(key, wanted)
  local version = redis.call("HGET", key, "version")
  return version and string.sub(version, -#wanted) == wanted
end

local function dequeue(leavingId, leavingPosition)
  redis.call("ZREM", queued, leavingId)
  redis.call("ZREM", line, leavingPosition)
end

local function enqueue(arrivingId, arrivingPosition)
  redis.call("ZADD", queued, job.time, arrivingId)
  redis.call("ZADD", line, job.rank, arrivingPosition)
end

-- A member is a term, a status and a position, as listName spells them.
local function relist(status)
  local before = redis.call("HGET", jobKey, "status")
  redis.call("ZREM", unlisted, position)
  if before == status then return end
  for _, term in ipairs(job.terms) do
    if before then redis.call("ZREM", lists, term .. before .. ":" .. position) end
    if status then redis.call("ZADD", lists, 0, term .. status .. ":" .. position) end
  end
  if not status then return end
  redis.call("HSET", jobKey, "status", status)
  if not job.row then return end
  -- The row says what was counted, even if the case's own hash has been lost.
  local row = redis.call("HGET", cases, job.caseNumber)
  if row then redis.call("HINCRBY", cases, cjson.decode(row).status, -1) end
  redis.call("HINCRBY", cases, status, 1)
end

-- The change is made by now, so a notice that is refused must not look like a failure.
local function announce(changedId) redis.pcall("PUBLISH", job.channel, changedId) end
`;

/** Further arguments: the record, then each document's name and bytes. Empty bytes remove it. */
const WRITE = `${ABOUT_JOB}
local version = redis.call("HGET", jobKey, "version") or ""
if version ~= job.expected then return "conflict" end
local isSubmission = version == "" and not job.row
if version == "" and job.row then
  if not isAt(batchKey, caseOf(position, 0)) then return "conflict" end
  if job.index and redis.call("HEXISTS", batchKey, "closed") == 1 then return "conflict" end
end
if job.shares then
  local arrivals = job.caseCount or 1
  local limit = redis.call("ZCARD", line) + arrivals <= job.shares.kept and job.shares.max or job.shares.common
  if redis.call("ZCARD", queued) + arrivals > limit then return "queueFull" end
end

-- A full Redis refuses a script only if its first write may add data. So a cancel or a note still goes through.
if not job.addsData then redis.call("ZREM", unlisted, position) end
redis.call("HSET", jobKey, "version", job.version, "record", ARGV[2])
for i = 3, #ARGV, 2 do
  if ARGV[i + 1] == "" then redis.call("HDEL", jobKey, ARGV[i]) else redis.call("HSET", jobKey, ARGV[i], ARGV[i + 1]) end
end
relist(job.status)
for i = FIRST_INDEX, #KEYS do
  if i - FIRST_INDEX == job.index then redis.call("ZADD", KEYS[i], job.time, id) else redis.call("ZREM", KEYS[i], id) end
end
if job.row then redis.call("HSET", cases, job.caseNumber, job.row) end
if job.status ~= "queued" then redis.call("ZREM", line, position) end
if job.isClosed and redis.call("HSETNX", jobKey, "closed", 1) == 1 then
  for number = 1, job.caseCount do
    if redis.call("HEXISTS", cases, number) == 0 then dequeue(caseOf(id, number), caseOf(position, number)) end
  end
end
announce(id)
if not isSubmission then return "written" end

if not job.caseCount then enqueue(id, position) end
for number = 1, job.caseCount or 0 do enqueue(caseOf(id, number), caseOf(position, number)) end
redis.call("SADD", waitingOwners, job.owner)
return redis.call("LLEN", waitingTickets) == 0 and "needsTicket" or "written"
`;

/** A job that has since been made anew under the same id is left alone. */
const REMOVE = `${ABOUT_JOB}
if not isAt(jobKey, position) then return end
relist(false)
redis.call("UNLINK", jobKey)
redis.call("ZREM", line, position)
for i = FIRST_INDEX, #KEYS do redis.call("ZREM", KEYS[i], id) end
announce(id)
for number = 1, job.caseCount or 0 do
  local caseId = caseOf(id, number)
  dequeue(caseId, caseOf(position, number))
  if redis.call("UNLINK", caseOf(jobKey, number)) == 1 and redis.call("ZREM", KEYS[FIRST_INDEX + 1], caseId) == 1 then
    announce(caseId)
  end
end
redis.call("UNLINK", cases)
`;

/**
 * Gives a job, or a case with no record yet, its place in the lists and the queue if it lacks one. The record stays as it
 * is. A further argument names a ticket that gives the job up.
 */
const PLACE = `${ABOUT_JOB}
local version = redis.call("HGET", jobKey, "version")
if version then
  if version ~= job.version then return end
  relist(job.status)
elseif not job.row or not isAt(batchKey, caseOf(position, 0)) or redis.call("HEXISTS", batchKey, "closed") == 1 then
  return
end
if job.caseCount or (job.status ~= "queued" and job.status ~= "running") then return end
if job.status == "queued" and ARGV[2] and redis.call("HGET", drawn, ARGV[2]) == id then redis.call("HDEL", drawn, ARGV[2]) end
for _, drawnId in ipairs(redis.call("HVALS", drawn)) do
  if drawnId == id then return end
end
if job.status == "running" then return redis.call("HSET", drawn, "for-" .. id, id) end
enqueue(id, position)
redis.call("SADD", waitingOwners, job.owner)
`;

/**
 * Gives a ticket its job: the one that it drew before, or else the next in line. Also says whether jobs are left with no
 * ticket waiting. Arguments: the ticket, the lines' prefix, the order.
 */
const DRAW = `
local waitingOwners, turns, drawn, waitingTickets = unpack(KEYS)
local ticket, linePrefix, order = unpack(ARGV)
local id = redis.call("HGET", drawn, ticket)
if not id then
  local best
  for _, owner in ipairs(redis.call("SMEMBERS", waitingOwners)) do
    local head = redis.call("ZRANGE", linePrefix .. owner, 0, 0, "WITHSCORES")
    if #head == 0 then
      redis.call("SREM", waitingOwners, owner)
    else
      local turn = order == "fair" and tonumber(redis.call("HGET", turns, "of:" .. owner)) or 0
      local rank, position = tonumber(head[2]), head[1]
      local isBefore = not best or turn < best.turn
        or (turn == best.turn and (rank < best.rank or (rank == best.rank and position < best.position)))
      if isBefore then best = { owner = owner, turn = turn, rank = rank, position = position } end
    end
  end
  if not best then return { "", 0 } end
  id = string.match(best.position, "_(.*)")
  redis.call("ZREM", linePrefix .. best.owner, best.position)
  if redis.call("ZCARD", linePrefix .. best.owner) == 0 then redis.call("SREM", waitingOwners, best.owner) end
  redis.call("HSET", turns, "of:" .. best.owner, redis.call("HINCRBY", turns, "count", 1))
  redis.call("HSET", drawn, ticket, id)
end
local needsTicket = redis.call("SCARD", waitingOwners) > 0 and redis.call("LLEN", waitingTickets) == 0
return { id, needsTicket and 1 or 0 }
`;

/** Arguments: the ticket and its job. The ticket may have drawn another since. */
const RELEASE = `
if redis.call("HGET", KEYS[1], ARGV[1]) == ARGV[2] then redis.call("HDEL", KEYS[1], ARGV[1]) end
`;

/** How many unfinished jobs are neither in line nor drawn. Argument: the lines' prefix. */
const COUNT_UNPLACED = `
local waitingOwners, drawn, queued, running = unpack(KEYS)
local count = redis.call("ZCARD", queued) + redis.call("ZCARD", running) - redis.call("HLEN", drawn)
for _, owner in ipairs(redis.call("SMEMBERS", waitingOwners)) do count = count - redis.call("ZCARD", ARGV[1] .. owner) end
return count
`;

/** Arguments: the position to stay before, the limit, then the lists' names. */
const LISTED = `
local positions = {}
for i = 3, #ARGV do
  local members = redis.call("ZREVRANGEBYLEX", KEYS[1], "(" .. ARGV[i] .. ARGV[1], "(" .. ARGV[i], "LIMIT", 0, ARGV[2])
  for _, member in ipairs(members) do positions[#positions + 1] = string.sub(member, #ARGV[i] + 1) end
end
return positions
`;

/** A document, or only its size if that is above the second argument. */
const READ_IF_SMALL = `
local size = redis.call("HSTRLEN", KEYS[1], ARGV[1])
if size > tonumber(ARGV[2]) then return size end
return redis.call("HGET", KEYS[1], ARGV[1])
`;

const SCRIPTS = {
  writeJob: WRITE,
  removeJob: REMOVE,
  placeJob: PLACE,
  drawJob: DRAW,
  releaseJob: RELEASE,
  countUnplaced: COUNT_UNPLACED,
  listed: LISTED,
  readIfSmall: READ_IF_SMALL,
};

type Argument = string | number | Buffer;
/** With `Buffer` after its name, a script gives bytes. */
type ScriptName = keyof typeof SCRIPTS | "readIfSmallBuffer";

export function defineScripts(redis: Redis): void {
  for (const [name, lua] of Object.entries(SCRIPTS)) redis.defineCommand(name, { lua });
}

export function runScript<Reply>(redis: Redis, name: ScriptName, keys: string[], values: Argument[]): Promise<Reply> {
  const scripts = redis as unknown as Record<ScriptName, (keyCount: number, rest: Argument[]) => Promise<Reply>>;
  return orUnavailable(scripts[name](keys.length, [...keys, ...values]));
}

/** The keys and the first argument of a script that acts on one job. */
export function aboutJob(
  keys: Keys,
  channel: string,
  record: JobRecord,
  { documents = {}, queueShares }: WriteOptions = {},
): { jobKeys: string[]; header: string } {
  const { job, owner, position, revision, parentId, batch } = record;
  const entry = indexEntry(record);
  const header = {
    channel,
    id: job.id,
    position,
    owner: encodeURIComponent(owner),
    status: job.status,
    expected: revision === 1 ? "" : `${revision - 1}@${position}`,
    version: `${revision}@${position}`,
    index: entry && INDEX_NAMES.indexOf(entry.index),
    time: String(entry?.timeMs),
    rank: String(0 - job.priority),
    terms: termsOf(record).map((term) => `${term}:`),
    shares: queueShares,
    addsData: (revision === 1 && !parentId) || Object.values(documents).some(Boolean),
    ...(batch && { caseCount: batch.caseCount, isClosed: !takesCases(record) }),
    ...(parentId && { caseNumber: caseIndexOf(job.id) + 1, row: JSON.stringify(rowOf(record)) }),
  };
  const jobKeys = [
    keys.job(job.id),
    keys.lists(owner),
    keys.unlisted(owner),
    keys.line(owner),
    keys.waitingOwners,
    keys.drawn,
    keys.waitingTickets,
    keys.cases(parentId ?? job.id),
    keys.job(batchIdOf(job.id)),
    ...INDEX_NAMES.map((name) => keys.index(name)),
  ];
  return { jobKeys, header: JSON.stringify(header) };
}
