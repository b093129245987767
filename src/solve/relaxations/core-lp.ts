import { Combination, evaluate, type Linear, minus, plus, Variable } from "../../core/linear.js";
import { Milp } from "../../core/milp.js";
import type { Supply } from "../../core/supply.js";
import { type Span, slackBasis } from "../highs/crash-basis.js";
import { BASIC, type BasisStatuses } from "../highs.js";
import type { Coupling } from "../lagrangian/coupling.js";
import type { Group } from "../lagrangian/groups.js";
import { CORE } from "../tuning.js";
import { addAssetUnits } from "../unit-program/milp-pricer.js";
import type { Plan, UnitPrices } from "../unit-program/pricer.js";
import type { CoupledRow } from "./highs-relaxation.js";
import { bandedAsset, type Opening } from "./opening.js";

/** How the core holds one member of a group. */
export interface Holding {
  group: Group;
  /** Until it is opened, it keeps to this plan and adds nothing to the LP. */
  plan: Plan;
  /** A wider one is a new object. */
  opening?: Opening;
}

/** The columns and rows of an opened member. */
interface Piece extends Span {
  group: Group;
  opening: Opening;
  /** The part of the LP's constant cost that is this piece's. */
  constantCost: number;
  supplies: Supply[];
}

/** The core as an LP: the ordinary rules of the opened units, and the coupling's rows with those units put in. */
export class CoreLp {
  readonly milp = new Milp();
  /** By member. */
  readonly pieces: (Piece | undefined)[];
  /** By row of the coupling that it holds. */
  readonly rows = new Map<number, CoupledRow>();
  /** By column of the coupling: what stands in its place. */
  readonly #terms: Linear[];

  /** For HiGHS to start from. */
  readonly basis: BasisStatuses;
  /** The pieces that the basis knows nothing of yet. */
  readonly newPieces: Span[];
  /** Pieces that wider ones have replaced. They are held at 0 until they have left the basis. */
  readonly #retired: Piece[] = [];

