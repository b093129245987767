import { createHash, randomUUID } from "node:crypto";
import type { Options } from "../scenario/options.js";
import { batchIdOf } from "./batches/cases.js";
import type { Canceller } from "./cancellation.js";
import { type DocumentName, type Documents, packAll } from "./documents.js";
import { hasEnded } from "./job.js";
import { type JobFilter, matchingPositions, type Scope } from "./listing.js";
import {
  ended,
  FORMAT_VERSION,
  idAt,
  type JobKind,
  type JobRecord,
  skipDamaged,
  toPosition,
  withJob,
} from "./record.js";
import { mostOfOneKey, type Shares } from "./shares.js";
import type { JobStore } from "./store.js";
import { secretWarnings } from "./webhooks/secret.js";

/** Enough to hide the round trips, and few enough that other requests get in between. */
const REMOVALS_AT_ONCE = 20;

export interface Submission {
  /** Default `solve`. */
  kind?: JobKind;
  owner: string;
  requestId: string;
  documents: Documents;
  options: Options;
  labels?: Record<string, string>;
  priority?: number;
  baseJobId?: string;
  commitmentFrom?: string;
  stateFrom?: string;
  batch?: JobRecord["batch"];
  webhook?: { url: string; secret?: string; baseUrl: string };
  idempotency?: { key: string; fingerprint: string };
}

export interface Accepted {
  record: JobRecord;
  isRepeat: boolean;
}

/** A request that is well formed, but cannot be met as things stand. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly code: "notFound" | "queueFull" | "idempotencyKeyReused" | "notEnded" | "noResult" | "noWebhook",
    message: string,
  ) {
    super(message);
  }
}

/** What callers can do with jobs, and with batches where they are alike. Each sees its own alone. */
export class JobDesk {
  private lastMicroseconds = 0;

  constructor(
    readonly store: JobStore,
    private readonly canceller: Canceller,
    private readonly queueShares: Shares,
  ) {}

  async submit(submission: Submission): Promise<Accepted> {
    const { backend } = this.store;
    const documents = await packAll(submission.documents);
    const record = this.newRecord(submission);
    for (;;) {
      const outcome = await backend.write(record, { documents, queueShares: this.queueShares });
      if (outcome === "written") return { record, isRepeat: false };
      if (outcome === "queueFull") throw queueFull(this.queueShares, submission.batch?.caseCount);
      const first = await backend.read(record.job.id);
      if (first) return asRepeat(first, record.fingerprint);
    }
  }

  /** Why a batch of this size would find no room even in an empty queue, if that is so. */
  objectionToSize(caseCount: number): string | undefined {
    const most = mostOfOneKey(this.queueShares);
    if (caseCount <= most) return undefined;
    return `${caseCount} cases can never fit the queue: ${queueLimitText(this.queueShares)}. Send at most ${most} in a batch, or raise the setting.`;
  }

  /** What an Idempotency-Key has made, if it is still kept. */
  madeWith(owner: string, key: string, scope: Scope = "jobs"): Promise<JobRecord | undefined> {
    return this.store.backend.read(newId(scope, owner, key));
  }

  async get(owner: string, id: string, scope: Scope = "jobs"): Promise<JobRecord> {
    const record = ID_PATTERN.test(id) ? await this.store.read(id) : undefined;
    return found(record?.owner === owner && scopeOf(record) === scope ? record : undefined, scope);
  }

  async waitForEnd(record: JobRecord, signal: AbortSignal): Promise<JobRecord> {
    return found(await this.store.waitForEnd(record.job.id, signal), scopeOf(record));
  }

  /** As it is stored, so mostly packed. */
  document(record: JobRecord, name: DocumentName): Promise<Buffer> {
    const { job } = record;
    if (name === "result" && !hasEnded(job)) {
      throw new Refusal("notEnded", `The job is ${job.status}, so it has no result yet. Wait for it with ?wait=S.`);
    }
    if (name === "result" && !job.summary) {
      throw new Refusal("noResult", `The job has no result: ${job.error?.message ?? "it was cancelled first."}`);
    }
    return this.unlessDeleted(record, this.store.document(record, name));
  }

  /** A document that cannot be read is no damage if its job has just been deleted. */
  async unlessDeleted<Value>(record: JobRecord, reading: Promise<Value>): Promise<Value> {
    try {
      return await reading;
    } catch (error) {
      skipDamaged(error);
      await this.get(record.owner, record.job.id, scopeOf(record));
      throw error;
    }
  }

  /** A page, newest first. Positions never change, so jobs that come and go move no other between pages. */
  async list(
    owner: string,
    scope: Scope,
    filter: JobFilter,
    limit: number,
  ): Promise<{ records: JobRecord[]; hasMore: boolean }> {
    const records: JobRecord[] = [];
    for await (const positions of matchingPositions(this.store.backend, owner, scope, filter)) {
      while (positions.length > 0) {
        records.push(...(await this.readMatching(positions.splice(0, limit + 1 - records.length), filter)));
        if (records.length > limit) return { records: records.slice(0, limit), hasMore: true };
      }
    }
    return { records, hasMore: false };
  }

  /** A case leaves a marker with its figures, since its batch still counts it. */
  async remove(record: JobRecord): Promise<void> {
    if (!record.parentId) return this.store.backend.remove(record);
    const markDeleted = (current: JobRecord): JobRecord => ({
      ...(hasEnded(current.job) ? current : ended(current, { status: "cancelled" })),
      isDeleted: true,
    });
    await this.store.update(record.job.id, markDeleted, { documents: { result: null } });
  }

