import { createHash, randomUUID } from "node:crypto";
import type { Options } from "../scenario/options.js";
import type { DocumentName, Documents } from "./backend.js";
import { hasEnded, type JobStatus } from "./job.js";
import { DamagedError, ended, FORMAT_VERSION, type JobRecord, toPosition, withJob } from "./record.js";
import type { JobStore } from "./store.js";

export interface Submission {
  owner: string;
  requestId: string;
  documents: Documents;
  options: Options;
  labels?: Record<string, string>;
  priority?: number;
  baseJobId?: string;
  webhook?: { url: string; secret?: string; baseUrl: string };
  idempotency?: { key: string; fingerprint: string };
}

export interface Accepted {
  record: JobRecord;
  isRepeat: boolean;
}

export interface JobFilter {
  status?: JobStatus;
  labels: { name: string; value?: string }[];
  limit: number;
  beforePosition?: string;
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

/** What callers can do with jobs. Each sees its own alone. */
export class JobDesk {
  private lastMicroseconds = 0;

  constructor(
    readonly store: JobStore,
    private readonly maxQueued: number,
  ) {}

  async submit(submission: Submission): Promise<Accepted> {
    const { backend } = this.store;
    const record = this.newRecord(submission);
    for (;;) {
      const outcome = await backend.write(record, { documents: submission.documents, maxQueued: this.maxQueued });
      if (outcome === "written") return { record, isRepeat: false };
      if (outcome === "queueFull") {
        throw new Refusal("queueFull", `The queue is full: ${this.maxQueued} jobs wait (MAX_QUEUED_JOBS).`);
      }
      const first = await backend.read(record.job.id);
      if (first) return asRepeat(first, record.fingerprint);
    }
  }

  /** The job that an Idempotency-Key has made, if it is still kept. */
  madeWith(owner: string, key: string): Promise<JobRecord | undefined> {
    return this.store.backend.read(idFromKey(owner, key));
  }

  async get(owner: string, id: string): Promise<JobRecord> {
    const record = ID_PATTERN.test(id) ? await this.store.backend.read(id) : undefined;
    return found(record?.owner === owner ? record : undefined);
  }

  async waitForEnd({ job }: JobRecord, signal: AbortSignal): Promise<JobRecord> {
    return found(await this.store.waitForEnd(job.id, signal));
  }

  async document({ job, owner }: JobRecord, name: DocumentName): Promise<Buffer> {
    if (name === "result" && !hasEnded(job)) {
      throw new Refusal("notEnded", `The job is ${job.status}, so it has no result yet. Wait for it with ?wait=S.`);
    }
    if (name === "result" && !job.summary) {
      throw new Refusal("noResult", `The job has no result: ${job.error?.message ?? "it was cancelled first."}`);
    }
    const document = await this.store.backend.readDocument(job.id, name);
    if (document) return document;
    await this.get(owner, job.id); // It may just have been deleted.
    throw new DamagedError(`The stored ${name} of job ${job.id} is missing.`);
  }

  /** A page of jobs, newest first. Positions never change, so jobs that come and go move no other between pages. */
  async list(owner: string, filter: JobFilter): Promise<{ records: JobRecord[]; hasMore: boolean }> {
    const records: JobRecord[] = [];
    for await (const record of this.store.backend.newestFirst(owner, filter.beforePosition)) {
      const { status, labels } = record.job;
      const hasLabels = filter.labels.every(
        ({ name, value }) => Object.hasOwn(labels, name) && (value === undefined || labels[name] === value),
      );
      if (!hasLabels || (filter.status && status !== filter.status)) continue;
      if (records.length === filter.limit) return { records, hasMore: true };
      records.push(record);
    }
    return { records, hasMore: false };
  }

  /** Ends a queued job at once. A running one is marked, and its worker ends it. */
  async cancel({ job }: JobRecord): Promise<JobRecord> {
    const record = await this.store.update(job.id, (current) => {
      if (hasEnded(current.job) || current.job.cancelRequested) return undefined;
      const marked = withJob(current, { cancelRequested: true });
      return current.job.status === "queued" ? ended(marked, { status: "cancelled" }) : marked;
    });
    return found(record);
  }

  /** Makes the job's event due now, with a fresh series of retries. */
  async resendWebhook({ job }: JobRecord): Promise<JobRecord> {
    const record = await this.store.update(job.id, (current) => {
      const delivery = current.job.webhook;
      if (!delivery || !current.webhook) throw new Refusal("noWebhook", "The job was submitted with no webhook.");
      if (!hasEnded(current.job)) throw new Refusal("notEnded", "The job has not ended, so it has no event yet.");
      return withJob(
        { ...current, webhook: { ...current.webhook, attemptsBeforeResend: delivery.attempts } },
        { webhook: { ...delivery, status: "pending", nextAttemptAt: new Date().toISOString() } },
      );
    });
    return found(record);
  }

  private newRecord(submission: Submission): JobRecord {
    const { owner, idempotency, webhook } = submission;
    const id = idempotency ? idFromKey(owner, idempotency.key) : randomUUID();
    this.lastMicroseconds = Math.max(this.lastMicroseconds + 1, Date.now() * 1000);
    const untried = { attempts: 0, lastAttemptAt: null, lastStatusCode: null, lastError: null, nextAttemptAt: null };
    return {
      formatVersion: FORMAT_VERSION,
      revision: 1,
      owner,
      position: toPosition(this.lastMicroseconds, id),
      requestId: submission.requestId,
      fingerprint: idempotency?.fingerprint,
      hasBaseResult: submission.documents.baseResult !== undefined,
      lostAttempts: 0,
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
        cancelRequested: false,
        progress: null,
        webhook: webhook && { url: webhook.url, status: "pending", ...untried },
      },
    };
  }
}

/** The answer to a request whose Idempotency-Key has already made `first`. */
export function asRepeat(first: JobRecord, fingerprint: string | undefined): Accepted {
  if (first.fingerprint === fingerprint) return { record: first, isRepeat: true };
  const message = `This Idempotency-Key was used for job ${first.job.id}, with another request. Use a new key.`;
  throw new Refusal("idempotencyKeyReused", message);
}

const ID_PATTERN = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A version 8 UUID. Repeats of a key collide on it, so creating the job is itself the atomic check. */
function idFromKey(owner: string, key: string): string {
  const hex = createHash("sha256")
    .update(JSON.stringify([owner, key]))
    .digest("hex");
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
}

function found(record: JobRecord | undefined): JobRecord {
  if (record) return record;
  throw new Refusal("notFound", "There is no such job. It may have been deleted or have expired.");
}
