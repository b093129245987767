import { evaluate, type Linear, Variable } from "../../model/linear.js";
import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { type Solver, WARM_SIMPLEX } from "../highs.js";
import { CORE } from "../tuning.js";
import { netCostOf, type Plan, type Pricer, type UnitPrices } from "../unit-program/pricer.js";
import { type Block, fits, type Share, WHOLE } from "./block.js";
import { CoreLp, type Holding } from "./core-lp.js";
import type { Coupling } from "./coupling.js";
import type { Offer, PricedFixing, Relaxation, Snapshot } from "./relaxation.js";

/**
 * The ordinary model, relaxed, with only those units in it that prices near the best ones would move, and only those of
 * their statuses free. Unlike the master it needs no plans to follow a marginal unit's output, so it suits many rows.
 */
export class Core implements Relaxation {
  readonly takesPlansCheaply = false;
  objective = Infinity;
  duals = new Float64Array();
  work = 0;
  /** One for each member of each group. */
  blocks: Block[];
  readonly elasticRows: number[] = [];
  readonly #holdings: Holding[];
  #lp?: CoreLp;
  /** By block: the status that the LP's bounds hold it to. */
  #boundedTo: Int8Array[] = [];
  #values: Float64Array = new Float64Array();
  readonly #slackCosts: number[] = [];
  #rowsSeen = 0;

  /** Takes for each group the plans to allow for at first. With more than one, its members are opened. */
  constructor(
    readonly solver: Solver,
    readonly coupling: Coupling,
    plans: Plan[][],
    readonly scale: number,
  ) {
    this.#holdings = coupling.groups.flatMap((group) =>
      group.members.map(() => ({ group, plan: plans[group.index][0] })),
    );
    this.blocks = this.#holdings.map(({ group }) => ({ group, count: 1, status: group.asset.status }));
    for (const holding of this.#holdings) for (const plan of plans[holding.group.index].slice(1)) open(holding, plan);
    solver.setOptions(WARM_SIMPLEX);
    this.takeNewRows();
  }

  boundDual(k: number, least: number, most: number): void {
    this.#slackCosts[2 * k] = most;
    this.#slackCosts[2 * k + 1] = -least;
  }

  solve(): boolean {
    const { solver, coupling } = this;
    const lp = this.#update();
    solver.setCosts(
      lp.slackColumns.flatMap((column) => [column, column + 1]),
      this.#slackCosts,
    );
    if (solver.solveLp() !== "optimal") return false;
    this.work += (1 + solver.iterationCount) * (solver.rowCount + solver.columnCount);
    const { objective, values, duals } = solver.solution();
    this.objective = objective;
    this.#values = values;
    this.duals = Float64Array.from(lp.rows, (lpRow, row) => coupling.withValidSign(row, duals[lpRow]));
    return true;
  }

  missedMw(k: number): number {
    const column = this.#lp?.slackColumns[k] ?? 0;
    return (this.#values[column] + this.#values[column + 1]) / this.coupling.rowWeights[this.elasticRows[k]];
  }

  values(): Float64Array {
    return this.#lp?.couplingValues(this.#values) ?? new Float64Array();
  }

  /** A unit that is on in part counts as a mix of the commitments that each threshold would round it to. */
  mixOf(blockIndex: number): Share[] {
    const { plan } = this.#holdings[blockIndex];
    const supplies = this.#lp?.pieces[blockIndex]?.supplies;
    if (!supplies) return [{ plan, weight: 1 }];
    const read = (series: Linear[]): Float64Array =>
      new Float64Array(series.map((term) => evaluate(term, this.#values)));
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

  heldNetCost(blockIndex: number, prices: UnitPrices, pricer: Pricer): number {
    const { plan, status } = this.#holdings[blockIndex];
    if (!status) return netCostOf(plan, prices);
    const fixed = this.blocks[blockIndex].status;
    return pricer.leastNetCost(status.map((given, cell) => (given === FREE ? fixed[cell] : given)));
  }

  addPlans(offers: Offer[]): void {
    let gainLeft = CORE.shareOfGainTaken * total(offers.map(({ gain }) => gain));
    for (const { blockIndex, plan, gain } of offers.toSorted((a, b) => b.gain - a.gain)) {
      if (gainLeft <= 0) break;
      gainLeft -= gain;
      open(this.#holdings[blockIndex], plan);
    }
  }

  takeNewRows(): void {
    const { rowWeights } = this.coupling;
    for (; this.#rowsSeen < rowWeights.length; this.#rowsSeen++) {
      if (rowWeights[this.#rowsSeen] > 0) this.elasticRows.push(this.#rowsSeen);
    }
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
      if (holding.status || !fits(holding.plan, status)) open(holding, plan);
    }
    this.takeNewRows();
  }

  /** Brings HiGHS's model up to date with the holdings, the coupling's rows and the blocks' statuses. */
  #update(): CoreLp {
    const { solver } = this;
    const before = this.#lp;
    const isCurrent = before && this.#holdings.every(({ status }, k) => status === before.pieces[k]?.status);
    const basis = isCurrent ? undefined : solver.basis();
    const lp = isCurrent ? before : new CoreLp(this.coupling, this.#holdings, before && basis && { lp: before, basis });
    this.#lp = lp;
    if (isCurrent) {
      lp.takeNewRows();
      solver.load(lp.milp);
    } else {
      solver.clear().load(lp.milp);
      if (lp.basis) solver.setBasis(lp.basis);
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
    return lp;
  }
}

/** Lets a member follow a plan. */
function open(holding: Holding, { on }: Plan): void {
  const status = holding.status ?? Int8Array.from(holding.plan.on);
  if (holding.status && status.every((given, cell) => given === FREE || given === on[cell])) return;
  holding.status = status.map((given, cell) => (given === on[cell] ? given : FREE));
}
