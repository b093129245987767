import { setTimeout as sleep } from "node:timers/promises";
import { type Fault, InputError } from "../core/faults.js";
import { retryAfterMs } from "../jobs/retry-after.js";
import { printable } from "../reports/result-text.js";

/** A service checks every case of a batch before it answers. */
const REQUEST_TIMEOUT_MS = 300_000;
/** How long a service may be away, as in a restart, or busy, before a request is given up. */
const PATIENCE_MS = 60_000;
const PAUSE_MS = 1000;
/** After these, a request is known not to have arrived. */
const NOT_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT|ERR_(SSL|TLS)_.*|.*CERT.*|UNABLE_TO_.*)$/;

export interface Retries {
  /** Ends the wait between two tries. */
  signal?: AbortSignal;
  /** A service that has never been reached is more likely a wrong address than a restart. */
  isFirstContact?: boolean;
}

interface ProblemReply {
  code?: string;
  title?: string;
  detail?: string;
  errors?: Fault[];
}

/** The same request may work later. */
class TransientError extends Error {
  constructor(
    message: string,
    readonly wasReached: boolean,
    readonly pauseMs = PAUSE_MS,
  ) {
    super(message);
  }
}

/** A service's JSON reply. The request is sent again after a transient failure, so it must be safe to repeat. */
export async function request(url: string, init: RequestInit = {}, retries: Retries = {}): Promise<object> {
  let deadlineMs: number | undefined;
  for (let tries = 0; ; tries++) {
    try {
      return await requestOnce(url, init);
    } catch (error) {
      if (!(error instanceof TransientError) || (retries.isFirstContact && tries === 0 && !error.wasReached))
        throw error;
      // A rate limit may ask for a whole minute, so the first pause counts for nothing.
      deadlineMs ??= performance.now() + PATIENCE_MS + Math.min(error.pauseMs, PATIENCE_MS);
      if (performance.now() + error.pauseMs > deadlineMs) throw error;
      if (tries === 0) console.error(`${printable(error.message)} Trying again.`);
      await sleep(error.pauseMs, undefined, { signal: retries.signal }).catch(() => Promise.reject(error));
    }
  }
}

async function requestOnce(url: string, init: RequestInit): Promise<object> {
  const { origin } = new URL(url);
  const headers = withKey(new Headers(init.headers));
  let response: Response;
  let text: string;
  try {
    response = await fetch(url, { ...init, headers, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
    text = await response.text();
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const wasReached = !cause || (cause.code !== undefined && !NOT_CONNECTED.test(cause.code));
    throw new TransientError(`Cannot reach ${origin}: ${cause?.message || cause?.code || message}.`, wasReached);
  }
  const { ok, status } = response;
  const reply = parseReply(text);
  if (ok && reply) return reply;
  if (status === 422 && reply?.errors) throw new InputError(reply.errors);
  const cause = reply?.detail ?? reply?.title ?? "This is not a reply of gridcommit.";
  const hint = status === 401 ? " Set GRIDCOMMIT_API_KEY to your key." : "";
  const message = `${origin} answered ${status}: ${cause}${hint}`;
  // Any 5xx with no code is a proxy's, in front of a service that is away.
  const isTransient = status === 429 || status === 503 || (status >= 500 && !reply?.code);
  const pauseMs = Math.max(retryAfterMs(response.headers.get("retry-after")), PAUSE_MS);
  throw isTransient ? new TransientError(message, true, pauseMs) : new Error(message);
}

function parseReply(text: string): ProblemReply | undefined {
  try {
    const json = JSON.parse(text);
    return typeof json === "object" && json !== null ? json : undefined;
  } catch {
    return undefined;
  }
}

function withKey(headers: Headers): Headers {
  const key = process.env.GRIDCOMMIT_API_KEY;
  if (key && !/^[!-~]+$/.test(key)) throw new Error("GRIDCOMMIT_API_KEY may hold only visible ASCII characters.");
  if (key) headers.set("authorization", `Bearer ${key}`);
  return headers;
}

/** A reply that may be too large to hold. */
export async function* download(url: string): AsyncGenerator<Uint8Array> {
  const { ok, status, body } = await fetch(url, { headers: withKey(new Headers()) });
  if (!ok || !body) throw new Error(`${url} answered ${status}.`);
  yield* body;
}
