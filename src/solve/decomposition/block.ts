import { FREE } from "../../scenario/problem.js";
import type { Plan } from "../unit-program/pricer.js";
import type { Group } from "./groups.js";

/** A column of the master. Its index moves when others are removed. */
export interface Column {
  index: number;
}

export interface PlanColumn extends Column {
  plan: Plan;
  /** Solves since it last had any weight. */
  idleCount: number;
}

/** Some of a group's units, and the plans that they may mix. A dive splits blocks off with more of their status fixed. */
export interface Block {
  group: Group;
  count: number;
  status: Int8Array;
  /** The plan that the columns are differences from. It takes the weight that they leave, if the status allows it. */
  reference: Plan;
  columns: PlanColumn[];
  /** In the LP, once there is a column. */
  row?: number;
  parent?: Block;
}

export interface Share {
  plan: Plan;
  /** In units. */
  weight: number;
}

/** The plans of a mix that have one commitment. Any mix of those is a valid schedule of the unit. */
export interface Commitment {
  on: Uint8Array;
  weight: number;
  shares: Share[];
}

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
