import { highest, total } from "../../core/fields.js";
import { FREE } from "../../core/problem.js";
import type { GroupPricer } from "../lagrangian/group-pricer.js";
import type { Group } from "../lagrangian/groups.js";
import type { Generation } from "../master/generation.js";
import type { Master } from "../master/master.js";
import { byCommitment, type Commitment, type Fixing, type StatusFixing, WHOLE } from "../master/mix.js";
import { scaleOf } from "../search.js";
import { DIVE, TREE } from "../tuning.js";
import { fractionsOfColumns } from "./column-fractions.js";
import { type Branch, type Fraction, stretchesOf } from "./fraction.js";
import { shortenedRuns } from "./shortened-runs.js";

/**
 * Largest first. Valve points wait until all else is whole, as any other decision moves the outputs. With an `endPeriod`,
 * only the statuses before it count.
 */
export function fractionsIn({ master, pricer, search, valvePoints }: Generation, endPeriod = Infinity): Fraction[] {
  const ofMembers = master.members.flatMap(({ shares }, memberIndex) => {
    const commitments = shares.length < 2 ? [] : byCommitment(shares);
    const fraction =
      commitments.length > 1 && new MixedCommitments(master, pricer, memberIndex, commitments, endPeriod);
    return fraction && fraction.largestShare > 0 ? [fraction] : [];
  });
  if (endPeriod < search.problem.periodCount) return ofMembers;
  const fractions = [...ofMembers, ...fractionsOfColumns(master)];
  const leastCost = (search.shareOfGap(TREE.leastGainInGaps) * scaleOf(master.objective)) / search.problem.periodCount;
  return (fractions.length > 0 ? fractions : valvePoints.fractions(leastCost)).sort((a, b) => b.mw - a.mw);
}

/** A member that is split among commitments. */
class MixedCommitments implements Fraction {
  readonly mw: number;
  readonly isOfStatus = true;
  readonly largestShare: number;
  readonly #group: Group;
  readonly #status: Int8Array;
  readonly #duals: Float64Array;
  /** By cell in which the commitments differ: how far the member is on. */
  readonly #shares = new Map<number, number>();

  constructor(
    readonly master: Master,
    readonly pricer: GroupPricer,
    readonly memberIndex: number,
    readonly commitments: Commitment[],
    endPeriod: number,
  ) {
    this.#duals = master.duals;
    this.#group = master.members[memberIndex].group;
    this.#status = master.statuses[memberIndex];
    const { maxMw } = this.#group.asset;
    const { periodCount } = master.coupling.futures[0].problem;
    for (const cell of maxMw.keys()) {
      if (cell % periodCount < endPeriod && commitments.some(({ on }) => on[cell] !== commitments[0].on[cell]))
        this.#shares.set(cell, total(commitments.map(({ on, weight }) => on[cell] * weight)));
    }
    this.largestShare = highest([...this.#shares.values()]);
    this.mw = total([...this.#shares.keys()].map((cell) => maxMw[cell]));
  }

  /**
   * Each commitment, and on wherever any of them is. Only the cells in which they differ are fixed, so that the unit can
   * still help in others.
   */
  roundings(): Fixing[] {
    const roundings = this.commitments
      .slice(0, DIVE.mostCommitmentsTried)
      .map(({ on }) => this.#fixing((cell) => on[cell]));
    const onCountOf = ({ status }: StatusFixing): number =>
      status.reduce((count, given) => count + Number(given === 1), 0);
    const widest = this.#fixing(() => 1);
    const likeliest = roundings[0];
    roundings.sort((a, b) => onCountOf(b) - onCountOf(a));
    const all = onCountOf(widest) > onCountOf(roundings[0]) ? [widest, ...roundings] : roundings;
    const isUnlikely = this.largestShare < 1 - DIVE.surelyOn;
    return [...this.#shortened(), ...(isUnlikely ? [likeliest, ...all.filter((other) => other !== likeliest)] : all)];
  }

  likeliest(): Fixing {
    return this.#shortened()[0] ?? this.#fixing((cell) => this.commitments[0].on[cell]);
  }

  roundedUp(leastShare: number): Fixing {
    const least = Math.min(leastShare, 0.99 * this.largestShare);
    return this.#shortened()[0] ?? this.#fixing((_, share) => (share >= least ? 1 : FREE));
  }

  /** One for each stretch of cells in which the member is on by the same fraction: at the cell whose output is worth most. */
  branches(): Branch[] {
    const { energy } = this.master.coupling.pricesFor(this.#group, this.#duals);
    return stretchesOf(this.#shares).map((cells) => {
      const cell = cells.reduce((a, b) => (energy[b] > energy[a] ? b : a));
      const mw = this.#group.asset.maxMw[cell] * Math.sqrt(cells.length);
      return { key: `${this.#group.index} ${cell}`, mw, sides: this.#sidesAt(cell) };
    });
  }

  /** Under a limit of the unit's own, rounding up would break it. The unit may run for that share of the time instead. */
  #shortened(): StatusFixing[] {
    const { coupling } = this.master;
    const rows = coupling.ownRowsOf(this.#group);
    if (rows.length === 0) return [];
    const pricer = this.pricer.load(this.#group, this.#duals);
    if (!rows.some((row) => this.#duals[row]) && Number.isFinite(pricer.leastNetCost(this.#fixing(() => 1).status))) {
      const activity = new Float64Array(coupling.milp.rowCount);
      coupling.addActivity(activity, this.#group, pricer.draft(), 1);
      if (rows.every((row) => activity[row] <= coupling.milp.rowUpper[row])) return [];
    }
    const status = shortenedRuns(pricer.load(this.#group, this.#duals), this.#status, this.#shares);
    return status ? [{ memberIndex: this.memberIndex, status }] : [];
  }

  /** Of the members that nothing tells apart, fewer than so many are on, or the first so many are. */
  #sidesAt(cell: number): Branch["sides"] {
    const { members, statuses } = this.master;
    const status = this.#status;
    const twins = (this.#group.members.length > 1 ? [...members.keys()] : [this.memberIndex])
      .filter((k) => members[k].group === this.#group && statuses[k].every((given, other) => given === status[other]))
      .map((k) => ({ k, share: total(members[k].shares.map(({ plan, weight }) => weight * plan.on[cell])) }))
      .sort((a, b) => b.share - a.share);
    const onCount = total(twins.map(({ share }) => share));
    const fewestOn = Math.max(1, Math.ceil(onCount - WHOLE));
    const fix = (some: typeof twins, value: number): Fixing[] => {
      const fixed = status.with(cell, value);
      return some.map(({ k }) => ({ memberIndex: k, status: fixed }));
    };
    return [
      { fixings: () => fix(twins.slice(fewestOn - 1), 0), distance: onCount - fewestOn + 1 },
      { fixings: () => fix(twins.slice(0, fewestOn), 1), distance: Math.max(0, fewestOn - onCount) },
    ];
  }

  #fixing(statusOf: (cell: number, share: number) => number): StatusFixing {
    const status = this.#status.slice();
    for (const [cell, share] of this.#shares) status[cell] = statusOf(cell, share);
    return { memberIndex: this.memberIndex, status };
  }
}
