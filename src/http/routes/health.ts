import type { FastifyInstance } from "fastify";
import { healthSchema } from "../bodies.js";
import { HttpProblem } from "../problem.js";
import type { Services } from "./context.js";
import { documented, jsonReply, problemReplies, textReply } from "./describe.js";

export function healthRoutes(app: FastifyInstance, services: Services): void {
  const open = { tags: ["operations"], security: [] };
  const health = (): object => ({ status: "ok", backend: services.desk.store.backend.name });

  app.get(
    "/healthz",
    {
      schema: {
        ...open,
        operationId: "getHealth",
        summary: "Check that the process is alive",
        description: "Does not depend on storage: a restart would not mend that.",
        ...documented({ 200: jsonReply("It is.", healthSchema) }),
      },
    },
    async () => health(),
  );

  app.get(
    "/readyz",
    {
      schema: {
        ...open,
        operationId: "getReadiness",
        summary: "Check that the process can take work",
        description: "503 while jobs cannot be stored, and during shutdown.",
        ...documented({ 200: jsonReply("It can.", healthSchema), ...problemReplies(503) }),
      },
    },
    async () => {
      if (services.stopping.aborted) throw new HttpProblem("unavailable", "The process is shutting down.");
      await services.desk.store.backend.check();
      return health();
    },
  );

  app.get(
    "/metrics",
    {
      schema: {
        ...open,
        operationId: "getMetrics",
        summary: "Get Prometheus metrics",
        description: "The queue, solves, webhooks, HTTP and the process.",
        ...documented({ 200: textReply("The metrics.", "text/plain") }),
      },
    },
    async (_request, reply) => reply.type(services.registry.contentType).send(await services.registry.metrics()),
  );
}
