import type { FastifyRequest } from "fastify";
import { Refusal } from "../../jobs/desk.js";
import type { Study } from "../../studies/study.js";
import { ownerOf } from "../access.js";
import { invalidBody } from "../problem.js";
import type { EarlierJob } from "../tasks/commit-from.js";
import type { ReadJob } from "../tasks/read-job.js";
import type { Context } from "./context.js";

type EarlierField = "stateFrom" | "commitmentFrom";

/** A valid body with the state, and then the commitment, of the jobs that it names. Notes on that join its warnings. */
export async function withEarlierJobs<Job extends ReadJob>(
  context: Context,
  request: FastifyRequest,
  given: Job,
  fields: EarlierField[] = ["stateFrom", "commitmentFrom"],
): Promise<Job> {
  let job = given;
  for (const field of fields) {
    const jobId = job[field];
    if (jobId === undefined) continue;
    const input = {
      scenarioJson: Buffer.from(job.scenarioJson),
      ...(await earlierJob(context, request, jobId, field)),
    };
    const { scenarioJson, warnings } = await context.tasks.run(
      request,
      field === "stateFrom" ? "goOnFrom" : "commitFrom",
      input,
      Object.values(input),
    );
    const study: Study = JSON.parse(job.studyJson ?? "{}");
    const studyJson =
      warnings.length > 0
        ? JSON.stringify({ ...study, warnings: [...(study.warnings ?? []), ...warnings] })
        : job.studyJson;
    job = { ...job, scenarioJson, studyJson, warnings: [...job.warnings, ...warnings] };
  }
  return job;
}

export async function earlierJob(
  { services, documents }: Context,
  request: FastifyRequest,
  jobId: string,
  field: EarlierField = "commitmentFrom",
): Promise<EarlierJob> {
  const earlier = await services.desk.get(ownerOf(request), jobId).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    throw invalidBody([{ pointer: `/${field}`, message: error.message }]);
  });
  return {
    earlierResultJson: await documents.bytes(request, earlier, "result"),
    earlierScenarioJson: await documents.bytes(request, earlier, "scenario"),
  };
}
