import { type CaseRow, caseIndexOf, rowOf } from "../batches/cases.js";
import type { JobStatus } from "../job.js";
import { listName, termsOf } from "../listing.js";
import { INDEX_NAMES, type IndexName, indexEntry, type JobRecord } from "../record.js";
import { SortedList } from "../sorted-list.js";

interface Cases {
  rows: Map<number, CaseRow>;
  counts: Partial<Record<JobStatus, number>>;
}

/** All that is derived from the records, to find them by: the indexes, the lists, and each batch's cases. */
export class Catalog {
  readonly indexes = Object.fromEntries(INDEX_NAMES.map((name) => [name, new Map()])) as Record<
    IndexName,
    Map<string, number>
  >;
  private readonly lists = new Map<string, SortedList>();
  private readonly cases = new Map<string, Cases>();

  replace(id: string, before: JobRecord | undefined, after: JobRecord | undefined): void {
    for (const index of Object.values(this.indexes)) index.delete(id);
    const entry = after && indexEntry(after);
    if (entry) this.indexes[entry.index].set(id, entry.timeMs);
    if (before?.job.status === after?.job.status) return;
    if (before) this.forget(before);
    if (after) this.note(after);
  }

  listed(owner: string, lists: string[], before: string, limit: number): string[] {
    return lists.flatMap((name) => this.lists.get(name + owner)?.lastBefore(before, limit) ?? []);
  }

  casesOf(batchId: string): Cases {
    return this.cases.get(batchId) ?? { rows: new Map(), counts: {} };
  }

  private note(record: JobRecord): void {
    const { job, parentId } = record;
    for (const key of listKeysOf(record)) {
      const list = this.lists.get(key) ?? new SortedList();
      this.lists.set(key, list);
      list.add(record.position);
    }
    if (!parentId) return;
    const cases = this.casesOf(parentId);
    this.cases.set(parentId, cases);
    cases.rows.set(caseIndexOf(job.id), rowOf(record));
    cases.counts[job.status] = (cases.counts[job.status] ?? 0) + 1;
  }

  private forget(record: JobRecord): void {
    const { job, parentId } = record;
    for (const key of listKeysOf(record)) {
      this.lists.get(key)?.delete(record.position);
      if (this.lists.get(key)?.size === 0) this.lists.delete(key);
    }
    if (!parentId) return;
    const { rows, counts } = this.casesOf(parentId);
    rows.delete(caseIndexOf(job.id));
    counts[job.status] = (counts[job.status] ?? 0) - 1;
    if (rows.size === 0) this.cases.delete(parentId);
  }
}

function listKeysOf(record: JobRecord): string[] {
  return termsOf(record).map((term) => listName(term, record.job.status) + record.owner);
}
