import { isIP } from "node:net";
import type { FastifyInstance } from "fastify";
import { classifyAddress } from "../jobs/webhooks/guard.js";
import { HttpProblem } from "./problem.js";
import { PROBE_ROUTES } from "./server.js";

/** The name or address in `host[:port]`, in the one form that browsers send. Gives nothing if it is not a host. */
export function hostNameOf(host: string): string | undefined {
  const url = `http://${isIP(host) === 6 ? `[${host}]` : host}`;
  if (/[/@?#*\s\\]/.test(host) || !URL.canParse(url)) return undefined;
  return new URL(url).hostname.replace(/^\[|\]$|\.$/g, "");
}

export function isLoopback(name: string): boolean {
  return isIP(name) ? classifyAddress(name) === "loopback" : /(^|\.)localhost$/.test(name);
}

/**
 * Serves only loopback and `names`. A web page can point its own name at this machine (DNS rebinding), and the browser
 * then lets it use the service. The Host header still shows the page's name.
 */
export function guardHosts(app: FastifyInstance, names: string[]): void {
  app.addHook("onRequest", async (request) => {
    // Probes call by whatever address the platform has given the process, and read nobody's jobs.
    if (PROBE_ROUTES.includes(request.routeOptions.url ?? "")) return;
    const name = hostNameOf(request.host);
    if (name && (isLoopback(name) || names.includes(name))) return;
    throw new HttpProblem("unknownHost", "The Host header names a host that is not served. List it in ALLOWED_HOSTS.");
  });
}
