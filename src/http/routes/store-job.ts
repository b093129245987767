import type { FastifyRequest } from "fastify";
import { type Accepted, asRepeat, Refusal, type Submission } from "../../jobs/desk.js";
import { hasEnded } from "../../jobs/job.js";
import type { JobRecord } from "../../jobs/record.js";
import { secretWarnings } from "../../jobs/webhooks/secret.js";
import { partsOfCase } from "../../schedule/batch-case.js";
import { ownerOf } from "../access.js";
import { invalidBody } from "../problem.js";
import { parseStored } from "../tasks/json.js";
import type { JobInput, ReadJob } from "../tasks/read-job.js";
import { takeBody } from "../upload.js";
import { withEarlierJobs } from "./commitment-from.js";
import type { Context } from "./context.js";

/** The request's job, or a 422 with every fault. */
export async function checkJob(
  { services, options, tasks }: Context,
  request: FastifyRequest,
  { kind, wantsFingerprint, base }: Pick<JobInput, "kind" | "wantsFingerprint" | "base">,
): Promise<ReadJob> {
  const body = takeBody(request);
  const input = { kind, body, limits: options.limits, wantsFingerprint, base };
  const payloads = [body, base?.scenarioJson, base?.resultJson, base?.studyJson].filter(
    (payload) => payload !== undefined,
  );
  const job = await tasks.run(request, "readJob", input, payloads);
  await refuseFaults({ services }, job);
  const secret = job.webhook?.secret;
  if (secret !== undefined) job.warnings.push(...secretWarnings(secret).map((text) => `webhook.secret: ${text}`));
  return job;
}

/** Throws a 422 with the body's faults, and with that of its webhook's host, which takes a look-up to find. */
export async function refuseFaults({ services }: Pick<Context, "services">, job: ReadJob): Promise<void> {
  const objection = job.webhook && (await services.guard.objection(new URL(job.webhook.url)));
  if (objection) job.faults.unshift({ pointer: "/webhook/url", message: objection });
  if (job.faults.length > 0) throw invalidBody(job.faults);
}

export function withBaseUrl(
  { options }: Context,
  request: FastifyRequest,
  webhook: ReadJob["webhook"],
): Submission["webhook"] {
  return webhook && { ...webhook, baseUrl: options.publicUrl ?? `${request.protocol}://${request.host}` };
}

/** Such a job outlives its base, so a repeat is answered without it. */
export async function storeOnBase(
  context: Context,
  request: FastifyRequest,
  kind: "variant" | "explanation",
  baseId: string,
): Promise<Accepted> {
  const { desk } = context.services;
  const first = await madeBefore(context, request);
  if (first) {
    const input = { body: takeBody(request), baseId, limits: context.options.limits };
    return asRepeat(first, await context.tasks.run(request, "fingerprint", input, [input.body]));
  }
  const base = await desk.get(ownerOf(request), baseId);
  if (hasEnded(base.job)) return storeJob(context, request, kind, base);
  throw new Refusal("notEnded", `The base job is ${base.job.status}. Wait for it to end, then ask again.`);
}

export function idempotencyKeyOf(request: FastifyRequest): string | undefined {
  const text = request.headers["idempotency-key"] as string | undefined;
  // The header's standard form is a quoted string.
  return /^"((?:[^"\\]|\\["\\])+)"$/.exec(text ?? "")?.[1].replace(/\\(.)/g, "$1") ?? text;
}

/** The job that the request's Idempotency-Key has made. */
async function madeBefore({ services }: Context, request: FastifyRequest): Promise<JobRecord | undefined> {
  const key = idempotencyKeyOf(request);
  return key === undefined ? undefined : services.desk.madeWith(ownerOf(request), key);
}

/** Apart from `answer`, so that a request that waits holds none of its documents. */
export async function storeJob(
  context: Context,
  request: FastifyRequest,
  kind: JobInput["kind"],
  baseRecord?: JobRecord,
): Promise<Accepted> {
  const { desk } = context.services;
  const key = idempotencyKeyOf(request);
  const base = baseRecord && {
    ...baseRecord.job,
    scenarioJson: await context.documents.bytes(request, baseRecord, "scenario"),
    studyJson: await studyOf(context, request, baseRecord),
    resultJson: kind === "explanation" ? await context.documents.bytes(request, baseRecord, "result") : undefined,
  };
  const job = await checkJob(context, request, { kind, wantsFingerprint: key !== undefined, base });
  // A re-dispatch, too, outlives the job that it names.
  const first = (job.commitmentFrom ?? job.stateFrom) === undefined ? undefined : await madeBefore(context, request);
  if (first) return asRepeat(first, job.fingerprint);
  const { scenarioJson, studyJson: study } = await withEarlierJobs(context, request, job);
  const baseResult = baseRecord?.job.summary && (await context.documents.bytes(request, baseRecord, "result"));

  return desk.submit({
    owner: ownerOf(request),
    requestId: request.id,
    documents: { scenario: scenarioJson, baseResult, study },
    options: job.options,
    labels: job.labels,
    priority: job.priority,
    baseJobId: base?.id,
    commitmentFrom: job.commitmentFrom,
    stateFrom: job.stateFrom,
    webhook: withBaseUrl(context, request, job.webhook),
    idempotency: key === undefined ? undefined : { key, fingerprint: job.fingerprint },
  });
}

/** A variant of a simulation has its stages, which for a case may be its own or its batch's. */
async function studyOf(
  { services, documents }: Context,
  request: FastifyRequest,
  record: JobRecord,
): Promise<Buffer | undefined> {
  if (!record.parentId) return record.hasStudy ? documents.bytes(request, record, "study") : undefined;
  const { studyJson, batchCase } = await services.desk.unlessDeleted(record, services.desk.store.caseDocuments(record));
  const hasOwnStages = batchCase.changesJson.toString("utf8", 0, 1) === "[";
  return hasOwnStages
    ? Buffer.from(JSON.stringify({ stages: partsOfCase(parseStored(batchCase.changesJson)).stages }))
    : studyJson;
}
