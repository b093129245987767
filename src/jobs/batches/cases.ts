// A case has no record of its own until something happens to it. Until then it is read off its batch, which is why a
// batch of any size is accepted, or cancelled, in one write.
import { type CaseFigures, NO_FIGURES } from "../../schedule/batch.js";
import type { DocumentName, Documents } from "../documents.js";
import { hasEnded, type JobStatus } from "../job.js";
import { FORMAT_VERSION, type JobRecord } from "../record.js";

export const MAX_CASES = 10_000;
/** The changes are stored in this many documents at most, so that a worker reads a hundredth of them for a case. */
const MOST_CHANGE_DOCUMENTS = 100;
const NUMBER_DIGITS = 4;

/** What a batch shows of a case. */
export interface CaseRow extends CaseFigures {
  status: JobStatus;
}

/** A batch's id ends in 0000, and its cases count on from there in hex. A position ends with its id, so it does too. */
export function batchIdOf(idOrPosition: string): string {
  return caseIdOf(idOrPosition, -1);
}

export function caseIdOf(idOrPosition: string, caseIndex: number): string {
  return idOrPosition.slice(0, -NUMBER_DIGITS) + (caseIndex + 1).toString(16).padStart(NUMBER_DIGITS, "0");
}

export function caseIndexOf(id: string): number {
  return Number.parseInt(id.slice(-NUMBER_DIGITS), 16) - 1;
}

export function caseCountOf({ batch }: JobRecord): number {
  return batch?.caseCount ?? 0;
}

/** Whether the cases that have no record yet are still to run. */
export function takesCases({ job }: JobRecord): boolean {
  return !job.cancelRequested && !hasEnded(job);
}

/** A case to which nothing has happened yet. Its first write has revision 1, as any job's. */
export function untouchedCase(batch: JobRecord, caseIndex: number): JobRecord {
  const { id: batchId, createdAt, priority, labels, options, commitmentFrom, stateFrom } = batch.job;
  const isQueued = takesCases(batch);
  return {
    formatVersion: FORMAT_VERSION,
    kind: "solve",
    parentId: batchId,
    revision: 0,
    owner: batch.owner,
    position: caseIdOf(batch.position, caseIndex),
    requestId: batch.requestId,
    hasBaseResult: false,
    lostAttempts: 0,
    job: {
      id: caseIdOf(batchId, caseIndex),
      status: isQueued ? "queued" : "cancelled",
      createdAt,
      startedAt: null,
      finishedAt: isQueued ? null : (batch.batch?.cancelledAt ?? batch.job.finishedAt),
      attempts: 0,
      priority,
      labels,
      options,
      commitmentFrom,
      stateFrom,
      batchId,
      caseIndex,
      cancelRequested: !isQueued,
      progress: null,
    },
  };
}

export function rowOf({ job, figures = NO_FIGURES }: JobRecord): CaseRow {
  return { status: job.status, ...figures };
}

/** Each document has one line of JSON a case. */
export function changeDocuments(changesJson: string[]): Documents {
  const documents: Documents = {};
  const size = casesPerDocument(changesJson.length);
  for (let start = 0; start < changesJson.length; start += size) {
    documents[`changes${start / size}`] = changesJson.slice(start, start + size).join("\n");
  }
  return documents;
}

export function placeOfChanges(batch: JobRecord, caseIndex: number): { name: DocumentName; line: number } {
  const size = casesPerDocument(caseCountOf(batch));
  return { name: `changes${Math.floor(caseIndex / size)}`, line: caseIndex % size };
}

export function lineOf(document: Buffer, line: number): Buffer {
  let start = 0;
  for (let skipped = 0; skipped < line; skipped++) start = document.indexOf("\n", start) + 1;
  const end = document.indexOf("\n", start);
  // A copy, since a view would take the whole document along to another thread.
  return Buffer.from(document.subarray(start, end < 0 ? undefined : end));
}

function casesPerDocument(caseCount: number): number {
  return Math.ceil(caseCount / MOST_CHANGE_DOCUMENTS);
}