  /** Takes a recent solution, by column of the coupling. With an earlier LP of the same core, it carries its basis over. */
  constructor(
    readonly coupling: Coupling,
    holdings: Holding[],
    rows: Iterable<number>,
    public recentValues: Float64Array,
    earlier?: { lp: CoreLp; basis: BasisStatuses },
  ) {
    const { milp } = this;
    const fixed = new Float64Array(coupling.standInCount);
    for (const { group, plan, opening } of holdings) {
      if (opening) continue;
      coupling.addToValues(fixed, group, plan, 1);
      milp.constantCost += plan.cost;
    }
    milp.constantCost += coupling.milp.constantCost;
    this.#terms = Array.from(fixed);
    this.pieces = holdings.map(({ group, opening }) => opening && this.#addPiece(group, opening));
    const carried: [old: Piece, own: Piece][] = [];
    for (const [member, old] of earlier ? [...earlier.lp.pieces, ...earlier.lp.#retired].entries() : []) {
      const own = this.pieces[member];
      if (!old || !earlier) continue;
      if (own?.opening === old.opening) carried.push([old, own]);
      else if (setsPrices(old, earlier.basis)) carried.push([old, this.#addRetiredPiece(old)]);
    }
    this.takeRows(rows);
    this.basis = earlier ? this.#basisFrom(earlier.lp, earlier.basis, carried) : slackBasis(milp);
    const known = new Set(carried.map(([, own]) => own));
    this.newPieces = this.pieces.flatMap((piece) => (piece && !known.has(piece) ? [piece] : []));
  }

  /**
   * In a large grid nearly every unit has some tiny PTDF on a line. Such entries count at their recent values, which keeps
   * the rows short. Bounds and schedules are still worked out with all entries.
   */
  takeRows(rows: Iterable<number>): void {
    const { milp, coupling } = this;
    const { cost, lower, upper, rowLower, rowUpper, rowStarts, entryColumns, entryValues } = coupling.milp;
    const terms = this.#terms;
    for (let k = terms.length; k < cost.length; k++) terms.push(milp.column(lower[k], upper[k], cost[k]));
    for (const row of rows) {
      if (this.rows.has(row)) continue;
      const factors = entryValues.slice(rowStarts[row], rowStarts[row + 1]);
      const leastFactor = factors.length > CORE.longRow ? CORE.leastFactor * coupling.rowWeights[row] : 0;
      const parts = entryColumns.slice(rowStarts[row], rowStarts[row + 1]).map((column, k) => {
        const isTiny = column < coupling.standInCount && Math.abs(factors[k]) < leastFactor;
        return isTiny ? this.recentValues[column] : terms[column];
      });
      const slackColumn = coupling.rowWeights[row] > 0 ? milp.columnCount : undefined;
      const missed = slackColumn === undefined ? 0 : minus(milp.column(0, Infinity), milp.column(0, Infinity));
      this.rows.set(row, {
        row: milp.row(rowLower[row], plus(new Combination(parts, factors), missed), rowUpper[row]),
        slackColumn,
      });
    }
  }

  /** A solution, by column of the coupling. */
  couplingValues(values: Float64Array): Float64Array {
    const terms = this.#terms;
    const result = new Float64Array(terms.length);
    for (let column = 0; column < terms.length; column++) result[column] = evaluate(terms[column], values);
    return result;
  }

  /** A piece's cost less its revenue in a solution. */
  netCostOf({ constantCost, columns, supplies }: Piece, values: Float64Array, prices: UnitPrices): number {
    let netCost = constantCost;
    for (let column = columns[0]; column < columns[1]; column++) netCost += this.milp.cost[column] * values[column];
    const byQuantity = [prices.on, prices.start, prices.energy, prices.fuel, ...prices.reserves];
    for (const [position, supply] of supplies.entries()) {
      for (const [quantity, series] of seriesOf(supply).entries()) {
        const price = byQuantity[quantity];
        for (let t = 0; price && series && t < series.length; t++) {
          netCost -= price[position * series.length + t] * evaluate(series[t], values);
        }
      }
    }
    return netCost;
  }

  /** The pieces that are new get their rows' slacks, which leaves the duals as they were. */
  #basisFrom(before: CoreLp, basis: BasisStatuses, carried: [old: Piece, own: Piece][]): BasisStatuses {
    const { columns, rows } = slackBasis(this.milp);
    for (const [old, piece] of carried) {
      columns.set(basis.columns.subarray(...old.columns), piece.columns[0]);
      rows.set(basis.rows.subarray(...old.rows), piece.rows[0]);
    }
    for (let column = this.coupling.standInCount; column < before.#terms.length; column++) {
      const [old, own] = [before, this].map((lp) => lp.#terms[column]);
      if (old instanceof Variable && own instanceof Variable) columns[own.column] = basis.columns[old.column];
    }
    for (const [row, own] of this.rows) {
      const old = before.rows.get(row);
      if (old) rows[own.row] = basis.rows[old.row];
      if (old?.slackColumn !== undefined)
        columns.set(basis.columns.subarray(old.slackColumn, old.slackColumn + 2), own.slackColumn);
    }
    return { columns, rows };
  }

  #addRetiredPiece({ group, opening }: Piece): Piece {
    const { milp } = this;
    const piece = this.#addPiece(group, opening, (term) => minus(term, constantOf(term)));
    milp.constantCost -= piece.constantCost;
    for (const bounds of [milp.lower, milp.upper]) bounds.fill(0, ...piece.columns);
    for (const bounds of [milp.rowLower, milp.rowUpper]) bounds.fill(0, ...piece.rows);
    this.#retired.push(piece);
    return piece;
  }

  #addPiece(group: Group, opening: Opening, shown = (term: Linear): Linear => term): Piece {
    const { milp, coupling } = this;
    const firstColumn = milp.columnCount;
    const firstRow = milp.rowCount;
    const costBefore = milp.constantCost;
    const { reserves } = coupling.problem;
    const supplies = addAssetUnits(milp, bandedAsset(group.asset, opening, reserves), reserves, opening.status);
    for (const [position, supply] of supplies.entries()) {
      const standIns = seriesOf(coupling.supplies[group.members[0][position]]);
      for (const [quantity, series] of seriesOf(supply).entries()) {
        for (const [t, standIn] of standIns[quantity]?.entries() ?? []) {
          if (standIn instanceof Variable)
            this.#terms[standIn.column] = plus(this.#terms[standIn.column], shown(series?.[t] ?? 0));
        }
      }
    }
    return {
      group,
      opening,
      constantCost: milp.constantCost - costBefore,
      supplies,
      columns: [firstColumn, milp.columnCount],
      rows: [firstRow, milp.rowCount],
    };
  }
}

function seriesOf({ on, start, mw, fuel, reserveMw }: Supply): (Linear[] | undefined)[] {
  return [on, start, mw, fuel, ...reserveMw];
}

/** Whether a piece has more basic variables than rows. Dropping it would then leave some of the system's rows no price. */
function setsPrices({ columns, rows }: Piece, basis: BasisStatuses): boolean {
  const statuses = [...basis.columns.subarray(...columns), ...basis.rows.subarray(...rows)];
  return statuses.filter((status) => status === BASIC).length > rows[1] - rows[0];
}

function constantOf(term: Linear): number {
  if (typeof term === "number") return term;
  if (term instanceof Variable) return 0;
  return term.parts.reduce<number>((constant, part, k) => constant + (term.weights?.[k] ?? 1) * constantOf(part), 0);
}
