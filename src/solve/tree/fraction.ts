import type { ColumnBounds } from "../../core/integer-rules.js";
import { type Fixing, WHOLE } from "../master/mix.js";

/** A way to split a node in two. */
export interface Branch {
  /** The same in every node for one decision. */
  key: string;
  /** About how much it switches. Until a branch has been tried, its gain is guessed from this. */
  mw: number;
  /** Down, and then up. `distance` is how far that moves the count. */
  sides: { fixings(): Fixing[]; distance: number }[];
}

/** An integer decision that a relaxed solution leaves open. Dives and trees need to know no more of it. */
export interface Fraction {
  /** Whether it is on the status of one unit or of a size class. Those are settled first. */
  isOfStatus: boolean;
  /** The capacity that it switches, summed over its periods. */
  mw: number;
  largestShare: number;
  likeliest(): Fixing;
  /** Ways to settle it, in the order in which to try them. */
  roundings(): Fixing[];
  /** Rounds up its largest share, and any of at least this size. */
  roundedUp(leastShare: number): Fixing;
  branches(): Branch[];
}

export interface ColumnFraction extends Fraction {
  likeliest(): ColumnBounds[];
}

/** A choice of two sides, 0 and 1, that is no unit's status. Neither side is the safer one, so "up" is the nearest. */
export function fractionOfChoice(
  key: string,
  mw: number,
  share: number,
  boundsOf: (side: number) => ColumnBounds[],
): ColumnFraction {
  const nearest = Math.round(share);
  const sides = [0, 1].map((side) => ({ fixings: () => [boundsOf(side)], distance: Math.abs(side - share) }));
  return {
    mw,
    isOfStatus: false,
    largestShare: Math.max(share, 1 - share),
    likeliest: () => boundsOf(nearest),
    roundings: () => [boundsOf(nearest), boundsOf(1 - nearest)],
    roundedUp: () => boundsOf(nearest),
    branches: () => [{ key, mw, sides }],
  };
}

/** Cuts some cells, in rising order, into runs of neighbours with the same share. */
export function stretchesOf(shares: Map<number, number>): number[][] {
  const stretches: number[][] = [];
  for (const [cell, share] of shares) {
    if (Math.abs(share - (shares.get(cell - 1) ?? Infinity)) < WHOLE) stretches.at(-1)?.push(cell);
    else stretches.push([cell]);
  }
  return stretches;
}
