import { Combination, evaluate, type Linear, minus, plus, Variable } from "../../model/linear.js";
import { Milp } from "../../model/milp.js";
import type { Supply } from "../../parts/units/model/unit.js";
import type { BasisStatuses } from "../highs.js";
import { addAssetUnits } from "../unit-program/milp-pricer.js";
import type { Plan } from "../unit-program/pricer.js";
import type { Coupling } from "./coupling.js";
import type { Group } from "./groups.js";

/** How the core holds one member of a group. */
export interface Holding {
  group: Group;
  /** Until it is opened, it keeps to this plan and adds nothing to the LP. */
  plan: Plan;
  /** Once it is opened: the status of its rules in the LP. A wider status is a new array. */
  status?: Int8Array;
}

/** The columns and rows of an opened member. */
interface Piece {
  group: Group;
  status: Int8Array;
  supplies: Supply[];
  columns: [from: number, to: number];
  rows: [from: number, to: number];
}

const AT_LOWER = 0;
const BASIC = 1;

/** The core as an LP: the ordinary rules of the opened units, and the coupling's rows with those units put in. */
export class CoreLp {
  readonly milp = new Milp();
  /** By member. */
  readonly pieces: (Piece | undefined)[];
  /** By row of the coupling. */
  readonly rows: number[] = [];
  /** By elastic row: the column that makes up its shortage. The next one takes its excess. */
  readonly slackColumns: number[] = [];
  /** By column of the coupling: what stands in its place. */
  readonly #terms: Linear[];

  /** For HiGHS to start from. */
  readonly basis?: BasisStatuses;
  /** Pieces that wider ones have replaced. They are held at 0 until they have left the basis. */
  readonly #retired: Piece[] = [];

  /** With an earlier LP of the same core, it carries that one's basis over. */
  constructor(
    readonly coupling: Coupling,
    holdings: Holding[],
    earlier?: { lp: CoreLp; basis: BasisStatuses },
  ) {
    const { milp } = this;
    const fixed = new Float64Array(coupling.standInCount);
    for (const { group, plan, status } of holdings) {
      if (status) continue;
      coupling.addToValues(fixed, group, plan, 1);
      milp.constantCost += plan.cost;
    }
    milp.constantCost += coupling.milp.constantCost;
    this.#terms = Array.from(fixed);
    this.pieces = holdings.map(({ group, status }) => status && this.#addPiece(group, status));
    const carried: [old: Piece, own: Piece][] = [];
    for (const [member, old] of earlier ? [...earlier.lp.pieces, ...earlier.lp.#retired].entries() : []) {
      const own = this.pieces[member];
      if (!old || !earlier) continue;
      if (own?.status === old.status) carried.push([old, own]);
      else if (setsPrices(old, earlier.basis)) carried.push([old, this.#addRetiredPiece(old)]);
    }
    this.takeNewRows();
    this.basis = earlier && this.#basisFrom(earlier.lp, earlier.basis, carried);
  }

  takeNewRows(): void {
    const { milp, coupling } = this;
    const { cost, lower, upper, rowLower, rowUpper, rowStarts, entryColumns, entryValues } = coupling.milp;
    const terms = this.#terms;
    for (let k = terms.length; k < cost.length; k++) terms.push(milp.column(lower[k], upper[k], cost[k]));
    for (let row = this.rows.length; row < rowLower.length; row++) {
      const parts = entryColumns.slice(rowStarts[row], rowStarts[row + 1]).map((column) => terms[column]);
      let expression: Linear = new Combination(parts, entryValues.slice(rowStarts[row], rowStarts[row + 1]));
      if (coupling.rowWeights[row] > 0) {
        this.slackColumns.push(milp.columnCount);
        expression = plus(expression, minus(milp.column(0, Infinity), milp.column(0, Infinity)));
      }
      this.rows.push(milp.row(rowLower[row], expression, rowUpper[row]));
    }
  }

  /** A solution, by column of the coupling. */
  couplingValues(values: Float64Array): Float64Array {
    const terms = this.#terms;
    const result = new Float64Array(terms.length);
    for (let column = 0; column < terms.length; column++) result[column] = evaluate(terms[column], values);
    return result;
  }

  /** The pieces that are new start from their rows' slacks, which leaves the duals as they were. */
  #basisFrom(before: CoreLp, basis: BasisStatuses, carried: [old: Piece, own: Piece][]): BasisStatuses {
    const columns = new Int32Array(this.milp.columnCount).fill(AT_LOWER);
    const rows = new Int32Array(this.milp.rowCount).fill(BASIC);
    for (const [old, piece] of carried) {
      columns.set(basis.columns.subarray(...old.columns), piece.columns[0]);
      rows.set(basis.rows.subarray(...old.rows), piece.rows[0]);
    }
    for (let column = this.coupling.standInCount; column < before.#terms.length; column++) {
      const [old, own] = [before, this].map((lp) => lp.#terms[column]);
      if (old instanceof Variable && own instanceof Variable) columns[own.column] = basis.columns[old.column];
    }
    for (const [k, old] of before.slackColumns.entries())
      columns.set(basis.columns.subarray(old, old + 2), this.slackColumns[k]);
    for (const [row, old] of before.rows.entries()) rows[this.rows[row]] = basis.rows[old];
    return { columns, rows };
  }

  #addRetiredPiece({ group, status }: Piece): Piece {
    const { milp } = this;
    const { constantCost } = milp;
    const piece = this.#addPiece(group, status, (term) => minus(term, constantOf(term)));
    milp.constantCost = constantCost;
    for (const bounds of [milp.lower, milp.upper]) bounds.fill(0, ...piece.columns);
    for (const bounds of [milp.rowLower, milp.rowUpper]) bounds.fill(0, ...piece.rows);
    this.#retired.push(piece);
    return piece;
  }

  #addPiece(group: Group, status: Int8Array, shown = (term: Linear): Linear => term): Piece {
    const { milp, coupling } = this;
    const firstColumn = milp.columnCount;
    const firstRow = milp.rowCount;
    const supplies = addAssetUnits(milp, group.asset, coupling.problem.reserves, status);
    for (const [position, supply] of supplies.entries()) {
      const standIns = seriesOf(coupling.supplies[group.members[0][position]]);
      for (const [quantity, series] of seriesOf(supply).entries()) {
        for (const [t, standIn] of standIns[quantity]?.entries() ?? []) {
          if (standIn instanceof Variable)
            this.#terms[standIn.column] = plus(this.#terms[standIn.column], shown(series?.[t] ?? 0));
        }
      }
    }
    return { group, status, supplies, columns: [firstColumn, milp.columnCount], rows: [firstRow, milp.rowCount] };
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
