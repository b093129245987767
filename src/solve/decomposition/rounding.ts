import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { type Schedule, tidy, type UnitSchedule } from "../../schedule/schedule.js";
import type { Plan, Pricer } from "../unit-program/pricer.js";
import { type Block, byCommitment, type Commitment } from "./block.js";
import { writeSchedule } from "./groups.js";
import type { Master } from "./master.js";

/** Closer than this to a whole number, a weight is whole. */
export const WHOLE = 1e-6;

/** A block whose units are split among commitments in fractions. */
export interface Doubt {
  block: Block;
  /** Those with a fraction. */
  commitments: Commitment[];
  /** By period: how many units the fractions add up to. */
  onCount: number[];
  /** The capacity in doubt, over all periods. */
  mw: number;
  /** The capacity that rounding up would add, over all periods. */
  addedMw: number;
}

const fractionOf = ({ weight }: Commitment): number => weight - Math.floor(weight + WHOLE);

/** Most in doubt first. */
export function doubtsIn(master: Master): Doubt[] {
  const doubts: Doubt[] = [];
  for (const block of master.blocks) {
    if (block.columns.length === 0 || block.count === 0) continue;
    const commitments = byCommitment(master.mixOf(block)).filter((commitment) => fractionOf(commitment) > WHOLE);
    if (commitments.length < 2) continue;
    const { maxMw } = block.group.asset;
    const onCount = maxMw.map((_, t) =>
      total(commitments.map((commitment) => commitment.on[t] * fractionOf(commitment))),
    );
    const mw = total(maxMw.filter((_, t) => commitments.some(({ on }) => on[t] !== commitments[0].on[t])));
    const addedMw = total(onCount.map((count, t) => maxMw[t] * (Math.ceil(count - 10 * WHOLE) - count)));
    doubts.push({ block, commitments, onCount, mw, addedMw });
  }
  return doubts.sort((a, b) => b.mw - a.mw);
}

/** The best plan for one of the units in doubt that is on wherever more than `rank` of them are, even in part. */
export function planOnWherever(
  master: Master,
  program: Pricer,
  { block, onCount }: Doubt,
  rank: number,
): Plan | undefined {
  const status = block.status.map((given, t) => (given === FREE && onCount[t] > rank + 10 * WHOLE ? 1 : given));
  const prices = master.coupling.pricesFor(block.group, master.duals);
  return program.load(block.group.asset, prices).leastNetCost(status) < Infinity ? program.plan() : undefined;
}

/**
 * Deals each block's commitments out to its units, and rounds the fractions up. Units with one commitment share its
 * average plan, so without doubts the schedule meets the system's rows as well as the master does.
 */
export function roundedUp(master: Master, program: Pricer, doubts: Doubt[]): Schedule {
  const { groups, system } = master.coupling;
  const waiting = groups.map(({ members }) => [...members]);
  const doubtOf = new Map(doubts.map((doubt) => [doubt.block, doubt]));
  const units: UnitSchedule[] = [];
  for (const block of master.blocks) {
    const [commitments, doubt] = [byCommitment(master.mixOf(block)), doubtOf.get(block)];
    let rank = 0;
    for (const member of waiting[block.group.index].splice(0, block.count)) {
      const heaviest = commitments.reduce((a, b) => (b.weight > a.weight ? b : a));
      const plan = doubt && heaviest.weight < 1 - WHOLE ? planOnWherever(master, program, doubt, rank++) : undefined;
      if (!plan) heaviest.weight--;
      writeSchedule(units, block.group, member, averageOf(plan ? [{ plan, weight: 1 }] : heaviest.shares));
    }
  }
  return system.scheduleWith(units, master.systemValues());
}

function averageOf(shares: Commitment["shares"]): UnitSchedule {
  const allWeight = total(shares.map(({ weight }) => weight));
  const { on, reserveMw } = shares[0].plan;
  const average = (series: (Float64Array | undefined)[]): number[] => {
    const mw = new Array<number>(on.length).fill(0);
    for (const [k, values] of series.entries()) {
      for (let t = 0; values && t < mw.length; t++) mw[t] += (shares[k].weight / allWeight) * values[t];
    }
    return mw.map((value) => tidy(value));
  };
  return {
    on: Array.from(on),
    mw: average(shares.map(({ plan }) => plan.mw)),
    reserveMw: reserveMw.map((held, k) => held && average(shares.map(({ plan }) => plan.reserveMw[k]))),
  };
}
