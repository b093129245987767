import { createHash, timingSafeEqual } from "node:crypto";
import rateLimit from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { hostNameOf } from "./hosts.js";
import { HttpProblem } from "./problem.js";

export interface ApiKey {
  name: string;
  key: string;
}

/** The name of the request's key; empty with no keys. */
export function ownerOf(request: FastifyRequest): string {
  return request.getDecorator<string>("owner");
}

/** How many share the service's limits. Keys with one name count as one. */
export function keyCountOf(keys: ApiKey[]): number {
  return new Set(keys.map(({ name }) => name)).size;
}

/** Puts the routes of `app` behind the keys and the rate limit. Both act before a body is read. */
export async function guardAccess(app: FastifyInstance, keys: ApiKey[], requestsPerMinute: number): Promise<void> {
  const digests = keys.map(({ name, key }) => ({ name, digest: sha256(key) }));
  app.decorateRequest("owner", "");

  app.addHook("onRequest", async (request) => {
    // Digests have one length, and every key is compared, so the time taken tells nothing of any key.
    const offered = sha256(/^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? "");
    const [match] = digests.filter(({ digest }) => timingSafeEqual(digest, offered));
    if (match) request.setDecorator("owner", match.name);
  });

  if (requestsPerMinute > 0) {
    const detail = `More than ${requestsPerMinute} requests a minute (RATE_LIMIT_PER_MINUTE).`;
    await app.register(rateLimit, {
      global: false,
      max: requestsPerMinute,
      timeWindow: 60_000,
      keyGenerator: (request) => (ownerOf(request) ? `key ${ownerOf(request)}` : `address ${request.ip}`),
      errorResponseBuilder: () => new HttpProblem("rateLimited", detail),
    });
    app.addHook("onRequest", app.rateLimit());
  }

  app.addHook("onRequest", async (request) => {
    if (keys.length > 0 && !ownerOf(request)) {
      throw new HttpProblem("unauthorized", "Send a valid API key, as the header Authorization: Bearer KEY.");
    }
    // With no key to stop it, any page open in a browser could post to a service on loopback.
    if (keys.length === 0 && request.method !== "GET" && isCrossSite(request)) {
      throw new HttpProblem("crossSite", "A page of another site may not change jobs here.");
    }
  });
}

/** Browsers send Sec-Fetch-Site only to loopback and over https. Elsewhere, Origin tells. */
function isCrossSite({ headers: { "sec-fetch-site": site, origin }, host }: FastifyRequest): boolean {
  if (site !== undefined || origin === undefined) return site === "cross-site";
  return hostNameOf(origin.replace(/^https?:\/\//, "")) !== hostNameOf(host);
}

function sha256(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
