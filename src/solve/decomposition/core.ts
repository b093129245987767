import { evaluate, type Linear, Variable } from "../../model/linear.js";
import { total } from "../../scenario/fields.js";
import { FREE } from "../../scenario/problem.js";
import { type Solver, WARM_SIMPLEX } from "../highs.js";
import { CORE } from "../tuning.js";
import { netCostOf, type Plan, type UnitPrices } from "../unit-program/pricer.js";
import { type Block, type Share, WHOLE } from "./block.js";
import { CoreLp, type Holding } from "./core-lp.js";
import type { Coupling } from "./coupling.js";
import { type Opening, openingOf, widenedFor } from "./opening.js";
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
  #couplingValues: Float64Array;
  /** By row of the coupling: the prices of its shortage and its excess. */
  readonly #slackCosts: [number, number][] = [];
  /** The coupling's rows that are in the LP, and the line limits that wait outside it until they are broken. */
  readonly #rows = new Set<number>();
  readonly #waitingRows = new Set<number>();
  #rowsSeen = 0;

  /** Takes for each group the plans to allow for at first. With more than one, its members are opened. */
  constructor(
    readonly solver: Solver,
    readonly coupling: Coupling,
    plans: Plan[][],
    readonly scale: number,
    duals: Float64Array,
  ) {
    this.#holdings = coupling.groups.flatMap((group) =>
      group.members.map(() => ({ group, plan: plans[group.index][0] })),
    );
    this.blocks = this.#holdings.map(({ group }) => ({ group, count: 1, status: group.asset.status }));
    for (const holding of this.#holdings)
      for (const plan of plans[holding.group.index].slice(1)) holding.opening = this.#widened(holding, plan);
    solver.setOptions(WARM_SIMPLEX);
    this.#couplingValues = new Float64Array(coupling.standInCount);
    for (const { group, plan } of this.#holdings) coupling.addToValues(this.#couplingValues, group, plan, 1);
    for (const { row } of coupling.system.lineLimits.rows.values()) if (!duals[row]) this.#waitingRows.add(row);
    this.takeNewRows();
  }

  boundDual(k: number, least: number, most: number): void {
    this.#slackCosts[this.elasticRows[k]] = [most, -least];
  }

  solve(): boolean {
    const { solver, coupling } = this;
    do {
      const lp = this.#update();
      const elastic = [...lp.rows].flatMap(([row, { slackColumn }]) =>
        slackColumn === undefined ? [] : [{ row, slackColumn }],
      );
      solver.setCosts(
        elastic.flatMap(({ slackColumn }) => [slackColumn, slackColumn + 1]),
        elastic.flatMap(({ row }) => this.#slackCosts[row]),
      );
      if (solver.solveLp() !== "optimal") return false;
      this.work += (1 + solver.iterationCount) * (solver.rowCount + solver.columnCount);
      const { objective, values, duals } = solver.solution();
      this.objective = objective;
      this.#values = values;
      this.#couplingValues = lp.couplingValues(values);
      this.duals = new Float64Array(coupling.milp.rowCount);
      for (const [row, own] of lp.rows) this.duals[row] = coupling.withValidSign(row, duals[own.row]);
    } while (this.#takeBrokenRows());
    return true;
  }

  missedMw(k: number): number {
    const row = this.elasticRows[k];
    const column = this.#lp?.rows.get(row)?.slackColumn;
    return column === undefined ? 0 : (this.#values[column] + this.#values[column + 1]) / this.coupling.rowWeights[row];
  }

  values(): Float64Array {
    return this.#couplingValues;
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

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    const piece = this.#lp?.pieces[blockIndex];
    return piece && this.#lp
      ? this.#lp.netCostOf(piece, this.#values, prices)
      : netCostOf(this.#holdings[blockIndex].plan, prices);
  }

  lacks(blockIndex: number, plan: Plan): boolean {
    return this.#widened(this.#holdings[blockIndex], plan) !== this.#holdings[blockIndex].opening;
  }

  addPlans(offers: Offer[]): void {
    let gainLeft = CORE.shareOfGainTaken * total(offers.map(({ gain }) => gain));
    for (const { blockIndex, plan, gain } of offers.toSorted((a, b) => b.gain - a.gain)) {
      if (gainLeft > 0) this.#holdings[blockIndex].opening = this.#widened(this.#holdings[blockIndex], plan);
      gainLeft -= gain;
    }
  }

  takeNewRows(): void {
    const { rowWeights } = this.coupling;
    for (; this.#rowsSeen < rowWeights.length; this.#rowsSeen++) {
      if (!this.#waitingRows.has(this.#rowsSeen)) this.#rows.add(this.#rowsSeen);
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

  #takeBrokenRows(): boolean {
    const { milp } = this.coupling;
    const broken = [...this.#waitingRows].filter(
      (row) => milp.activityOf(row, this.#couplingValues) > milp.rowUpper[row] + 1e-6,
    );
    for (const row of broken) {
      this.#waitingRows.delete(row);
      this.#rows.add(row);
    }
    return broken.length > 0;
  }

  /** Brings HiGHS's model up to date with the holdings, the coupling's rows and the blocks' statuses. */
  #update(): CoreLp {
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
          this.#couplingValues,
          before && basis && { lp: before, basis },
        );
    this.#lp = lp;
    if (isCurrent) {
      lp.recentValues = this.#couplingValues;
      lp.takeRows(this.#rows);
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
