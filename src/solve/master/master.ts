import { total } from "../../core/fields.js";
import type { Coupling } from "../lagrangian/coupling.js";
import { BOX, MASTER } from "../tuning.js";
import type { Plan } from "../unit-program/pricer.js";
import { CoupledLp } from "./coupled-lp.js";
import { MemberColumns } from "./member-columns.js";
import type { StatusFixing } from "./mix.js";

const BROKEN_BY = 1e-6;
/** More than any row is missed by. */
const MOST_MISSED_MW = 1e7;

/** A plan that would lower the master's cost, and by how much at its present duals. */
export interface Proposal {
  memberIndex: number;
  plan: Plan;
  gain: number;
}

/** All that it takes to return to a solution, since columns are never dropped. */
export interface Snapshot {
  statuses: Int8Array[];
  basis: Int8Array;
  basisDuals: Float64Array;
}

export type Ending = "solved" | "tooDear" | "stopped";

/** One of the coupling's rows in the LP. */
interface TakenRow {
  coupled: number;
  row: number;
  factor: number;
  /**
   * The column that makes up the row's shortage. The next takes the excess. The third, the *anchor*, is fixed at 0, and
   * while it is basic the row's dual is its cost.
   */
  slack: number;
}

/**
 * The restricted master: an LP over the coupling's rows that gains plans as the pricers find them. It takes each plan apart.
 * A member mixes commitments, its *patterns*, and has ordinary columns for its output and reserve. It can then follow any
 * number of prices without a new plan, and needs few rows of its own.
 */
export class Master {
  objective = Infinity;
  /** The solution, by column of the coupling. */
  values: Float64Array = new Float64Array();
  /** By row of the coupling. */
  duals: Float64Array;
  /** Those of each group in turn, and the status that each is held to. */
  readonly members: MemberColumns[];
  statuses: Int8Array[];
  /** The rows that units enter. Each may be missed, at the prices that `boundDual` sets. */
  readonly elasticRows: number[] = [];
  readonly #lp: CoupledLp;
  /** By column of the coupling after the stand-ins. */
  readonly #systemMoves: number[] = [];
  readonly #taken: TakenRow[] = [];
  readonly #elastic: TakenRow[] = [];
  /** Line limits without a price, and the limits of single resources, wait outside the LP until they are broken. */
  readonly #waiting = new Set<number>();
  /** The line limits, once they have so many entries that the least are left out. */
  #lineRows = new Set<number>();
  #rowsSeen = 0;
  /** The LP's basis, if it has been saved since the last solve. */
  #basis?: Int8Array;
  #work = 0;

