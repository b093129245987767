import { total } from "../../../core/fields.js";
import { slackBasis } from "../../highs/crash-basis.js";
import { type BasisStatuses, DUAL_SIMPLEX, PRIMAL_SIMPLEX, type Solver } from "../../highs.js";
import type { Coupling } from "../../lagrangian/coupling.js";
import { PATTERNS } from "../../tuning.js";
import type { Plan, UnitPrices } from "../../unit-program/pricer.js";
import type { Share } from "../block.js";
import { bestOffers, HighsRelaxation, type Loaded } from "../highs-relaxation.js";
import type { Offer, PricedFixing, Snapshot } from "../relaxation.js";
import { CoupledLp } from "./coupled-lp.js";
import { MemberMoves } from "./member-moves.js";

interface PatternSnapshot extends Snapshot {
  basis?: BasisStatuses;
}

/**
 * A restricted master that takes each plan apart, into its commitment (a *pattern*) and its output in each period. A unit
 * can then follow a line's limit in one period without a new plan for all of them, and needs few rows of its own.
 */
export class PatternMaster extends HighsRelaxation {
  readonly #lp: CoupledLp;
  /** By block. */
  readonly #members: MemberMoves[];
  readonly #referenceCost: number;
  /** The basis of the last solve, and the basis of a restored snapshot, which the next solve starts from. */
  #basis?: BasisStatuses;
  #restoredBasis?: BasisStatuses;
  #hasNewPlans = false;

  constructor(solver: Solver, coupling: Coupling, plans: Plan[][], scale: number, duals: Float64Array) {
    super(solver, coupling, plans, scale, duals);
    // The columns and rows are all in MW already. HiGHS's own scaling would double the pivots.
    solver.setOptions({ simplex_scale_strategy: 0 });
    this.#referenceCost = total(this.blocks.map(({ group }) => plans[group.index][0].cost));
    this.#lp = new CoupledLp(solver, coupling, this.couplingValues);
    this.#members = this.blocks.map(({ group }) => {
      const [reference, ...others] = plans[group.index];
      const member = new MemberMoves(this.#lp, group, reference);
      for (const plan of others) member.add(plan);
      return member;
    });
    this.takeNewRows();
  }

  mixOf(blockIndex: number): Share[] {
    return this.#members[blockIndex].mix();
  }

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    return this.#members[blockIndex].netCost(prices);
  }

  lacks(blockIndex: number, plan: Plan): boolean {
    return this.#members[blockIndex].lacks(plan);
  }

  addPlans(offers: Offer[]): void {
    for (const { blockIndex, plan } of bestOffers(offers, PATTERNS.shareOfGainTaken))
      this.#members[blockIndex].add(plan);
    this.#hasNewPlans = true;
    // Recentring moves the rows' bounds. Dives and branching compare costs between solves, so only the root may do it.
    if (this.blocks.every(({ group, status }) => status === group.asset.status)) this.#lp.recentre(this.couplingValues);
  }

  override takeNewRows(): void {
    this.#lp.takeSystemColumns();
    super.takeNewRows();
  }

  /** Columns are never dropped, so a basis and the statuses are all that it takes to return. */
  save(): PatternSnapshot {
    return { blocks: this.blocks, basis: this.#basis };
  }

  restore({ blocks, basis }: PatternSnapshot, fixings: PricedFixing[]): void {
    this.blocks = [...blocks];
    this.#restoredBasis = basis === this.#basis ? undefined : basis;
    for (const { blockIndex, status, plan } of fixings) {
      this.blocks[blockIndex] = { group: blocks[blockIndex].group, count: 1, status };
      this.#members[blockIndex].add(plan, true);
    }
    this.takeNewRows();
  }

  protected takeRow(row: number): void {
    const { scale } = this;
    const dual = Math.max(Math.abs(this.duals[row] ?? 0), scale / this.coupling.rowWeights[row]);
    this.#lp.takeRow(row, (PATTERNS.leastPriceEffect * scale) / dual, this.couplingValues);
  }

  protected update(): Loaded {
    const { solver } = this;
    const restored = this.#restoredBasis;
    this.#lp.flush();
    solver.setConstantCost(this.#referenceCost + this.coupling.milp.constantCost);
    for (const [k, member] of this.#members.entries()) member.holdTo(this.blocks[k].status);
    // New columns keep the last basis primal feasible. New bounds and rows keep it dual feasible.
    solver.setOptions(this.#hasNewPlans ? PRIMAL_SIMPLEX : DUAL_SIMPLEX);
    this.#hasNewPlans = false;
    this.#basis = this.#restoredBasis = undefined;
    return { rows: this.#lp.rows, basis: restored || this.work === 0 ? slackBasis(solver, restored) : undefined };
  }

  protected readSolution(): boolean {
    const { system, problem } = this.coupling;
    this.#basis = this.solver.basis();
    this.couplingValues = this.#lp.couplingValues(this.lpValues);
    const hasReservePrice = Array.from({ length: problem.periodCount }, (_, t) =>
      system.reserves.some(({ rows }) => this.duals[rows[t] ?? -1] > 0),
    );
    const changed = this.#members.filter((member) => member.read(this.lpValues));
    return changed.filter((member) => member.addBrokenRamps(hasReservePrice)).length > 0;
  }
}
