import type { Logger } from "pino";
import { UnavailableError } from "./backend.js";

/** Runs a chore now and then at intervals, never two at once. A failed round is left to the next. */
export function startTicker(chore: () => Promise<void>, intervalMs: number, log: Logger): () => void {
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;
  const tick = async (): Promise<void> => {
    await chore().catch((error) => logChoreFailure(error, log));
    if (!isStopped) timer = setTimeout(tick, intervalMs);
  };
  void tick();
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}

/** An outage is logged once by its backend, not by everything that it holds up. */
export function logChoreFailure(error: unknown, log: Logger): void {
  if (error instanceof UnavailableError) log.debug({ reason: error.message }, "background work put off");
  else log.error({ err: error }, "background work failed");
}
