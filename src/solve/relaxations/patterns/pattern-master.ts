import { total } from "../../../core/fields.js";
import type { Coupling } from "../../lagrangian/coupling.js";
import { BOX, PATTERNS } from "../../tuning.js";
import type { Plan, UnitPrices } from "../../unit-program/pricer.js";
import type { Block, Share } from "../block.js";
import type { PricedFixing, Proposal, Relaxation, Snapshot } from "../relaxation.js";
import { CoupledLp } from "./coupled-lp.js";
import { MemberColumns } from "./member-columns.js";

const BROKEN_BY = 1e-6;
/** More than any row is missed by. */
const MOST_MISSED_MW = 1e7;

interface PatternSnapshot extends Snapshot {
  basis?: Int8Array;
}

/** One of the coupling's rows in the LP. */
interface TakenRow {
  coupled: number;
  row: number;
  factor: number;
  /** The column that makes up the row's shortage. The column after it takes the excess. */
  slack: number;
}

/**
 * A restricted master that takes each plan apart. A member mixes commitments, its *patterns*, and has ordinary columns
 * for its output and reserve. It can then follow any number of prices without a new plan, and needs few rows of its own.
 */
export class PatternMaster implements Relaxation {
  readonly boxAfterFixing = BOX.wide;
  objective = Infinity;
  blocks: Block[];
  readonly elasticRows: number[] = [];
  readonly #lp: CoupledLp;
  /** By block. */
  readonly #members: MemberColumns[];
  /** By column of the coupling after the stand-ins. */
  readonly #systemMoves: number[] = [];
  readonly #taken: TakenRow[] = [];
  readonly #elastic: TakenRow[] = [];
  /** Line limits without a price, and the limits of single resources, wait outside the LP until they are broken. */
  readonly #waiting = new Set<number>();
  /** The line limits, once they have so many entries that the least are left out. */
  #lineRows = new Set<number>();
  #rowsSeen = 0;
  #values: Float64Array = new Float64Array();
  /** The LP's basis, if it has been saved since the last solve. */
  #basis?: Int8Array;
  #work = 0;

  /** Takes each group's best plan at a guess of the duals, the size of a typical price, and the gap that is to be met. */
  constructor(
    readonly coupling: Coupling,
    plans: Plan[],
    readonly scale: number,
    public duals: Float64Array,
    gap: number,
  ) {
    const { groups, milp, futures, lineRows } = coupling;
    this.#lp = new CoupledLp(coupling, scale / futures.length, Math.min(1e-5, PATTERNS.shareOfGapForTies * gap));
    this.blocks = groups.flatMap((group) => group.members.map(() => ({ group, count: 1, status: group.asset.status })));
    this.#members = MemberColumns.ofAll(this.#lp, plans, duals);
    for (let row = 0; row < milp.rowCount; row++) if (milp.rowLower[row] < milp.rowUpper[row]) this.#waiting.add(row);
    for (const row of milp.systemRows) this.#waiting.delete(row);
    for (const row of lineRows) if (!duals[row]) this.#waiting.add(row);
    this.takeNewRows();
  }

  get isExact(): boolean {
    return this.#lp.isExact;
  }

  get work(): number {
    return this.#work + this.#lp.work;
  }

  boundDual(k: number, least: number, most: number): void {
    const { slack, factor } = this.#elastic[k];
    const lp = this.#lp;
    lp.setCost(slack, most / (factor * lp.costUnit));
    lp.setCost(slack + 1, -least / (factor * lp.costUnit));
  }

