import type { ColumnBounds } from "../../core/integer-rules.js";
import type { Plan } from "../unit-program/pricer.js";

/** Closer than this to a whole number, a weight is whole. */
export const WHOLE = 1e-6;
/** A plan with less weight than this is no part of a mix. */
export const NO_WEIGHT = 1e-9;

/** Holds one of the master's members to a narrower status. */
export interface StatusFixing {
  memberIndex: number;
  status: Int8Array;
}

/** What a dive or a branch decides: a status, or the bounds of some of the system's whole-numbered columns. */
export type Fixing = StatusFixing | ColumnBounds[];

export interface Share {
  plan: Plan;
  weight: number;
}

/** The plans of a mix that have one commitment. Any mix of those is a valid schedule of the unit. */
export interface Commitment {
  on: Uint8Array;
  weight: number;
  shares: Share[];
}

/** Heaviest first, without those that only rounding has left. */
export function byCommitment(shares: Share[]): Commitment[] {
  const commitments: Commitment[] = [];
  for (const share of shares) {
    const known = commitments.find(({ on }) => Buffer.compare(on, share.plan.on) === 0);
    const same = known ?? { on: share.plan.on, weight: 0, shares: [] };
    if (!known) commitments.push(same);
    same.weight += share.weight;
    same.shares.push(share);
  }
  return commitments.filter(({ weight }) => weight > WHOLE).sort((a, b) => b.weight - a.weight);
}
