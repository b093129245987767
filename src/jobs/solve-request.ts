import type { JobRecord } from "./record.js";
import { readSavedWindows } from "./saved-windows.js";
import type { JobStore } from "./store.js";
import type { SolveRequest } from "./threads/solver-thread.js";

/** All that a solver thread needs for a job. Documents stay packed until they are there. */
export async function readSolveRequest(store: JobStore, record: JobRecord): Promise<SolveRequest> {
  const { job, parentId, hasBaseResult, hasStudy } = record;
  return {
    ...(parentId ? await store.caseDocuments(record) : { scenarioJson: await store.document(record, "scenario") }),
    options: job.options,
    baseResultJson: hasBaseResult ? await store.document(record, "baseResult") : undefined,
    ...(hasStudy && { studyJson: await store.document(record, "study") }),
    resumeFrom: await readSavedWindows(store, record),
    isCancelled: job.cancelRequested,
  };
}
