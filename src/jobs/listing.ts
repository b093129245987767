import { createHash } from "node:crypto";
import type { Backend } from "./backend.js";
import { type JobStatus, statusSchema } from "./job.js";
import type { JobRecord } from "./record.js";

const PAGE_SIZE = 200;
/** Sorts after every position. */
const AFTER_ALL = "~";

export interface JobFilter {
  status?: JobStatus;
  labels: { name: string; value?: string }[];
  beforePosition?: string;
}

/** Batches are listed apart from jobs, and their cases in neither list. */
export type Scope = "jobs" | "batches";

/** A hash, so that every term has one length and users' text stays out of the index. */
function termOf(scope: Scope, label?: JobFilter["labels"][number]): string {
  const text = JSON.stringify([scope, label?.name, label?.value]);
  return createHash("sha256").update(text).digest("base64url").slice(0, 16);
}

/** What a job can be found by: as any job, and by each label with and without its value. */
export function termsOf({ kind, parentId, job }: JobRecord): string[] {
  if (parentId) return [];
  const scope = kind === "batch" ? "batches" : "jobs";
  const labels = Object.entries(job.labels).flatMap(([name, value]) => [{ name }, { name, value }]);
  return [termOf(scope), ...labels.map((label) => termOf(scope, label))];
}

/** Each term has one list of positions for each status. */
export function listName(term: string, status: JobStatus): string {
  return `${term}:${status}:`;
}

/**
 * The positions that match, newest first, a page at a time. With several labels it reads their lists side by side and
 * skips to where all of them go on, so the time follows the rarest.
 */
export async function* matchingPositions(
  backend: Backend,
  owner: string,
  scope: Scope,
  filter: JobFilter,
): AsyncGenerator<string[]> {
  const terms = filter.labels.length > 0 ? filter.labels.map((label) => termOf(scope, label)) : [termOf(scope)];
  const statuses = filter.status ? [filter.status] : statusSchema.options;
  const pageOf = async (term: string, before: string): Promise<string[]> => {
    const lists = statuses.map((status) => listName(term, status));
    return (await backend.listed(owner, lists, before, PAGE_SIZE)).sort().reverse().slice(0, PAGE_SIZE);
  };

  for (let before = filter.beforePosition ?? AFTER_ALL; before !== ""; ) {
    const pages = await Promise.all([...new Set(terms)].map((term) => pageOf(term, before)));
    // Down to here, every list has been read in full.
    const [floor] = pages
      .map((page) => page[PAGE_SIZE - 1] ?? "")
      .sort()
      .reverse();
    const sets = pages.map((page) => new Set(page));
    yield pages[0].filter((position) => position >= floor && sets.every((set) => set.has(position)));

    const resumptions = pages.map((page) => {
      const next = page.find((position) => position < floor);
      if (next) return next + AFTER_ALL;
      return page.length === PAGE_SIZE ? floor : "";
    });
    before = resumptions.sort()[0];
  }
}
