import { randomUUID } from "node:crypto";
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from "fastify";
import { Histogram, type Registry } from "prom-client";
import { answerUnreadable, sendProblem } from "./error-handler.js";
import { HttpProblem } from "./problem.js";

const LONGEST_UPLOAD_MS = 300_000;
const METHODS = ["GET", "HEAD", "POST", "DELETE"] as const;
export const PROBE_ROUTES = ["/healthz", "/readyz", "/metrics"];

/** Routes are checked with zod and have no reply schemas. Naming this spares loading Fastify's own compilers. */
function noCompiler(): never {
  throw new Error("A route has a schema that nothing compiles.");
}

/** A server with what every role needs: request ids, one log line and one measurement a request, and problem replies. */
export function createServer(log: FastifyBaseLogger, registry: Registry): FastifyInstance {
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: "requestId" }),
    genReqId: ({ headers }) => /^[\w.-]{1,100}$/.exec(String(headers["x-request-id"] ?? ""))?.[0] ?? randomUUID(),
    requestTimeout: LONGEST_UPLOAD_MS,
    return503OnClosing: false,
    frameworkErrors: sendProblem,
    clientErrorHandler: answerUnreadable,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
  });
  const duration = new Histogram({
    name: "gridcommit_http_request_seconds",
    help: "Time to answer, waits included, by method, route and status.",
    labelNames: ["method", "route", "status"],
    buckets: [0.005, 0.025, 0.1, 0.5, 2, 10, 60],
    registers: [registry],
  });

  app.addHook("onRequest", async (request, reply) => {
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
  });
  // The route's pattern is logged, not the URL, which could hold anything that a caller put there.
  app.addHook("onResponse", async (request, reply) => {
    const labels = { method: request.method, route: request.routeOptions.url ?? "unknown", status: reply.statusCode };
    duration.observe(labels, reply.elapsedTime / 1000);
    const level = PROBE_ROUTES.includes(labels.route) ? "debug" : "info";
    request.log[level]({ ...labels, ms: Math.round(reply.elapsedTime) }, "request");
  });
  app.removeAllContentTypeParsers();
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler(async ({ method, url }, reply) => {
    const allowed = METHODS.filter((other) => app.findRoute({ method: other, url }));
    if (allowed.length === 0 || allowed.some((other) => other === method)) {
      throw new HttpProblem("notFound", "There is no such route. The API lists its routes at /docs.");
    }
    reply.header("allow", allowed.join(", "));
    throw new HttpProblem("methodNotAllowed", `This route takes ${allowed.join(", ")}, but not ${method}.`);
  });
  return app;
}
