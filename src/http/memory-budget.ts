import { Problem } from "./problem.js";

/** Work up to this size is never refused, so large uploads cannot shut small jobs out. */
export const SMALL_BYTES = 64 * 1024;
const MOST_FULL_BODIES = 4;

/** The bytes of bodies and documents that a process holds at once, while they arrive or wait for their turn. */
export class MemoryBudget {
  private heldBytes = 0;

  constructor(readonly maxBodyBytes: number) {}

  /** Runs `work`, which calls `take` for what it comes to hold. All of that is given back when it ends. */
  async lend<Value>(work: (take: (bytes: number) => void) => Promise<Value>): Promise<Value> {
    let ownBytes = 0;
    try {
      return await work((bytes) => {
        const heldByOthers = this.heldBytes - ownBytes;
        if (ownBytes + bytes > SMALL_BYTES && heldByOthers >= MOST_FULL_BODIES * this.maxBodyBytes) {
          throw new Problem("busy", "Too many large bodies and reports are in hand. Try again shortly.");
        }
        ownBytes += bytes;
        this.heldBytes += bytes;
      });
    } finally {
      this.heldBytes -= ownBytes;
    }
  }
}
