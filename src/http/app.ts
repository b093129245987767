import type { FastifyBaseLogger, FastifyInstance, FastifyRequest } from "fastify";
import type { z } from "zod";
import { shapeFaults } from "../core/shape.js";
import { sharesOf } from "../jobs/shares.js";
import { guardAccess, keyCountOf } from "./access.js";
import { HeldDocuments } from "./held-documents.js";
import { guardHosts } from "./hosts.js";
import { MemoryBudget } from "./memory-budget.js";
import { registerDocs } from "./openapi.js";
import { HttpProblem } from "./problem.js";
import { Replies } from "./replies.js";
import { batchResultRoutes } from "./routes/batch-results.js";
import { batchRoutes } from "./routes/batches.js";
import type { ApiOptions, Context, Services } from "./routes/context.js";
import { eventRoutes } from "./routes/events.js";
import { healthRoutes } from "./routes/health.js";
import { jobRoutes } from "./routes/jobs.js";
import { resultRoutes } from "./routes/results.js";
import { scenarioRoutes } from "./routes/scenarios.js";
import { submitRoutes } from "./routes/submit.js";
import { createServer } from "./server.js";
import { OpenStreams } from "./streams.js";
import { TaskRunner } from "./tasks/task-runner.js";
import { readUpload } from "./upload.js";

/** The whole API, not yet listening. */
export async function buildApi(
  services: Services,
  options: ApiOptions,
  log: FastifyBaseLogger,
): Promise<FastifyInstance> {
  const app = createServer(log, services.registry);
  const { maxBodyBytes } = options.limits;
  const keyCount = keyCountOf(options.apiKeys);
  const stallMs = options.stallSeconds * 1000;
  const tasks = new TaskRunner(maxBodyBytes);
  const context: Context = {
    services,
    options,
    tasks,
    streams: new OpenStreams(sharesOf(options.maxOpenStreams, keyCount)),
    documents: new HeldDocuments(services.desk, tasks),
    replies: new Replies(new MemoryBudget(maxBodyBytes, keyCount), stallMs),
  };
  app.addHook("preClose", async () => context.streams.close());
  app.addHook("onClose", () => tasks.close());

  app.setValidatorCompiler<z.ZodType>(({ schema }) => parameterValidator(schema));

  if (options.hostNames) guardHosts(app, options.hostNames);
  await registerDocs(app);
  healthRoutes(app, services);
  await app.register(async (v1) => {
    await guardAccess(v1, options.apiKeys, options.requestsPerMinute);
    context.replies.guard(v1);
    // Bodies stay bytes here, whatever their declared type. Tasks decode and check them, off this thread if large.
    v1.addContentTypeParser("*", (request: FastifyRequest) => readUpload(request, maxBodyBytes, stallMs));
    for (const addRoutes of [
      submitRoutes,
      jobRoutes,
      eventRoutes,
      resultRoutes,
      batchRoutes,
      batchResultRoutes,
      scenarioRoutes,
    ]) {
      addRoutes(v1, context);
    }
  });
  return app;
}

/** A worker's server: health checks and metrics alone. */
export function buildWorkerProbes(services: Services, log: FastifyBaseLogger): FastifyInstance {
  const app = createServer(log, services.registry);
  healthRoutes(app, services);
  return app;
}

function parameterValidator(schema: z.ZodType): (input: unknown) => { value: unknown } | { error: Error } {
  return (input) => {
    const parsed = schema.safeParse(input);
    if (parsed.success) return { value: parsed.data };
    const faults = shapeFaults(schema, withNumbers(input, parsed.error)).map(
      ({ pointer, message }) => `${pointer.slice(1)}: ${message}`,
    );
    return { error: new HttpProblem("badParameter", `Bad parameter ${faults.join(" ")}`) };
  };
}

/** Parameters arrive as text. One that is out of range is explained as the number that it stands for. */
function withNumbers(parameters: unknown, { issues }: z.ZodError): object {
  const read: Record<PropertyKey, unknown> = { ...(parameters as object) };
  for (const issue of issues) {
    if ("origin" in issue && issue.origin === "number") read[issue.path[0]] = Number(read[issue.path[0]]);
  }
  return read;
}
