import { Holdings, hasRoom, type Shares, sharesOf } from "../jobs/shares.js";
import { HttpProblem } from "./problem.js";

/** Work up to this size is never refused, so large uploads cannot shut small jobs out. */
export const SMALL_BYTES = 64 * 1024;
const MOST_FULL_BODIES = 4;

/** What one request holds. */
export interface Loan {
  /** Throws a 429 if there is no room. Loans that name the same thing hold it together, and it counts once. */
  take(bytes: number, sharedName?: string): void;
  /** Counts what is held already and cannot be refused. */
  overdraw(bytes: number): void;
  /** Gives everything back. The loan can take more afterwards. */
  release(): void;
}

/** The bytes of bodies, documents and replies that a process holds at once. */
export class MemoryBudget {
  private readonly held = new Holdings();
  private readonly shared = new Map<string, { bytes: number; holderCount: number }>();
  private readonly shares: Shares;

  constructor(
    readonly maxBodyBytes: number,
    keyCount: number,
  ) {
    this.shares = sharesOf(MOST_FULL_BODIES * maxBodyBytes, keyCount);
  }

  lend(owner: string): Loan {
    const sharedNames: string[] = [];
    let ownBytes = 0;
    let sharedBytes = 0;
    return {
      take: (bytes, sharedName) => {
        const thing = sharedName === undefined ? undefined : this.shared.get(sharedName);
        if (!thing) {
          this.checkRoom(owner, ownBytes + sharedBytes, bytes);
          this.held.add(owner, bytes);
        }
        if (sharedName === undefined) {
          ownBytes += bytes;
          return;
        }
        this.shared.set(sharedName, { bytes, holderCount: (thing?.holderCount ?? 0) + 1 });
        sharedNames.push(sharedName);
        sharedBytes += bytes;
      },
      overdraw: (bytes) => {
        this.held.add(owner, bytes);
        ownBytes += bytes;
      },
      release: () => {
        for (const name of sharedNames.splice(0)) {
          const thing = this.shared.get(name);
          if (!thing || --thing.holderCount > 0) continue;
          this.shared.delete(name);
          this.held.add(owner, -thing.bytes);
        }
        this.held.add(owner, -ownBytes);
        ownBytes = 0;
        sharedBytes = 0;
      },
    };
  }

  private checkRoom(owner: string, loanBytes: number, moreBytes: number): void {
    if (loanBytes + moreBytes <= SMALL_BYTES) return;
    const { held, shares } = this;
    // A key's only request may overdraw, or a result that is larger than the budget could never be had.
    const isOnlyRequest = held.of(owner) <= loanBytes + SMALL_BYTES && held.total - loanBytes < shares.max;
    if (isOnlyRequest || hasRoom(shares, held.of(owner) + moreBytes, held.total + moreBytes)) return;
    throw new HttpProblem("busy", "Too many large bodies and replies are in hand. Try again shortly.");
  }
}
