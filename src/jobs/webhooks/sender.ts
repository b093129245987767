import type { Logger } from "pino";
import { messageOf } from "../backend.js";
import type { Delivery } from "../job.js";
import { type JobRecord, withJob } from "../record.js";
import { retryAfterMs } from "../retry-after.js";
import type { JobStore } from "../store.js";
import type { Metrics } from "../telemetry.js";
import { logChoreFailure, startTicker } from "../ticker.js";
import { eventRequest } from "./event.js";
import type { WebhookGuard } from "./guard.js";

const MAX_ATTEMPTS = 20;
const LONGEST_DELAY_MS = 6 * 3_600_000;
/** A job is kept until its event is settled, so a receiver may not put that off for ever. */
const LONGEST_ASKED_DELAY_MS = 24 * 3_600_000;
const MAX_IN_FLIGHT = 128;
const POLL_MS = 250;
/** Beyond the timeout, how long an attempt belongs to its process before another may repeat it. */
const LEASE_MARGIN_MS = 3000;
const GONE = 410;

export interface SenderOptions {
  guard: WebhookGuard;
  defaultSecret?: string;
  timeoutSeconds: number;
}

interface ReceiverAnswer extends Pick<Delivery, "lastStatusCode" | "lastError"> {
  /** By its Retry-After. */
  askedDelayMs?: number;
}

/** Doubles from a second up to six hours, with jitter so that retries after an outage spread out. */
export function retryDelayMs(failedAttempts: number): number {
  return Math.min(1000 * 2 ** (failedAttempts - 1), LONGEST_DELAY_MS) * (0.9 + 0.2 * Math.random());
}

/** Delivers due events at least once. Any number of processes may run one: an attempt is claimed before it is made. */
export class WebhookSender {
  private readonly inFlight = new Map<string, Promise<void>>();
  private readonly stopPolling: () => void;
  private isStopped = false;

  constructor(
    private readonly store: JobStore,
    private readonly log: Logger,
    private readonly metrics: Metrics,
    private readonly options: SenderOptions,
  ) {
    store.onWrite((_, record) => isDue(record) && this.begin(record.job.id));
    const beginDue = async (): Promise<void> => {
      for (const id of await store.backend.upTo("webhookDue", Date.now(), MAX_IN_FLIGHT)) this.begin(id);
    };
    this.stopPolling = startTicker(beginDue, POLL_MS, log);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.stopPolling();
    await Promise.all(this.inFlight.values());
  }

  private begin(id: string): void {
    if (this.isStopped || this.inFlight.has(id) || this.inFlight.size >= MAX_IN_FLIGHT) return;
    const log = this.log.child({ jobId: id });
    const attempt = this.attempt(id, log).catch((error) => logChoreFailure(error, log));
    this.inFlight.set(
      id,
      attempt.finally(() => this.inFlight.delete(id)),
    );
  }

  private async attempt(id: string, log: Logger): Promise<void> {
    let claim: Delivery | undefined;
    const record = await this.store.update(id, (current) => {
      claim = isDue(current) && current.job.webhook ? this.claimed(current.job.webhook) : undefined;
      return claim && withJob(current, { webhook: claim });
    });
    if (!record || !claim) return;

    const answer = await this.post(new URL(claim.url), record);
    const delivery = settled(claim, answer, record.webhook?.attemptsBeforeResend ?? 0);
    const result = delivery.status === "pending" ? "retrying" : delivery.status;
    this.metrics.webhookAttempts.inc({ result });
    const fields = { requestId: record.requestId, attempts: delivery.attempts, ...answer };
    log[result === "delivered" ? "info" : "warn"](fields, `webhook ${result}`);

    // A resend, or another process after the lease ran out, may have moved the delivery on.
    const lease = claim.nextAttemptAt;
    await this.store.update(id, (current) =>
      current.job.webhook?.nextAttemptAt === lease ? withJob(current, { webhook: delivery }) : undefined,
    );
  }

  /** The next attempt is booked before this one is made, in case the process dies in between. */
  private claimed(delivery: Delivery): Delivery {
    const nextAttemptAt = timeIn(this.options.timeoutSeconds * 1000 + LEASE_MARGIN_MS);
    return { ...delivery, attempts: delivery.attempts + 1, lastAttemptAt: timeIn(0), nextAttemptAt };
  }

  private async post(url: URL, record: JobRecord): Promise<ReceiverAnswer> {
    // It is slow to load, and many processes send no event.
    const { Client } = await import("undici");
    const { guard, defaultSecret, timeoutSeconds } = this.options;
    const timeout = Math.ceil(timeoutSeconds * 1000);
    const signal = AbortSignal.timeout(timeout);
    const client = new Client(url.origin, { connect: { lookup: guard.lookupFor(url), timeout } });
    try {
      guard.checkLiteral(url);
      const path = url.pathname + url.search;
      const request = { method: "POST", path, signal, ...eventRequest(record, defaultSecret) };
      const { statusCode, headers, body } = await client.request(request);
      body.on("error", () => {}).destroy();
      const note = statusCode >= 300 && statusCode < 400 ? " Redirects are not followed." : "";
      const lastError = statusCode < 300 ? null : `The receiver answered ${statusCode}.${note}`;
      return { lastStatusCode: statusCode, lastError, askedDelayMs: retryAfterMs([headers["retry-after"]].flat()[0]) };
    } catch (error) {
      const lastError = signal.aborted ? `No answer within ${timeoutSeconds} s.` : messageOf(error);
      return { lastStatusCode: null, lastError };
    } finally {
      await client.destroy();
    }
  }
}

function settled(
  claim: Delivery,
  { askedDelayMs = 0, ...answer }: ReceiverAnswer,
  attemptsBeforeResend: number,
): Delivery {
  const delivery = { ...claim, ...answer, nextAttemptAt: null };
  const failures = claim.attempts - attemptsBeforeResend;
  if (answer.lastError === null) return { ...delivery, status: "delivered" };
  if (answer.lastStatusCode === GONE || failures >= MAX_ATTEMPTS) return { ...delivery, status: "failed" };
  const delayMs = Math.max(retryDelayMs(failures), Math.min(askedDelayMs, LONGEST_ASKED_DELAY_MS));
  return { ...delivery, nextAttemptAt: timeIn(delayMs) };
}

function isDue({ job }: JobRecord): boolean {
  return Date.parse(job.webhook?.nextAttemptAt ?? "") <= Date.now();
}

function timeIn(ms: number): string {
  return new Date(Date.now() + ms).toISOString();
}
