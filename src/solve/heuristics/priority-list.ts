import { total } from "../../core/fields.js";
import { FREE, type Unit } from "../../core/problem.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import type { Group, Member } from "../lagrangian/groups.js";
import { FIRST_SCHEDULE } from "../tuning.js";

/** A unit's commitment, with the outputs that its starts, stops and ramps leave it in each period. */
export interface Committed {
  unit: Unit;
  on: Uint8Array;
  /** What suits it at the prices. */
  plannedMw: Float64Array;
  floorMw: Float64Array;
  topMw: Float64Array;
}

/** By period: the least capacity that the units must have on, and the most that their minimums may add up to. */
export interface Needs {
  leastTopMw: number[];
  mostFloorMw: number[];
}

interface Candidate {
  group: Group;
  member: Member;
  /** What has been forced on it, by cell. */
  status: Int8Array;
  price: number;
}

/**
 * By unit: a priority-list commitment. Each unit first does what suits it at the given prices. Then the cheapest ones are
 * forced on where capacity is short, and the dearest off where minimums are too high.
 */
export function commitByPriority(
  coupling: Coupling,
  pricer: GroupPricer,
  duals: Float64Array,
  needs: Needs,
): Committed[] {
  const { periodCount } = coupling.futures[0].problem;
  const committed: Committed[] = [];
  const topMw = new Float64Array(periodCount);
  const floorMw = new Float64Array(periodCount);
  const count = (own: Committed | undefined, sign: number): void => {
    for (let t = 0; own && t < periodCount; t++) {
      topMw[t] += sign * own.topMw[t];
      floorMw[t] += sign * own.floorMw[t];
    }
  };
  const replan = (candidate: Candidate, status: Int8Array): void => {
    const { group, member } = candidate;
    if (!Number.isFinite(pricer.load(group, duals).leastNetCost(status))) return;
    const { on, mw } = pricer.draft();
    candidate.status = status;
    for (const [position, index] of member.entries()) {
      count(committed[index], -1);
      const cells = [position * periodCount, (position + 1) * periodCount];
      committed[index] = withLimits(group.asset.pricedUnits[position], on.slice(...cells), mw.slice(...cells));
      count(committed[index], 1);
    }
  };
  const cheapestFirst = coupling.groups
    .flatMap((group) =>
      group.members.map((member) => ({ group, member, status: group.asset.status, price: fullLoadPrice(group) })),
    )
    .sort((a, b) => a.price - b.price);
  for (const candidate of cheapestFirst) replan(candidate, candidate.status);
  if (cheapestFirst.some(({ member }) => !committed[member[0]])) return [];
  const lone = cheapestFirst.filter(({ member }) => member.length === 1);

  const force = (candidates: Candidate[], t: number, status: number, isMet: () => boolean): void => {
    for (const candidate of candidates) {
      if (isMet()) return;
      const { on } = committed[candidate.member[0]];
      if (candidate.status[t] !== FREE || on[t] === status) continue;
      // Turning a unit on must not take it away from periods that already count on it.
      const kept = candidate.status.map((given, other) => (status === 1 && on[other] === 1 ? 1 : given));
      kept[t] = status;
      replan(candidate, kept);
    }
  };
  const dearestFirst = lone.toReversed();
  for (let pass = 0; pass < FIRST_SCHEDULE.passCount; pass++) {
    for (let t = 0; t < periodCount; t++) force(dearestFirst, t, 0, () => floorMw[t] <= needs.mostFloorMw[t]);
    for (let t = 0; t < periodCount; t++) force(lone, t, 1, () => topMw[t] >= needs.leastTopMw[t]);
  }
  return committed;
}

function fullLoadPrice({ asset }: Group): number {
  const { curves, maxMw } = asset.pricedUnits[0];
  return total(curves.map(({ cost }) => cost[cost.length - 1])) / (total(maxMw) || 1);
}

export function withLimits(unit: Unit, on: Uint8Array, plannedMw: Float64Array): Committed {
  const { minMw, maxMw, rampUpMw, rampDownMw } = unit;
  const floorMw = new Float64Array(on.length);
  const topMw = new Float64Array(on.length);
  for (let t = 0; t < on.length; t++) {
    if (!on[t]) continue;
    const wasOn = t > 0 ? on[t - 1] === 1 : unit.isInitiallyOn;
    const reachMw = (t > 0 ? topMw[t - 1] : (unit.initialMw ?? Infinity)) + rampUpMw[t];
    topMw[t] = Math.min(maxMw[t], wasOn ? reachMw : unit.startupLimitMw[t]);
    floorMw[t] = Math.max(minMw[t], wasOn ? (t > 0 ? floorMw[t - 1] : (unit.initialMw ?? 0)) - rampDownMw[t] : 0);
  }
  for (let t = on.length - 2; t >= 0; t--) {
    if (!on[t]) continue;
    topMw[t] = Math.min(topMw[t], on[t + 1] ? topMw[t + 1] + rampDownMw[t + 1] : unit.shutdownLimitMw);
    if (on[t + 1]) floorMw[t] = Math.max(floorMw[t], floorMw[t + 1] - rampUpMw[t + 1]);
  }
  return { unit, on, plannedMw, floorMw, topMw };
}
