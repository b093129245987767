import type { FastifyRequest } from "fastify";
import { type Fault, MAX_FAULTS } from "../../core/faults.js";
import { changeDocuments } from "../../jobs/batches/cases.js";
import { type Accepted, asRepeat } from "../../jobs/desk.js";
import { ownerOf } from "../access.js";
import { HttpProblem, invalidBody } from "../problem.js";
import { loanOf } from "../replies.js";
import { distinctFaults, type ReadBatch } from "../tasks/read-batch.js";
import { takeBody } from "../upload.js";
import { earlierJob, withEarlierJobs } from "./commitment-from.js";
import type { Context } from "./context.js";
import { idempotencyKeyOf, refuseFaults, withBaseUrl } from "./store-job.js";

const SLICE_MS = 250;
/** How much of the changes goes to a thread at once, unless one case has more. */
const SLICE_CHARACTERS = 2 ** 20;

/** Checks every case, and then stores them all in one write. */
export async function storeBatch(context: Context, request: FastifyRequest): Promise<Accepted> {
  const { services, options, tasks } = context;
  const owner = ownerOf(request);
  const key = idempotencyKeyOf(request);
  const body = takeBody(request);
  const input = { body, limits: options.limits, wantsFingerprint: key !== undefined };
  let batch = await tasks.run(request, "readBatch", input, [body]);
  await refuseFaults(context, batch);
  const first = key === undefined ? undefined : await services.desk.madeWith(owner, key, "batches");
  if (first) return asRepeat(first, batch.fingerprint);
  const objection = services.desk.objectionToSize(batch.caseIds.length);
  if (objection)
    throw invalidBody([
      { pointer: batch.uncheckedCount < batch.caseIds.length ? "/draws/count" : "/cases", message: objection },
    ]);

  // What was gzipped is now held at its full size, and for as long as the checks take.
  loanOf(request).release();
  loanOf(request).take(batch.changesJson.reduce((bytes, json) => bytes + json.length, batch.scenarioJson.length));
  batch = await withEarlierJobs(context, request, batch, ["stateFrom"]);
  const { commitmentFrom, stateFrom } = batch;
  const earlier = commitmentFrom === undefined ? undefined : await earlierJob(context, request, commitmentFrom);
  const commitmentJson = earlier && (await tasks.run(request, "keepCommitment", earlier, Object.values(earlier)));
  const faults = await faultsOfCases(context, request, batch, commitmentJson);
  if (faults.length > 0) throw invalidBody(distinctFaults(faults));

  return services.desk.submit({
    kind: "batch",
    owner,
    requestId: request.id,
    batch: { caseCount: batch.caseIds.length },
    documents: {
      scenario: batch.scenarioJson,
      commitment: commitmentJson,
      study: batch.studyJson,
      caseIds: JSON.stringify(batch.caseIds),
      ...changeDocuments(batch.changesJson),
    },
    options: batch.options,
    labels: batch.labels,
    priority: batch.priority,
    commitmentFrom,
    stateFrom,
    webhook: withBaseUrl(context, request, batch.webhook),
    idempotency: key === undefined ? undefined : { key, fingerprint: batch.fingerprint },
  });
}

async function faultsOfCases(
  { options, tasks }: Context,
  request: FastifyRequest,
  batch: ReadBatch,
  commitmentJson: string | undefined,
): Promise<Fault[]> {
  const scenarioJson = Buffer.from(batch.scenarioJson);
  const shared = {
    scenarioJson,
    commitmentJson,
    options: batch.options,
    studyJson: batch.studyJson,
    limits: options.limits,
    sliceMs: SLICE_MS,
  };
  const faults: Fault[] = [];
  for (let firstIndex = 0; firstIndex < batch.uncheckedCount && faults.length < MAX_FAULTS; ) {
    if (request.raw.socket.destroyed)
      throw new HttpProblem("badRequest", "The client left while its cases were checked.");
    const changesJson = nextSlice(batch.changesJson.slice(0, batch.uncheckedCount), firstIndex);
    const input = { ...shared, changesJson, firstIndex };
    const checked = await tasks.run(request, "checkCases", input, [scenarioJson], changesJson.length);
    faults.push(...checked.faults);
    firstIndex += checked.checkedCount;
  }
  return faults;
}

function nextSlice(changesJson: string[], start: number): string[] {
  let end = start;
  for (let length = 0; end < changesJson.length && length < SLICE_CHARACTERS; end++) length += changesJson[end].length;
  return changesJson.slice(start, end);
}
