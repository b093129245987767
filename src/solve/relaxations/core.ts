import { evaluate, type Linear, Variable } from "../../core/linear.js";
import { FREE } from "../../core/problem.js";
import { crashSpans } from "../highs/crash-basis.js";
import type { Solver } from "../highs.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { CORE } from "../tuning.js";
import { netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import { type Share, WHOLE } from "./block.js";
import { CoreLp, type Holding } from "./core-lp.js";
import { bestOffers, HighsRelaxation, type Loaded } from "./highs-relaxation.js";
import { type Opening, openingOf, widenedFor } from "./opening.js";
import type { Offer, PricedFixing, Snapshot } from "./relaxation.js";

/**
 * The ordinary model, relaxed, with only those units in it that prices near the best ones would move, and only those of
 * their statuses free. Unlike the master it needs no plans to follow a marginal unit's output, so it suits many rows.
 */
export class Core extends HighsRelaxation {
  /** By block. */
  readonly #holdings: Holding[];
  #lp?: CoreLp;
  /** By block: the status that the LP's bounds hold it to. */
  #boundedTo: Int8Array[] = [];
  /** The coupling's rows that are in the LP. */
  readonly #rows = new Set<number>();

  /** The members of a group with more than one plan are opened. */
  constructor(solver: Solver, coupling: Coupling, plans: Plan[][], scale: number, duals: Float64Array) {
    super(solver, coupling, plans, scale, duals);
    this.#holdings = this.blocks.map(({ group }) => ({ group, plan: plans[group.index][0] }));
    for (const holding of this.#holdings)
      for (const plan of plans[holding.group.index].slice(1)) holding.opening = this.#widened(holding, plan);
    this.takeNewRows();
  }

  /** A unit that is on in part counts as a mix of the commitments that each threshold would round it to. */
  mixOf(blockIndex: number): Share[] {
    const { plan } = this.#holdings[blockIndex];
    const supplies = this.#lp?.pieces[blockIndex]?.supplies;
    if (!supplies) return [{ plan, weight: 1 }];
    const read = (series: Linear[]): Float64Array =>
      new Float64Array(series.map((term) => evaluate(term, this.lpValues)));
    const shares = read(supplies.flatMap(({ on }) => on));
    const mw = read(supplies.flatMap((supply) => supply.mw));
    const reserveMw = plan.reserveMw.map(
      (held, product) =>
        held && read(supplies.flatMap((supply) => supply.reserveMw[product] ?? supply.mw.map(() => 0))),
    );
    const levels = [0, ...shares.filter((share) => share > WHOLE && share < 1 - WHOLE).sort(), 1];
    return levels.slice(1).flatMap((level, k) => {
      if (level - levels[k] <= WHOLE) return [];
      const on = new Uint8Array(shares.map((share) => Number(share > (level + levels[k]) / 2)));
      return [{ plan: { ...plan, on, mw, reserveMw }, weight: level - levels[k] }];
    });
  }

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    const piece = this.#lp?.pieces[blockIndex];
    return piece && this.#lp
      ? this.#lp.netCostOf(piece, this.lpValues, prices)
      : netCostOf(this.#holdings[blockIndex].plan, prices);
  }

  lacks(blockIndex: number, plan: Plan): boolean {
    return this.#widened(this.#holdings[blockIndex], plan) !== this.#holdings[blockIndex].opening;
  }

  addPlans(offers: Offer[]): void {
    for (const { blockIndex, plan } of bestOffers(offers, CORE.shareOfGainTaken))
      this.#holdings[blockIndex].opening = this.#widened(this.#holdings[blockIndex], plan);
  }

  /** What has been opened stays open, and the next solve starts from the last basis. */
  save(): Snapshot {
    return { blocks: this.blocks };
  }

  restore({ blocks }: Snapshot, fixings: PricedFixing[]): void {
    this.blocks = [...blocks];
    for (const { blockIndex, status, plan } of fixings) {
      const holding = this.#holdings[blockIndex];
      this.blocks[blockIndex] = { group: holding.group, count: 1, status };
      if (
        !holding.opening ||
        status.some((given, cell) => given !== FREE && holding.opening?.status[cell] === 1 - given)
      )
        holding.opening = this.#widened(holding, plan);
    }
    this.takeNewRows();
  }

  #widened({ group, plan: first, opening = openingOf(first) }: Holding, plan: Plan): Opening {
    return widenedFor(opening, plan, group.asset, this.coupling.problem.reserves);
  }

  protected takeRow(row: number): void {
    this.#rows.add(row);
  }

  protected readSolution(): boolean {
    if (this.#lp) this.couplingValues = this.#lp.couplingValues(this.lpValues);
    return false;
  }

  protected update(): Loaded {
    const { solver } = this;
    const before = this.#lp;
    const isCurrent = before && this.#holdings.every(({ opening }, k) => opening === before.pieces[k]?.opening);
    const basis = isCurrent ? undefined : solver.basis();
    const lp = isCurrent
      ? before
      : new CoreLp(
          this.coupling,
          this.#holdings,
          this.#rows,
          this.couplingValues,
          before && basis && { lp: before, basis },
        );
    this.#lp = lp;
    if (isCurrent) {
      lp.recentValues = this.couplingValues;
      lp.takeRows(this.#rows);
      solver.load(lp.milp);
    } else {
      solver.clear().load(lp.milp);
      crashSpans(solver.clock, lp.milp, this.dualsByOwnRow(lp.rows), lp.newPieces, lp.basis);
      this.#boundedTo = this.blocks.map(({ group }) => group.asset.status);
    }
    for (const [blockIndex, { status }] of this.blocks.entries()) {
      if (status === this.#boundedTo[blockIndex]) continue;
      for (const [cell, on] of lp.pieces[blockIndex]?.supplies.flatMap((supply) => supply.on).entries() ?? []) {
        if (!(on instanceof Variable) || status[cell] === this.#boundedTo[blockIndex][cell]) continue;
        if (status[cell] !== FREE) solver.setColumnBounds(on.column, status[cell], status[cell]);
        else solver.setColumnBounds(on.column, lp.milp.lower[on.column], lp.milp.upper[on.column]);
      }
      this.#boundedTo[blockIndex] = status;
    }
    return { rows: lp.rows, basis: isCurrent ? undefined : lp.basis };
  }
}
