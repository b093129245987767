import type { Linear } from "../../core/linear.js";
import { evaluate, minus, plus } from "../../core/linear.js";
import type { Milp } from "../../core/milp.js";
import type { Problem, Unit } from "../../core/problem.js";
import type { Supply } from "../../core/supply.js";
import { ELECTRICITY } from "../common/demand.js";
import { isRequired } from "./problem.js";

/** An LP holds the largest units to one level, so the rows of several are needed, and each round of rows costs a solve. */
const COVER_ROWS_AT_ONCE = 8;

/** By period: what is sold of a product, and what is held less that. */
export interface Holding {
  soldMw?: Linear[];
  keptMw: Linear[];
}

/**
 * kept + shortfall ≥ need, for one product, where kept is what is held and not sold of it and of the products that count
 * toward it. To cover the largest unit, need is a variable that is at least each unit's output plus its own shares. Few
 * of those rows bind, so a model may add them as they are broken.
 */
export class ReserveRule {
  /** By period; absent where nothing is required. */
  readonly rows: (number | undefined)[];
  /** By period: sold ≤ held. Absent where nothing is sold, or where the requirement's row says as much. */
  readonly saleRows: (number | undefined)[];
  /** By period; absent for a product that is not for sale. */
  readonly soldMw?: Linear[];
  readonly #needMw: Linear[];
  /** By period, then unit: what is lost with each unit whose row is not yet in the model. */
  readonly #uncovered: Map<number, Linear>[];
  /** By period, then unit: the rows that were added as they were broken. */
  readonly #coverRows: Map<number, number>[];

  constructor(
    readonly milp: Milp,
    problem: Problem,
    product: number,
    units: Supply[],
    holdings: Holding[],
  ) {
    const { reserves } = problem;
    const reserve = reserves[product];
    const { requiredMw, shortfallCost } = reserve;
    const serving = [...reserves.keys()].filter((k) => k === product || reserves[k].countsToward.includes(product));
    const covered = reserve.coversLargestUnit ? problem.units : [];
    const mostLostMw = ({ bus, maxMw, offlineReserveMw }: Unit, t: number): number =>
      problem.carriers[bus] === ELECTRICITY ? Math.max(maxMw[t], offlineReserveMw?.[t] ?? 0) : 0;
    const largestMw = requiredMw.map((mw, t) =>
      covered.reduce((most, unit) => Math.max(most, mostLostMw(unit, t)), mw),
    );
    this.#needMw = requiredMw.map((mw, t) => milp.variable(mw, largestMw[t]));
    const lostMw = ({ mw, reserveMw }: Supply, t: number): Linear =>
      plus(mw[t], ...serving.map((k) => reserveMw[k]?.[t] ?? 0));
    this.#uncovered = requiredMw.map(
      (mw, t) => new Map(covered.flatMap((unit, k) => (mostLostMw(unit, t) > mw ? [[k, lostMw(units[k], t)]] : []))),
    );
    this.#coverRows = requiredMw.map(() => new Map());
    this.rows = this.#needMw.map((needMw, t) => {
      if (!isRequired(reserve, t)) return undefined;
      // A shortfall never reaches its bound, where the reserve's price could rise above the shortfall's cost.
      const shortfallMw = shortfallCost ? milp.variable(0, largestMw[t] + 1, shortfallCost[t]) : 0;
      return milp.row(0, minus(plus(...serving.map((k) => holdings[k].keptMw[t]), shortfallMw), needMw), Infinity);
    });
    const { soldMw, keptMw } = holdings[product];
    this.soldMw = soldMw;
    this.saleRows = keptMw.map((mw, t) => {
      const isImplied = this.rows[t] !== undefined && !shortfallCost && serving.length === 1;
      return !soldMw?.[t] || isImplied ? undefined : milp.row(0, mw, Infinity);
    });
  }

  coverEveryUnit(): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      for (const lostMw of losses.values()) this.milp.atMost(lostMw, this.#needMw[t]);
      losses.clear();
    }
  }

  /** Adds the worst broken rows of each period. */
  coverLargestIn(values: ArrayLike<number>): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      const needMw = evaluate(this.#needMw[t], values) + 1e-6;
      const broken = [...losses]
        .map(([unit, lostMw]) => ({ unit, mw: evaluate(lostMw, values) }))
        .filter(({ mw }) => mw > needMw)
        .sort((a, b) => b.mw - a.mw);
      for (const { unit } of broken.slice(0, COVER_ROWS_AT_ONCE)) this.#cover(t, unit);
    }
  }

  get coverRows(): number[] {
    return this.#coverRows.flatMap((rows) => [...rows.values()]);
  }

  coverRowsIn(t: number): number[] {
    return [...this.#coverRows[t].values()];
  }

  #cover(t: number, unit: number): void {
    const lostMw = this.#uncovered[t].get(unit);
    if (lostMw === undefined) return;
    this.#uncovered[t].delete(unit);
    this.#coverRows[t].set(unit, this.milp.row(0, minus(this.#needMw[t], lostMw), Infinity));
  }
}
