import type { ColumnBounds } from "../../core/integer-rules.js";
import { FREE } from "../../core/problem.js";
import type { Group } from "../lagrangian/groups.js";
import type { Plan } from "../unit-program/pricer.js";

/** Closer than this to a whole number, a weight is whole. */
export const WHOLE = 1e-6;
/** A plan with less weight than this is no part of a mix. */
export const NO_WEIGHT = 1e-9;

/** Some of a group's members, held to one status. Dives and branches split blocks off with more of their status fixed. */
export interface Block {
  group: Group;
  count: number;
  status: Int8Array;
}

/** Holds some members of a block to a narrower status. */
export interface StatusFixing {
  blockIndex: number;
  count: number;
  status: Int8Array;
}

/** What a dive or a branch decides: a status, or the bounds of some of the system's integer columns. */
export type Fixing = StatusFixing | ColumnBounds[];

export interface Share {
  plan: Plan;
  /** In members. */
  weight: number;
}

/** The plans of a mix that have one commitment. Any mix of those is a valid schedule of the unit. */
export interface Commitment {
  on: Uint8Array;
  weight: number;
  shares: Share[];
}

/** The part of a commitment's weight that is no whole member. */
export const partOf = ({ weight }: Commitment): number => weight - Math.floor(weight + WHOLE);

export function fits({ on }: Plan, status: Int8Array): boolean {
  for (let t = 0; t < on.length; t++) if (status[t] !== FREE && status[t] !== on[t]) return false;
  return true;
}

/** Heaviest first. */
export function byCommitment(shares: Share[]): Commitment[] {
  const commitments: Commitment[] = [];
  for (const share of shares) {
    const known = commitments.find(({ on }) => Buffer.compare(on, share.plan.on) === 0);
    const same = known ?? { on: share.plan.on, weight: 0, shares: [] };
    if (!known) commitments.push(same);
    same.weight += share.weight;
    same.shares.push(share);
  }
  return commitments.sort((a, b) => b.weight - a.weight);
}