  /**
   * Starts from each group's best plan at a guess of the duals. `scale` is the size of a typical price. If it
   * `keepsPlansWhole`, it is the master of Dantzig and Wolfe: slower, but its optimum is that of the units' convex hulls.
   */
  constructor(
    readonly coupling: Coupling,
    { plans, duals }: { plans: Plan[]; duals: Float64Array },
    readonly scale: number,
    gap: number,
    keepsPlansWhole = false,
  ) {
    const { milp, futures, lineRows } = coupling;
    this.duals = duals;
    this.#lp = new CoupledLp(coupling, scale / futures.length, Math.min(1e-5, MASTER.shareOfGapForTies * gap));
    this.members = MemberColumns.ofAll(this.#lp, plans, duals, keepsPlansWhole);
    this.statuses = this.members.map(({ group }) => group.asset.status);
    for (let row = 0; row < milp.rowCount; row++) if (milp.rowLower[row] < milp.rowUpper[row]) this.#waiting.add(row);
    for (const row of milp.systemRows) this.#waiting.delete(row);
    for (const row of lineRows) if (!duals[row]) this.#waiting.add(row);
    this.takeNewRows();
  }

  /** Whether no status is narrower than the scenario's. */
  get isFree(): boolean {
    return this.members.every(({ group }, k) => this.statuses[k] === group.asset.status);
  }

  /** Whether its rows have all their entries, so that a whole solution needs no dispatch. */
  get isExact(): boolean {
    return this.#lp.isExact;
  }

  get work(): number {
    return this.#work + this.#lp.work;
  }

  /** Keeps the dual of the `k`th elastic row between two values. */
  boundDual(k: number, least: number, most: number): void {
    const { coupled, slack, factor } = this.#elastic[k];
    const lp = this.#lp;
    // A missed row's dual would jump to its new limit, and upset the whole solution. From the anchor it moves as far as it must.
    const dual = Math.max(least, Math.min(most, this.duals[coupled] ?? 0));
    lp.setCost(slack + 2, dual / (factor * lp.costUnit));
    if (dual < most) lp.handOver(slack, slack + 2);
    if (dual > least) lp.handOver(slack + 1, slack + 2);
    lp.setCost(slack, most / (factor * lp.costUnit));
    lp.setCost(slack + 1, -least / (factor * lp.costUnit));
  }

  /** It may give up once the optimum is sure to be above `mostCost`. Unless it is solved, only its objective and duals are set. */
  solve(shouldStop: () => boolean, mostCost: number): Ending {
    const { coupling } = this;
    const { milp, standInCount } = coupling;
    const lp = this.#lp;
    this.#basis = undefined;
    for (const [k, member] of this.members.entries()) member.holdTo(this.statuses[k]);
    for (const column of [...milp.integerColumns, ...coupling.branchColumns])
      lp.setBounds(this.#systemMoves[column - standInCount], milp.lower[column], milp.upper[column]);
    const firstCost = total(this.members.map(({ patterns }) => patterns[0].plan.cost));
    const cost = (): number => milp.constantCost + firstCost + lp.costUnit * lp.objective;
    // The dual simplex never lowers the cost.
    const shouldGiveUp = (): boolean => shouldStop() || (mostCost < Infinity && cost() > mostCost);
    let isSolved = true;
    for (let rowCount = -1; rowCount < lp.logicals.length; ) {
      rowCount = lp.logicals.length;
      isSolved = lp.solve(shouldGiveUp);
      if (!isSolved) break;
      this.values = lp.read();
      for (const member of this.members) member.read();
      this.#takeBrokenRows();
      this.#work += 2 * lp.columnCount + 20 * this.#waiting.size;
    }
    this.objective = cost();
    this.duals = new Float64Array(milp.rowCount);
    for (const { coupled, row, factor } of this.#taken) {
      const dual = Math.abs(lp.duals[row]) > 1e-11 ? lp.duals[row] * factor * lp.costUnit : 0;
      this.duals[coupled] = coupling.withValidSign(coupled, dual);
    }
    if (isSolved) return "solved";
    return this.objective > mostCost && !shouldStop() ? "tooDear" : "stopped";
  }

  /** By how much the `k`th elastic row is missed. */
  missedMw(k: number): number {
    const { slack } = this.#elastic[k];
    const { value } = this.#lp;
    return slack < value.length ? value[slack] + value[slack + 1] : 0;
  }

  /** Each pattern costs pivots, and most small gains vanish once the large ones are taken. */
  addPlans(proposals: Proposal[]): void {
    let gainLeft = MASTER.shareOfGainTaken * total(proposals.map(({ gain }) => gain));
    for (const { memberIndex, plan, gain } of proposals.toSorted((a, b) => b.gain - a.gain)) {
      if (gainLeft > 0) this.members[memberIndex].add(plan, this.duals);
      gainLeft -= gain;
    }
    // Dives and branching compare costs between solves, so only the root may move the rows' bounds.
    if (this.isFree) this.recentre();
  }

  /** Lets the entries that are left out count at the last solution's values. */
  recentre(): void {
    this.#lp.recentre();
  }

  /** Takes over the rows and columns that the coupling has gained. */
  takeNewRows(): void {
    const { milp, standInCount } = this.coupling;
    const { cost, lower, upper } = milp;
    for (let column = standInCount + this.#systemMoves.length; column < cost.length; column++) {
      // A tie-break on a column with a vast range would spoil the bound.
      const reluctance = Math.min(1, 100 / (upper[column] - lower[column]));
      const change = { columns: [column], amounts: [1] };
      this.#systemMoves.push(this.#lp.addMove(cost[column], lower[column], upper[column], change, reluctance));
    }
    if (this.#rowsSeen < milp.rowCount) {
      const rows = [...this.coupling.lineRows];
      const entryCount = total(rows.map((row) => milp.rowStarts[row + 1] - milp.rowStarts[row]));
      if (entryCount > MASTER.mostLineEntries) this.#lineRows = new Set(rows);
    }
    for (; this.#rowsSeen < milp.rowCount; this.#rowsSeen++)
      if (!this.#waiting.has(this.#rowsSeen)) this.#takeRow(this.#rowsSeen, this.duals[this.#rowsSeen]);
  }

  save(): Snapshot {
    this.#basis ??= this.#lp.basis();
    return { statuses: this.statuses, basis: this.#basis, basisDuals: this.duals };
  }

  /** Each fixing comes with a plan that keeps to it. */
  restore({ statuses, basis, basisDuals }: Snapshot, fixings: (StatusFixing & { plan: Plan })[]): void {
    this.statuses = [...statuses];
    if (basis !== this.#basis) this.#lp.setBasis(basis);
    this.#basis = basis;
    this.duals = basisDuals;
    for (const { memberIndex, status, plan } of fixings) {
      this.statuses[memberIndex] = status;
      this.members[memberIndex].add(plan, this.duals);
    }
    this.takeNewRows();
  }

  #takeRow(coupled: number, guess = 0): void {
    const { rowWeights, priceUnits } = this.coupling;
    const lp = this.#lp;
    const factor = 1 / (rowWeights[coupled] || 1);
    const isDense = this.#lineRows.has(coupled);
    const leastEntry = isDense ? MASTER.leastPriceEffect / Math.max(Math.abs(guess) / lp.costUnit, factor) : 0;
    const taken = { coupled, factor, row: lp.takeRow(coupled, factor, leastEntry), slack: lp.columnCount };
    this.#taken.push(taken);
    if (rowWeights[coupled] === 0) return;
    for (const sign of [1, -1]) lp.addEntry(taken.row, lp.addColumn(0, 0, MOST_MISSED_MW), sign);
    lp.addEntry(taken.row, lp.addColumn(0, 0, 0), 1);
    if (guess !== 0) lp.handOver(lp.logicals[taken.row], taken.slack + 2);
    this.elasticRows.push(coupled);
    const width = BOX.wide * this.scale * priceUnits[coupled];
    this.boundDual(this.#elastic.push(taken) - 1, guess - width, guess + width);
  }

  #takeBrokenRows(): void {
    const { milp } = this.coupling;
    const values = this.values;
    const isBroken = (row: number): boolean => {
      const activity = milp.activityOf(row, values);
      return activity > milp.rowUpper[row] + BROKEN_BY || activity < milp.rowLower[row] - BROKEN_BY;
    };
    const broken: number[] = [];
    const { standInCount } = this.coupling;
    for (const column of milp.integerColumns) values[column] = this.#lp.value[this.#systemMoves[column - standInCount]];
    // A store that only charges is whole in effect, whatever the LP says of its direction.
    for (const [column, rows] of this.coupling.rowsOfIntegers) {
      const value = values[column];
      const isWhole = Math.abs(value - Math.round(value)) < 1e-9;
      if (isWhole && !rows.some((row) => this.#waiting.has(row))) continue;
      const fits = (whole: number): boolean => {
        values[column] = whole;
        return whole >= milp.lower[column] && whole <= milp.upper[column] && !rows.some(isBroken);
      };
      const nearest = Math.round(value);
      if (fits(nearest) || (milp.cost[column] === 0 && (fits(nearest + 1) || fits(nearest - 1)))) continue;
      values[column] = value;
      broken.push(...rows);
    }
    for (const row of this.#waiting) if (isBroken(row)) broken.push(row);
    for (const row of broken) if (this.#waiting.delete(row)) this.#takeRow(row);
  }
}
