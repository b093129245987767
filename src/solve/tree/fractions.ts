import { total } from "../../core/fields.js";
import { FREE } from "../../core/problem.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import {
  type Block,
  byCommitment,
  type Commitment,
  type Fixing,
  partOf,
  type StatusFixing,
  WHOLE,
} from "../relaxations/block.js";
import type { Generation } from "../relaxations/generation.js";
import type { Relaxation } from "../relaxations/relaxation.js";
import { DIVE } from "../tuning.js";
import { fractionsOfColumns } from "./column-fractions.js";
import type { Branch, Fraction } from "./fraction.js";
import { shortenedRuns } from "./shortened-runs.js";

/** Largest first. */
export function fractionsIn({ relaxation, pricer }: Generation): Fraction[] {
  const fractions: Fraction[] = [];
  for (const blockIndex of relaxation.blocks.keys()) {
    const mix = relaxation.mixOf(blockIndex);
    const commitments = mix.length < 2 ? [] : byCommitment(mix).filter((commitment) => partOf(commitment) > WHOLE);
    if (commitments.length > 1) fractions.push(new MixedCommitments(relaxation, pricer, blockIndex, commitments));
  }
  fractions.push(...fractionsOfColumns(relaxation));
  return fractions.sort((a, b) => b.mw - a.mw);
}

/** A block whose members are split among commitments in fractions. */
class MixedCommitments implements Fraction {
  readonly mw: number;
  readonly addedMw: number;
  readonly isOfStatus = true;
  readonly largestShare: number;
  readonly #block: Block;
  readonly #duals: Float64Array;
  /** The cells in which the commitments differ, and for each how many members the fractions that are on add up to. */
  readonly #cells: { cell: number; share: number }[] = [];

  constructor(
    readonly relaxation: Relaxation,
    readonly pricer: GroupPricer,
    readonly blockIndex: number,
    readonly commitments: Commitment[],
  ) {
    commitments.sort((a, b) => partOf(b) - partOf(a));
    this.#duals = relaxation.duals;
    this.#block = relaxation.blocks[blockIndex];
    const { maxMw } = this.#block.group.asset;
    const cells = this.#cells;
    for (let cell = 0; cell < maxMw.length; cell++) {
      if (commitments.every(({ on }) => on[cell] === commitments[0].on[cell])) continue;
      cells.push({ cell, share: total(commitments.map((commitment) => commitment.on[cell] * partOf(commitment))) });
    }
    this.largestShare = cells.reduce((most, { share }) => Math.max(most, share), 0);
    this.mw = total(cells.map(({ cell }) => maxMw[cell]));
    this.addedMw = total(cells.map(({ cell, share }) => maxMw[cell] * (Math.ceil(share - 10 * WHOLE) - share)));
  }

  /**
   * Each commitment's weight rounded up, and one member on wherever any of them is. Only the cells in which they differ
   * are fixed, so that the unit can still help in others.
   */
  roundings(): Fixing[] {
    const roundings = this.commitments
      .slice(0, DIVE.mostCommitmentsTried)
      .map(({ on, weight }) => this.#fixing(Math.ceil(weight), (cell) => on[cell]));
    const onCountOf = ({ status }: StatusFixing): number =>
      status.reduce((count, given) => count + Number(given === 1), 0);
    const widest = this.#fixing(1, () => 1);
    const likeliest = roundings[0];
    roundings.sort((a, b) => onCountOf(b) - onCountOf(a));
    const all = onCountOf(widest) > onCountOf(roundings[0]) ? [widest, ...roundings] : roundings;
    const isUnlikely = this.largestShare < 1 - DIVE.surelyOn;
    return [...this.#shortened(), ...(isUnlikely ? [likeliest, ...all.filter((other) => other !== likeliest)] : all)];
  }

  likeliest(): Fixing {
    const [{ on, weight }] = this.commitments;
    return this.#shortened()[0] ?? this.#fixing(Math.ceil(weight), (cell) => on[cell]);
  }

  /** Under a limit of the unit's own, rounding up would break it. The unit may run for that share of the time instead. */
  #shortened(): StatusFixing[] {
    const { group, status, count } = this.#block;
    if (count > 1 || !this.relaxation.coupling.ownRowsOf(group).some((row) => this.#duals[row])) return [];
    const shortened = shortenedRuns(this.pricer.load(group, this.#duals), status, this.#cells);
    return shortened ? [{ blockIndex: this.blockIndex, count: 1, status: shortened }] : [];
  }

  /** Holds one member on in the cells with the largest fraction. */
  roundedUp(leastShare: number): Fixing {
    const least = Math.min(leastShare, 0.99 * this.largestShare);
    const nearest = new Set(this.#cells.filter(({ share }) => share >= least).map(({ cell }) => cell));
    return this.#shortened()[0] ?? this.#fixing(1, (cell) => (nearest.has(cell) ? 1 : FREE));
  }

  /** One for each stretch of cells in which the block is on by the same fraction: at the cell whose output is worth most. */
  branches(): Branch[] {
    const { relaxation } = this;
    const fractions = this.#cells;
    const { energy } = relaxation.coupling.pricesFor(this.#block.group, relaxation.duals);
    const cells: number[] = [];
    for (const [k, { cell, share }] of fractions.entries()) {
      const isSame = k > 0 && fractions[k - 1].cell === cell - 1 && Math.abs(share - fractions[k - 1].share) < WHOLE;
      if (!isSame) cells.push(cell);
      else if (energy[cell] > energy[cells[cells.length - 1]]) cells[cells.length - 1] = cell;
    }
    return cells.map((cell) => this.#branchAt(cell));
  }

  /** Of the members that nothing tells apart, fewer than so many are on, or the first so many are. */
  #branchAt(cell: number): Branch {
    const { relaxation } = this;
    const { group, status } = this.#block;
    const isTwin = (other: Block): boolean =>
      other.group === group && other.status.every((given, k) => given === status[k]);
    const twins = (group.members.length > 1 ? [...relaxation.blocks.keys()] : [this.blockIndex])
      .filter((blockIndex) => isTwin(relaxation.blocks[blockIndex]))
      .map((blockIndex) => {
        const onCount = total(relaxation.mixOf(blockIndex).map(({ plan, weight }) => weight * plan.on[cell]));
        return { blockIndex, onCount, count: relaxation.blocks[blockIndex].count };
      })
      .sort((a, b) => b.onCount / b.count - a.onCount / a.count);
    const allOn = total(twins.map(({ onCount }) => onCount));
    const fewestOn = Math.max(1, Math.ceil(allOn - WHOLE));
    const fix = (blocks: typeof twins, value: number, memberCount: number): Fixing[] =>
      blocks.flatMap(({ blockIndex, count }, k) => {
        const left = memberCount - total(blocks.slice(0, k).map((before) => before.count));
        return left > 0 ? [{ blockIndex, count: Math.min(count, left), status: status.with(cell, value) }] : [];
      });
    const offCount = total(twins.map(({ count }) => count)) - fewestOn + 1;
    const sides = [
      { fixings: fix(twins.toReversed(), 0, offCount), distance: allOn - fewestOn + 1 },
      { fixings: fix(twins, 1, fewestOn), distance: Math.max(0, fewestOn - allOn) },
    ];
    return { key: `${group.index} ${cell}`, sides };
  }

  #fixing(count: number, statusOf: (cell: number) => number): StatusFixing {
    const status = this.#block.status.slice();
    for (const { cell } of this.#cells) status[cell] = statusOf(cell);
    return { blockIndex: this.blockIndex, count, status };
  }
}
