import { total } from "../../core/fields.js";
import { type BasisStatuses, type Solver, WARM_SIMPLEX } from "../highs.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Plan, UnitPrices } from "../unit-program/pricer.js";
import type { Block, Share } from "./block.js";
import type { Offer, PricedFixing, Relaxation, Snapshot } from "./relaxation.js";

/** One of the coupling's rows inside an LP. */
export interface CoupledRow {
  row: number;
  /** The column that makes up the row's shortage. The column after it takes the excess. */
  slackColumn?: number;
}

/** What HiGHS holds after an update. */
export interface Loaded {
  /** By row of the coupling. */
  rows: Map<number, CoupledRow>;
  /** Where to start, if not from the last solve. */
  basis?: BasisStatuses;
}

const BROKEN_BY_MW = 1e-6;

/** What the relaxations that run on HiGHS share: a block for each member, and the coupling's rows with their slacks. */
export abstract class HighsRelaxation implements Relaxation {
  readonly takesPlansCheaply = false;
  objective = Infinity;
  work = 0;
  blocks: Block[];
  readonly elasticRows: number[] = [];
  /** The last solution, by column of the LP and of the coupling. Until the first, all members are at their first plans. */
  protected lpValues: Float64Array = new Float64Array();
  protected couplingValues: Float64Array;
  #solvedRows: Loaded["rows"] = new Map();
  /** By row of the coupling: the prices of its shortage and its excess. */
  readonly #slackCosts: [number, number][] = [];
  /** Line limits without a price wait outside the LP until they are broken. */
  readonly #waitingRows = new Set<number>();
  #rowsSeen = 0;

  /** `plans` are by group: the best one at the guessed `duals`, and then others to allow for. */
  constructor(
    readonly solver: Solver,
    readonly coupling: Coupling,
    plans: Plan[][],
    readonly scale: number,
    public duals: Float64Array,
  ) {
    solver.setOptions(WARM_SIMPLEX);
    this.blocks = coupling.groups.flatMap((group) =>
      group.members.map(() => ({ group, count: 1, status: group.asset.status })),
    );
    this.couplingValues = new Float64Array(coupling.standInCount);
    for (const { group } of this.blocks) coupling.addToValues(this.couplingValues, group, plans[group.index][0], 1);
    for (const { row } of coupling.system.lineLimits.rows.values()) if (!duals[row]) this.#waitingRows.add(row);
  }

  abstract mixOf(blockIndex: number): Share[];
  abstract netCostOf(blockIndex: number, prices: UnitPrices): number;
  abstract lacks(blockIndex: number, plan: Plan): boolean;
  abstract addPlans(offers: Offer[]): void;
  abstract save(): Snapshot;
  abstract restore(snapshot: Snapshot, fixings: PricedFixing[]): void;
  protected abstract takeRow(row: number): void;
  /** Brings HiGHS's model up to date with the plans, the rows and the blocks' statuses. */
  protected abstract update(): Loaded;
  /** Sets `couplingValues` from `lpValues`. Tells whether they break rules of the units, which it has now added. */
  protected abstract readSolution(): boolean;

  boundDual(k: number, least: number, most: number): void {
    this.#slackCosts[this.elasticRows[k]] = [most, -least];
  }

  solve(): boolean {
    const { solver, coupling } = this;
    for (;;) {
      const { rows, basis } = this.update();
      this.#setSlackCosts(rows);
      if (basis) solver.setBasis(basis);
      const status = basis && this.work === 0 ? solver.solveLpFrom(basis, this.dualsByOwnRow(rows)) : solver.solveLp();
      if (status !== "optimal") return false;
      this.work += (1 + solver.iterationCount) * (solver.rowCount + solver.columnCount);
      const { objective, values, duals } = solver.solution();
      this.objective = objective;
      this.lpValues = values;
      this.#solvedRows = rows;
      this.duals = new Float64Array(coupling.milp.rowCount);
      for (const [row, own] of rows) this.duals[row] = coupling.withValidSign(row, duals[own.row]);
      const breaksOwnRules = this.readSolution();
      if (!this.#takeBrokenRows() && !breaksOwnRules) return true;
    }
  }

  missedMw(k: number): number {
    const row = this.elasticRows[k];
    const column = this.#solvedRows.get(row)?.slackColumn;
    if (column === undefined || column >= this.lpValues.length) return 0;
    return (this.lpValues[column] + this.lpValues[column + 1]) / this.coupling.rowWeights[row];
  }

  values(): Float64Array {
    return this.couplingValues;
  }

  takeNewRows(): void {
    const { rowWeights } = this.coupling;
    for (; this.#rowsSeen < rowWeights.length; this.#rowsSeen++) {
      if (!this.#waitingRows.has(this.#rowsSeen)) this.takeRow(this.#rowsSeen);
      if (rowWeights[this.#rowsSeen] > 0) this.elasticRows.push(this.#rowsSeen);
    }
  }

  /** The last duals, by row of HiGHS's model. */
  protected dualsByOwnRow(rows: Loaded["rows"]): Float64Array {
    const own = new Float64Array(this.solver.rowCount);
    for (const [row, { row: ownRow }] of rows) own[ownRow] = this.duals[row] ?? 0;
    return own;
  }

  #setSlackCosts(rows: Loaded["rows"]): void {
    const elastic = [...rows].flatMap(([row, { slackColumn }]) =>
      slackColumn === undefined ? [] : [{ row, slackColumn }],
    );
    this.solver.setCosts(
      elastic.flatMap(({ slackColumn }) => [slackColumn, slackColumn + 1]),
      elastic.flatMap(({ row }) => this.#slackCosts[row]),
    );
  }

  #takeBrokenRows(): boolean {
    const { milp } = this.coupling;
    const broken = [...this.#waitingRows].filter(
      (row) => milp.activityOf(row, this.couplingValues) > milp.rowUpper[row] + BROKEN_BY_MW,
    );
    for (const row of broken) {
      this.#waitingRows.delete(row);
      this.takeRow(row);
    }
    return broken.length > 0;
  }
}

/** The best offers, as many as it takes to reach `shareOfGain` of the total gain. */
export function bestOffers(offers: Offer[], shareOfGain: number): Offer[] {
  let gainLeft = shareOfGain * total(offers.map(({ gain }) => gain));
  return offers
    .toSorted((a, b) => b.gain - a.gain)
    .filter(({ gain }) => {
      gainLeft -= gain;
      return gainLeft + gain > 0;
    });
}