  /** Gives how many were removed. */
  async removeMatching(owner: string, scope: Scope, filter: JobFilter): Promise<number> {
    let count = 0;
    for await (const positions of matchingPositions(this.store.backend, owner, scope, filter)) {
      while (positions.length > 0) {
        const records = await this.readMatching(positions.splice(0, REMOVALS_AT_ONCE), filter);
        await Promise.all(records.map((record) => this.remove(record)));
        count += records.length;
      }
    }
    return count;
  }

  async cancel({ job }: JobRecord): Promise<JobRecord> {
    return found(await this.canceller.cancel(job.id), "jobs");
  }

  /** Makes the event due now, with a fresh series of retries. */
  async resendWebhook(record: JobRecord): Promise<JobRecord> {
    const noun = NOUNS[scopeOf(record)];
    const resent = await this.store.update(record.job.id, (current) => {
      const delivery = current.job.webhook;
      if (!delivery || !current.webhook) throw new Refusal("noWebhook", `The ${noun} was submitted with no webhook.`);
      if (!hasEnded(current.job)) throw new Refusal("notEnded", `The ${noun} has not ended, so it has no event yet.`);
      return withJob(
        { ...current, webhook: { ...current.webhook, attemptsBeforeResend: delivery.attempts } },
        { webhook: { ...delivery, status: "pending", nextAttemptAt: new Date().toISOString() } },
      );
    });
    return found(resent, scopeOf(record));
  }

  /** Leaves out what has changed since it was listed. */
  private async readMatching(positions: string[], { status }: JobFilter): Promise<JobRecord[]> {
    const records = await Promise.all(positions.map((at) => this.store.backend.read(idAt(at)).catch(skipDamaged)));
    return records.filter(
      (record, index): record is JobRecord =>
        record?.position === positions[index] && (!status || record.job.status === status),
    );
  }

  private newRecord(submission: Submission): JobRecord {
    const { kind = "solve", owner, idempotency, webhook } = submission;
    const id = newId(scopeOf({ kind }), owner, idempotency?.key);
    this.lastMicroseconds = Math.max(this.lastMicroseconds + 1, Date.now() * 1000);
    const warnings = webhook?.secret === undefined ? [] : secretWarnings(webhook.secret);
    const untried = { attempts: 0, lastAttemptAt: null, lastStatusCode: null, lastError: null, nextAttemptAt: null };
    return {
      formatVersion: FORMAT_VERSION,
      kind,
      revision: 1,
      owner,
      position: toPosition(this.lastMicroseconds, id),
      requestId: submission.requestId,
      fingerprint: idempotency?.fingerprint,
      hasBaseResult: submission.documents.baseResult !== undefined,
      hasStudy: submission.documents.study === undefined ? undefined : true,
      lostAttempts: 0,
      batch: submission.batch,
      webhook: webhook && {
        eventId: `msg_${randomUUID()}`,
        secret: webhook.secret,
        baseUrl: webhook.baseUrl,
        attemptsBeforeResend: 0,
      },
      job: {
        id,
        status: "queued",
        createdAt: new Date().toISOString(),
        startedAt: null,
        finishedAt: null,
        attempts: 0,
        priority: submission.priority ?? 0,
        labels: submission.labels ?? {},
        options: submission.options,
        baseJobId: submission.baseJobId,
        commitmentFrom: submission.commitmentFrom,
        stateFrom: submission.stateFrom,
        cancelRequested: false,
        progress: null,
        webhook: webhook && {
          url: webhook.url,
          status: "pending",
          ...untried,
          ...(warnings.length > 0 && { warnings }),
        },
      },
    };
  }
}

/** The answer to a request whose Idempotency-Key has already made `first`. */
export function asRepeat(first: JobRecord, fingerprint: string | undefined): Accepted {
  if (first.fingerprint === fingerprint) return { record: first, isRepeat: true };
  const made = `${NOUNS[scopeOf(first)]} ${first.job.id}`;
  const message = `This Idempotency-Key was used for ${made}, with another request. Use a new key.`;
  throw new Refusal("idempotencyKeyReused", message);
}

export function found(record: JobRecord | undefined, scope: Scope): JobRecord {
  if (record) return record;
  throw new Refusal("notFound", `There is no such ${NOUNS[scope]}. It may have been deleted or have expired.`);
}

const ID_PATTERN = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const NOUNS = { jobs: "job", batches: "batch" };

function scopeOf({ kind }: Pick<JobRecord, "kind">): Scope {
  return kind === "batch" ? "batches" : "jobs";
}

function newId(scope: Scope, owner: string, key: string | undefined): string {
  if (scope === "jobs") return key === undefined ? randomUUID() : idFrom([owner, key]);
  return batchIdOf(key === undefined ? randomUUID() : idFrom([owner, key, scope]));
}

/** A version 8 UUID. Repeats of a key collide on it, so creating the job is itself the atomic check. */
function idFrom(parts: string[]): string {
  const hex = createHash("sha256").update(JSON.stringify(parts)).digest("hex");
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}

function queueFull(shares: Shares, caseCount: number | undefined): Refusal {
  const opening = caseCount ? `The queue has no room for ${caseCount} cases` : "The queue is full";
  return new Refusal("queueFull", `${opening}: ${queueLimitText(shares)}.`);
}

function queueLimitText(shares: Shares): string {
  const share = shares.common < shares.max ? `, and one key may have ${mostOfOneKey(shares)} of them at most` : "";
  return `${shares.max} jobs may wait (MAX_QUEUED_JOBS)${share}`;
}
