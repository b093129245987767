import type { FastifyRequest } from "fastify";
import { Refusal } from "../../jobs/desk.js";
import { ownerOf } from "../access.js";
import { invalidBody } from "../problem.js";
import type { EarlierJob } from "../tasks/commit-from.js";
import type { Context } from "./context.js";

/** A valid scenario with the commitment of the job that a body's `commitmentFrom` names, and the notes on that. */
export async function commitFrom(
  context: Context,
  request: FastifyRequest,
  jobId: string,
  scenarioText: string,
): Promise<{ scenarioJson: string; warnings: string[] }> {
  const input = { scenarioJson: Buffer.from(scenarioText), ...(await earlierJob(context, request, jobId)) };
  return context.tasks.run(request, "commitFrom", input, Object.values(input));
}

export async function earlierJob(
  { services, documents }: Context,
  request: FastifyRequest,
  jobId: string,
): Promise<EarlierJob> {
  const earlier = await services.desk.get(ownerOf(request), jobId).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    throw invalidBody([{ pointer: "/commitmentFrom", message: error.message }]);
  });
  return {
    earlierResultJson: await documents.bytes(request, earlier, "result"),
    earlierScenarioJson: await documents.bytes(request, earlier, "scenario"),
  };
}
