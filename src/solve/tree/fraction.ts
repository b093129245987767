import type { Fixing } from "../relaxations/block.js";

/** A way to split a node in two. */
export interface Branch {
  /** The same in every node for one decision. */
  key: string;
  /** Down, and then up. `distance` is how far that moves the count. */
  sides: { fixings: Fixing[]; distance: number }[];
}

/** An integer decision that a relaxed solution leaves open. Dives and trees need to know no more of it. */
export interface Fraction {
  /** Whether it is on a unit's status, and not on one of the system's integer columns. */
  isOfStatus: boolean;
  /** The capacity that it switches, and how much of that rounding up would add. */
  mw: number;
  addedMw: number;
  largestShare: number;
  likeliest(): Fixing;
  /** Ways to settle it, in the order in which to try them. */
  roundings(): Fixing[];
  /** Rounds up its largest share, and any of at least this size. */
  roundedUp(leastShare: number): Fixing;
  branches(): Branch[];
}