  solve(shouldStop: () => boolean, mostCost: number): boolean {
    const { coupling } = this;
    const { milp, standInCount } = coupling;
    const lp = this.#lp;
    this.#basis = undefined;
    for (const [k, member] of this.#members.entries()) member.holdTo(this.blocks[k].status);
    for (const column of milp.integerColumns)
      lp.setBounds(this.#systemMoves[column - standInCount], milp.lower[column], milp.upper[column]);
    const firstCost = total(this.#members.map(({ patterns }) => patterns[0].plan.cost));
    const cost = (): number => milp.constantCost + firstCost + lp.costUnit * lp.objective;
    // The dual simplex never lowers the cost.
    const shouldGiveUp = (): boolean => shouldStop() || (mostCost < Infinity && cost() > mostCost);
    for (let rowCount = -1; rowCount < lp.logicals.length; ) {
      rowCount = lp.logicals.length;
      if (!lp.solve(shouldGiveUp)) return false;
      this.#values = lp.read();
      for (const member of this.#members) member.read();
      this.#takeBrokenRows();
      this.#work += 2 * lp.columnCount + 20 * this.#waiting.size;
    }
    this.objective = cost();
    this.duals = new Float64Array(milp.rowCount);
    for (const { coupled, row, factor } of this.#taken) {
      const dual = Math.abs(lp.duals[row]) > 1e-11 ? lp.duals[row] * factor * lp.costUnit : 0;
      this.duals[coupled] = coupling.withValidSign(coupled, dual);
    }
    return true;
  }

  missedMw(k: number): number {
    const { slack } = this.#elastic[k];
    return this.#lp.value[slack] + this.#lp.value[slack + 1];
  }

  values(): Float64Array {
    return this.#values;
  }

  mixOf(blockIndex: number): Share[] {
    return this.#members[blockIndex].shares;
  }

  dispatchOf(blockIndex: number): Plan {
    return this.#members[blockIndex].dispatched;
  }

  netCostOf(blockIndex: number, prices: UnitPrices): number {
    return this.#members[blockIndex].netCost(prices);
  }

  lacks(blockIndex: number, plan: Plan): boolean {
    return this.#members[blockIndex].lacks(plan);
  }

  /** Each pattern costs pivots, and most small gains vanish once the large ones are taken. */
  addPlans(proposals: Proposal[]): void {
    let gainLeft = PATTERNS.shareOfGainTaken * total(proposals.map(({ gain }) => gain));
    for (const { blockIndex, plan, gain } of proposals.toSorted((a, b) => b.gain - a.gain)) {
      if (gainLeft > 0) this.#members[blockIndex].add(plan, this.duals);
      gainLeft -= gain;
    }
    // Dives and branching compare costs between solves, so only the root may move the rows' bounds.
    if (this.blocks.every(({ group, status }) => status === group.asset.status)) this.#lp.recentre();
  }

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
      if (entryCount > PATTERNS.mostLineEntries) this.#lineRows = new Set(rows);
    }
    for (; this.#rowsSeen < milp.rowCount; this.#rowsSeen++)
      if (!this.#waiting.has(this.#rowsSeen)) this.#takeRow(this.#rowsSeen, this.duals[this.#rowsSeen]);
  }

  /** Columns are never dropped, so a basis and the statuses are all that it takes to return. */
  save(): PatternSnapshot {
    this.#basis ??= this.#lp.basis();
    return { blocks: this.blocks, basis: this.#basis };
  }

  restore({ blocks, basis }: PatternSnapshot, fixings: PricedFixing[]): void {
    this.blocks = [...blocks];
    if (basis && basis !== this.#basis) this.#lp.setBasis(basis);
    this.#basis = basis;
    for (const { blockIndex, status, plan } of fixings) {
      this.blocks[blockIndex] = { group: blocks[blockIndex].group, count: 1, status };
      this.#members[blockIndex].add(plan, this.duals);
    }
    this.takeNewRows();
  }

  #takeRow(coupled: number, guess = 0): void {
    const { rowWeights, priceUnits } = this.coupling;
    const lp = this.#lp;
    const factor = 1 / (rowWeights[coupled] || 1);
    const isDense = this.#lineRows.has(coupled);
    const leastEntry = isDense ? PATTERNS.leastPriceEffect / Math.max(Math.abs(guess) / lp.costUnit, factor) : 0;
    const taken = { coupled, factor, row: lp.takeRow(coupled, factor, guess, leastEntry), slack: lp.columnCount };
    this.#taken.push(taken);
    if (rowWeights[coupled] === 0) return;
    for (const sign of [1, -1]) lp.addEntry(taken.row, lp.addColumn(0, 0, MOST_MISSED_MW), sign);
    this.elasticRows.push(coupled);
    const width = BOX.wide * this.scale * priceUnits[coupled];
    this.boundDual(this.#elastic.push(taken) - 1, guess - width, guess + width);
  }

  #takeBrokenRows(): void {
    const { milp } = this.coupling;
    const values = this.#values;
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
