import { FREE } from "../../core/problem.js";
import { type Schedule, tidy, type UnitSchedule } from "../../core/schedule.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import { writeSchedules } from "../lagrangian/groups.js";
import type { Master } from "./master.js";
import { byCommitment, type Share, WHOLE } from "./mix.js";

/**
 * By future. If nothing is fractional, the schedules meet the system's rows as well as the master does. Fractions are
 * rounded up: a member takes its best plan that is on wherever it is on in part.
 */
export function schedulesIn({ coupling, members, statuses, duals, values }: Master, pricer: GroupPricer): Schedule[] {
  const units = coupling.futures.map((): UnitSchedule[] => []);
  for (const [k, member] of members.entries()) {
    const commitments = byCommitment(member.shares);
    const [heaviest] = commitments;
    const isOn = (cell: number): boolean => commitments.some(({ on, weight }) => on[cell] && weight > 10 * WHOLE);
    const roundedUp = (): Int8Array => statuses[k].map((given, cell) => (given === FREE && isOn(cell) ? 1 : given));
    const isRounded =
      heaviest.weight < 1 - 10 * WHOLE && Number.isFinite(pricer.load(member.group, duals).leastNetCost(roundedUp()));
    const shares = isRounded
      ? [{ plan: pricer.plan(), weight: 1 }]
      : [
          ...heaviest.shares.map(({ plan, weight }) => ({ plan, weight: weight / heaviest.weight })),
          { plan: member.dispatched, weight: 1 },
        ];
    writeSchedules(units, member.group, member.units, sumOf(shares));
  }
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
