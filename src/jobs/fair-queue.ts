import { SortedList } from "./sorted-list.js";

export interface QueuePlace {
  owner: string;
  /** Distinct, and sorts as text: the lowest of an owner's goes first. */
  rank: string;
}

interface OwnerQueue<Entry> {
  ranks: SortedList;
  entries: Map<string, Entry>;
  lastTurn: number;
}

/** Work that waits, with a line for each key. Keys take turns. The Redis backend's draw script has the same rule. */
export class FairQueue<Entry extends QueuePlace> {
  private readonly lines = new Map<string, OwnerQueue<Entry>>();
  private turnCount = 0;

  add(entry: Entry): void {
    const line = this.lines.get(entry.owner) ?? { ranks: new SortedList(), entries: new Map(), lastTurn: 0 };
    this.lines.set(entry.owner, line);
    line.ranks.add(entry.rank);
    line.entries.set(entry.rank, entry);
  }

  delete({ owner, rank }: QueuePlace): void {
    this.lines.get(owner)?.ranks.delete(rank);
    this.lines.get(owner)?.entries.delete(rank);
  }

  countOf(owner: string): number {
    return this.lines.get(owner)?.ranks.size ?? 0;
  }

  /** The first entry that may start, of the key whose last turn is longest ago. With `global`, of all keys. */
  take(mayStart: (place: QueuePlace) => boolean, order: "fair" | "global" = "fair"): Entry | undefined {
    let best: { line: OwnerQueue<Entry>; rank: string } | undefined;
    for (const [owner, line] of this.lines) {
      const rank = line.ranks.find((rank) => mayStart({ owner, rank }));
      if (!rank) continue;
      const turnsLater = best && order === "fair" ? line.lastTurn - best.line.lastTurn : 0;
      if (!best || turnsLater < 0 || (turnsLater === 0 && rank < best.rank)) best = { line, rank };
    }
    const entry = best?.line.entries.get(best.rank);
    if (!best || !entry) return undefined;
    best.line.lastTurn = ++this.turnCount;
    this.delete(entry);
    return entry;
  }
}
