import type { Logger } from "pino";
import type { Backend } from "./backend.js";
import { indexEntry, skipDamaged } from "./record.js";
import { startTicker } from "./ticker.js";

const BATCH_SIZE = 200;

/** Removes jobs `retentionHours` after they end. Returns the function that stops it. */
export function startExpiry(backend: Backend, retentionHours: number, log: Logger): () => void {
  const retentionMs = retentionHours * 3_600_000;
  const removeExpired = async (): Promise<void> => {
    for (let removed = 1; removed > 0; ) {
      removed = 0;
      for (const id of await backend.upTo("settled", Date.now() - retentionMs, BATCH_SIZE)) {
        const record = await backend.read(id).catch(skipDamaged);
        if (!record || indexEntry(record)?.index !== "settled") continue;
        await backend.remove(record);
        log.debug({ jobId: id }, "job expired");
        removed++;
      }
    }
  };
  return startTicker(removeExpired, Math.min(Math.max(retentionMs / 4, 100), 60_000), log);
}
