import { total } from "../../core/fields.js";
import { FREE } from "../../core/problem.js";
import { type Schedule, tidy, type UnitSchedule } from "../../core/schedule.js";
import { writeSchedule } from "../lagrangian/groups.js";
import { type Block, byCommitment, type Commitment, type Fixing, WHOLE } from "../relaxations/block.js";
import type { Relaxation } from "../relaxations/relaxation.js";
import { DIVE } from "../tuning.js";
import type { Plan, Pricer } from "../unit-program/pricer.js";

/** A block whose members are split among commitments in fractions. */
export interface Fractional {
  blockIndex: number;
  block: Block;
  /** Those with a fraction, the largest first. */
  commitments: Commitment[];
  /** The cells in which those differ, and for each how many members the fractions that are on add up to. */
  cells: { cell: number; share: number }[];
  largestShare: number;
  /** The capacity of those cells. */
  mw: number;
  /** The capacity that rounding them all up would add. */
  addedMw: number;
}

const fractionOf = ({ weight }: Commitment): number => weight - Math.floor(weight + WHOLE);

/** Largest first. */
export function fractionalsIn(relaxation: Relaxation): Fractional[] {
  const fractionals: Fractional[] = [];
  for (const [blockIndex, block] of relaxation.blocks.entries()) {
    const mix = relaxation.mixOf(blockIndex);
    const commitments = mix.length < 2 ? [] : byCommitment(mix).filter((commitment) => fractionOf(commitment) > WHOLE);
    if (commitments.length < 2) continue;
    commitments.sort((a, b) => fractionOf(b) - fractionOf(a));
    const cells = [...block.status.keys()]
      .filter((cell) => commitments.some(({ on }) => on[cell] !== commitments[0].on[cell]))
      .map((cell) => ({
        cell,
        share: total(commitments.map((commitment) => commitment.on[cell] * fractionOf(commitment))),
      }));
    const largestShare = cells.reduce((most, { share }) => Math.max(most, share), 0);
    const mw = total(cells.map(({ cell }) => block.group.asset.maxMw[cell]));
    const addedMw = total(
      cells.map(({ cell, share }) => block.group.asset.maxMw[cell] * (Math.ceil(share - 10 * WHOLE) - share)),
    );
    fractionals.push({ blockIndex, block, commitments, cells, largestShare, mw, addedMw });
  }
  return fractionals.sort((a, b) => b.mw - a.mw);
}

/**
 * Ways to settle a block, the likeliest first: each commitment's weight rounded up, and then one member on wherever any
 * of them is. Only the cells in which they differ are fixed, so that the unit can still help in others.
 */
export function roundingsOf(fractional: Fractional): Fixing[] {
  const roundings = fractional.commitments
    .slice(0, DIVE.mostCommitmentsTried)
    .map(({ on, weight }) => fixingOf(fractional, Math.ceil(weight), (cell) => on[cell]));
  const onCountOf = ({ status }: Fixing): number => status.reduce((count, given) => count + Number(given === 1), 0);
  const widest = fixingOf(fractional, 1, () => 1);
  const likeliest = roundings[0];
  roundings.sort((a, b) => onCountOf(b) - onCountOf(a));
  const all = onCountOf(widest) > onCountOf(roundings[0]) ? [widest, ...roundings] : roundings;
  return fractional.largestShare < DIVE.surelyOff ? [likeliest, ...all.filter((other) => other !== likeliest)] : all;
}

/** Holds one member on in the cells with the largest fraction. */
export function roundedUp(fractional: Fractional): Fixing {
  const { cells, largestShare } = fractional;
  const nearest = new Set(
    cells.filter(({ share }) => share >= Math.min(DIVE.surelyOn, 0.99 * largestShare)).map(({ cell }) => cell),
  );
  return fixingOf(fractional, 1, (cell) => (nearest.has(cell) ? 1 : FREE));
}

function fixingOf({ blockIndex, block, cells }: Fractional, count: number, statusOf: (cell: number) => number): Fixing {
  const status = block.status.slice();
  for (const { cell } of cells) status[cell] = statusOf(cell);
  return { blockIndex, count, status };
}

/**
 * Deals each block's commitments out to its members. Those with one commitment share its average plan, so if nothing is
 * fractional, the schedule meets the system's rows as well as the relaxation does. Fractions are rounded up.
 */
export function scheduleIn(relaxation: Relaxation, pricer: Pricer, fractionals: Fractional[] = []): Schedule {
  const { coupling } = relaxation;
  const waiting = coupling.groups.map(({ members }) => [...members]);
  const fractionalOf = new Map(fractionals.map((fractional) => [fractional.blockIndex, fractional]));
  /** The best plan that is on wherever more than `rank` of the fractional members are, even in part. */
  const planOnWherever = ({ block, commitments }: Fractional, rank: number): Plan | undefined => {
    const onCount = (cell: number): number => total(commitments.map((one) => one.on[cell] * fractionOf(one)));
    const status = block.status.map((given, cell) => (given === FREE && onCount(cell) > rank + 10 * WHOLE ? 1 : given));
    const netCost = pricer
      .load(block.group.asset, coupling.pricesFor(block.group, relaxation.duals))
      .leastNetCost(status);
    return Number.isFinite(netCost) ? pricer.plan() : undefined;
  };
  const units: UnitSchedule[] = [];
  for (const [blockIndex, { group, count }] of relaxation.blocks.entries()) {
    const commitments = byCommitment(relaxation.mixOf(blockIndex));
    const fractional = fractionalOf.get(blockIndex);
    let rank = 0;
    for (const member of waiting[group.index].splice(0, count)) {
      const heaviest = commitments.reduce((a, b) => (b.weight > a.weight ? b : a));
      const plan = fractional && heaviest.weight < 1 - WHOLE ? planOnWherever(fractional, rank++) : undefined;
      if (!plan) heaviest.weight--;
      writeSchedule(units, group, member, averageOf(plan ? [{ plan, weight: 1 }] : heaviest.shares));
    }
  }
  return coupling.system.scheduleWith(units, relaxation.values());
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
