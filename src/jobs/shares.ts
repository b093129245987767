/** How a limit is split between keys, so that none can take all of it. */
export interface Shares {
  max: number;
  /** What each key may always have. */
  kept: number;
  /** Beyond its own part, a key may fill the whole only this far. */
  common: number;
}

/** Half of the limit is kept in equal parts. One key, or none, has all of it. */
export function sharesOf(max: number, keyCount: number): Shares {
  const kept = keyCount > 1 ? Math.max(1, Math.floor(max / (2 * keyCount))) : 0;
  return { max, kept, common: Math.max(0, max - (keyCount - 1) * kept) };
}

/** `own` and `total` include what is asked for. The Redis backend's write script has the same rule. */
export function hasRoom({ max, kept, common }: Shares, own: number, total: number): boolean {
  return total <= (own <= kept ? max : common);
}

/** The most that one key can have, even while the others have nothing. */
export function mostOfOneKey({ kept, common }: Shares): number {
  return Math.max(kept, common);
}

/** What each key holds of a limit in this process. */
export class Holdings {
  private readonly byOwner = new Map<string, number>();
  total = 0;

  of(owner: string): number {
    return this.byOwner.get(owner) ?? 0;
  }

  add(owner: string, amount: number): void {
    this.byOwner.set(owner, this.of(owner) + amount);
    this.total += amount;
  }
}
