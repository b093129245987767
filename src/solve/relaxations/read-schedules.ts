import { total } from "../../core/fields.js";
import { FREE } from "../../core/problem.js";
import { type Schedule, tidy, type UnitSchedule } from "../../core/schedule.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import { writeSchedules } from "../lagrangian/groups.js";
import { byCommitment, partOf, type Share, WHOLE } from "./block.js";
import type { Relaxation } from "./relaxation.js";

/**
 * By future. It deals each block's commitments out to its members. Those with one commitment share its average plan, so if
 * nothing is fractional, the schedules meet the system's rows as well as the relaxation does. Fractions are rounded up.
 */
export function schedulesIn(relaxation: Relaxation, pricer: GroupPricer): Schedule[] {
  const { coupling } = relaxation;
  const waiting = coupling.groups.map(({ members }) => [...members]);
  const units = coupling.futures.map((): UnitSchedule[] => []);
  for (const [blockIndex, { group, count, status }] of relaxation.blocks.entries()) {
    const commitments = byCommitment(relaxation.mixOf(blockIndex));
    let rank = 0;
    /** The best plan that is on wherever more than `rank` of the fractional members are, even in part. */
    const roundedUp = (): Share[] | undefined => {
      const onCount = (cell: number): number => total(commitments.map((one) => one.on[cell] * partOf(one)));
      const on = status.map((given, cell) => (given === FREE && onCount(cell) > rank + 10 * WHOLE ? 1 : given));
      rank++;
      const netCost = pricer.load(group, relaxation.duals).leastNetCost(on);
      return Number.isFinite(netCost) ? [{ plan: pricer.plan(), weight: 1 }] : undefined;
    };
    for (const member of waiting[group.index].splice(0, count)) {
      const heaviest = commitments.reduce((a, b) => (b.weight > a.weight ? b : a));
      const rounded = heaviest.weight < 1 - count * 10 * WHOLE ? roundedUp() : undefined;
      if (!rounded) heaviest.weight--;
      const weight = total(heaviest.shares.map((share) => share.weight));
      const shares = rounded ?? heaviest.shares.map((share) => ({ plan: share.plan, weight: share.weight / weight }));
      const dispatched = !rounded && relaxation.dispatchOf?.(blockIndex);
      writeSchedules(units, group, member, sumOf(dispatched ? [...shares, { plan: dispatched, weight: 1 }] : shares));
    }
  }
  const values = relaxation.values();
  return coupling.systems.map((system, future) => system.scheduleWith(units[future], values));
}

function sumOf(shares: Share[]): UnitSchedule {
  const [{ plan: first }] = shares;
  const sum = (series: (Float64Array | undefined)[]): number[] => {
    const mw = new Array<number>(first.mw.length).fill(0);
    for (const [k, values] of series.entries())
      for (let t = 0; values && t < mw.length; t++) mw[t] += shares[k].weight * values[t];
    return mw.map((value) => tidy(value));
  };
  const on = Array.from(first.on);
  return {
    on,
    mw: sum(shares.map(({ plan }) => plan.mw)),
    reserveMw: first.reserveMw.map((_, product) => {
      const held = shares.map(({ plan }) => plan.reserveMw[product]);
      return held.some(Boolean) ? sum(held) : undefined;
    }),
  };
}
