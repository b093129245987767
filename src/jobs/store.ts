import { EventEmitter } from "node:events";
import type { Backend, WriteOptions } from "./backend.js";
import { batchIdOf, caseCountOf, caseIndexOf, lineOf, placeOfChanges, untouchedCase } from "./batches/cases.js";
import { type DocumentName, type Documents, packAll, unpack } from "./documents.js";
import { hasEnded } from "./job.js";
import { DamagedError, FORMAT_VERSION, type JobRecord } from "./record.js";

/** Watchers wake on notices. This only covers a notice that was lost while storage was away. */
const RECHECK_MS = 2000;

export interface UpdateOptions extends WriteOptions<string | Uint8Array> {
  /** The record as the caller last saw it. It saves a read unless it has changed since. */
  lastSeen?: JobRecord;
}

/** What a case's scenario is made of. The batch's own documents are still packed. */
export interface CaseDocuments {
  scenarioJson: Buffer;
  studyJson?: Buffer;
  batchCase: { batchId: string; changesJson: Buffer; commitmentJson?: Buffer };
}

/** Atomic changes to job records, and ways to wait for them, on any backend. */
export class JobStore {
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly writeListeners: ((before: JobRecord, after: JobRecord) => void)[] = [];

  constructor(readonly backend: Backend) {
    backend.onChange((id) => this.changes.emit(`job ${id}`));
  }

  /** Hears of each change that this process makes. */
  onWrite(listener: (before: JobRecord, after: JobRecord) => void): void {
    this.writeListeners.push(listener);
  }

  /** A job's record, or a batch's. A case that has none yet is read off its batch. */
  async read(id: string): Promise<JobRecord | undefined> {
    const record = await this.backend.read(id);
    if (record) return record.isDeleted ? undefined : record;
    const untouched = await readUntouchedCase(this.backend, id);
    if (!untouched) return undefined;
    // A worker may have taken it between the two reads, just before its batch was cancelled.
    const taken = hasEnded(untouched.job) ? await this.backend.read(id) : undefined;
    return taken?.isDeleted ? undefined : (taken ?? untouched);
  }

  /** A document that the record says it has, as it is stored. */
  async document({ job }: JobRecord, name: DocumentName): Promise<Buffer> {
    const document = await this.backend.readDocument(job.id, name);
    if (document) return document;
    throw new DamagedError(`The stored ${name} of job ${job.id} is missing.`);
  }

  async caseDocuments({ job }: JobRecord): Promise<CaseDocuments> {
    const batch = await this.backend.read(batchIdOf(job.id));
    if (!batch) throw new DamagedError(`The batch of job ${job.id} is missing.`);
    const { name, line } = placeOfChanges(batch, caseIndexOf(job.id));
    const [scenarioJson, changes] = await Promise.all([this.document(batch, "scenario"), this.document(batch, name)]);
    const changesJson = lineOf(await unpack(changes), line);
    const commitmentJson =
      batch.job.commitmentFrom === undefined ? undefined : await this.document(batch, "commitment");
    const studyJson = batch.hasStudy ? await this.document(batch, "study") : undefined;
    return { scenarioJson, studyJson, batchCase: { batchId: batch.job.id, changesJson, commitmentJson } };
  }

  /**
   * Applies `change` to the newest record, again if another writer got in first. `change` returns nothing to leave
   * the record alone. Gives the record as it then stands, or nothing if the job is gone.
   */
  async update(
    id: string,
    change: (record: JobRecord) => JobRecord | undefined,
    { lastSeen, ...options }: UpdateOptions = {},
  ): Promise<JobRecord | undefined> {
    const packed = await packAll(options.documents);
    for (let guess = lastSeen; ; guess = undefined) {
      const before = guess ?? (await this.read(id));
      const changed = before && change(before);
      if (guess && !changed) continue;
      if (!before || !changed) return before;
      const after = { ...changed, formatVersion: FORMAT_VERSION, revision: before.revision + 1 };
      const documents = hasEnded(after.job) ? { ...packed, ...withoutWindows(before) } : packed;
      if ((await this.backend.write(after, { ...options, documents })) !== "written") continue;
      for (const listener of this.writeListeners) listener(before, after);
      return after;
    }
  }

  /** The record now and after each change, until it has ended or is gone, or `signal` aborts. */
  async *watch(id: string, signal: AbortSignal): AsyncGenerator<JobRecord | undefined> {
    let isStale = true;
    let wake = (): void => {};
    const notice = (): void => {
      isStale = true;
      wake();
    };
    const timer = setInterval(notice, RECHECK_MS);
    this.changes.on(`job ${id}`, notice);
    signal.addEventListener("abort", notice);
    try {
      do {
        isStale = false;
        const record = await this.read(id);
        yield record;
        if (!record || hasEnded(record.job)) return;
        if (!isStale && !signal.aborted) {
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
        }
      } while (!signal.aborted);
    } finally {
      clearInterval(timer);
      this.changes.off(`job ${id}`, notice);
      signal.removeEventListener("abort", notice);
    }
  }

  /** The record once the job has ended, or as it stands when `signal` aborts. */
  async waitForEnd(id: string, signal: AbortSignal): Promise<JobRecord | undefined> {
    let last: JobRecord | undefined;
    for await (const record of this.watch(id, signal)) last = record;
    return last;
  }
}

/** For an id with no record. Gives nothing unless it is a case of a batch that is kept. */
export async function readUntouchedCase(backend: Backend, id: string): Promise<JobRecord | undefined> {
  const caseIndex = caseIndexOf(id);
  const batch = caseIndex >= 0 ? await backend.read(batchIdOf(id)) : undefined;
  return batch && caseIndex < caseCountOf(batch) ? untouchedCase(batch, caseIndex) : undefined;
}

/** For the write that ends a job. */
function withoutWindows({ windowDocuments = 0 }: JobRecord): Documents<never> {
  return Object.fromEntries(Array.from({ length: windowDocuments }, (_, number) => [`windows${number}`, null]));
}
