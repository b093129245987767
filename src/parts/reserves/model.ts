import { evaluate, type Linear, minus, plus, sum } from "../../model/linear.js";
import type { Milp } from "../../model/milp.js";
import { isNeeded, type Problem } from "../../scenario/problem.js";
import { tidy } from "../../schedule/schedule.js";
import type { PartModel, Resource } from "../part.js";
import type { Supply } from "../units/model/unit.js";
import { toReserves } from "./problem.js";

export const model: PartModel = {
  toProblem: (scenario, conversion) => ({ reserves: toReserves(scenario, conversion) }),

  addRules({ milp, problem, units, resources, reserves }) {
    for (const product of problem.reserves.keys())
      reserves.push(new ReserveRule(milp, problem, product, units, resources));
    return {
      prices: (duals) => ({
        reserves: reserves.map(({ rows }) =>
          rows.map((row) => (row === undefined ? 0 : tidy(duals[row] / problem.periodHours))),
        ),
      }),
    };
  },
};

/**
 * held + shortfall ≥ need, for one product. To cover the largest unit, need is a variable that is at least each unit's
 * output plus its own share. Few of those rows bind, so a model may add them as they are broken.
 */
export class ReserveRule {
  /** By period; absent where nothing is required. */
  readonly rows: (number | undefined)[];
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
    resources: Resource[],
  ) {
    const reserve = problem.reserves[product];
    const covered = reserve.coversLargestUnit ? problem.units : [];
    const largestMw = reserve.requiredMw.map((mw, t) =>
      covered.reduce((most, { maxMw }) => Math.max(most, maxMw[t]), mw),
    );
    this.#needMw = reserve.requiredMw.map((mw, t) => milp.variable(mw, largestMw[t]));
    const lostMw = (unit: number, t: number): Linear =>
      plus(units[unit].mw[t], units[unit].reserveMw[product]?.[t] ?? 0);
    this.#uncovered = reserve.requiredMw.map(
      (mw, t) => new Map(covered.flatMap(({ maxMw }, unit) => (maxMw[t] > mw ? [[unit, lostMw(unit, t)]] : []))),
    );
    this.#coverRows = reserve.requiredMw.map(() => new Map());
    const shares = resources.map(({ reserveMw }) => reserveMw?.[product]).filter((mw) => mw !== undefined);
    this.rows = this.#needMw.map((needMw, t) => {
      if (!isNeeded(reserve, t)) return undefined;
      // A shortfall never reaches its bound, where the reserve's price could rise above the shortfall's cost.
      const shortfallMw =
        reserve.shortfallCost === undefined ? 0 : milp.variable(0, largestMw[t] + 1, reserve.shortfallCost);
      return milp.row(0, minus(plus(sum(shares.map((mw) => mw[t])), shortfallMw), needMw), Infinity);
    });
  }

  coverEveryUnit(): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      for (const lostMw of losses.values()) this.milp.atMost(lostMw, this.#needMw[t]);
      losses.clear();
    }
  }

  /** Adds the worst broken row of each period. */
  coverLargestIn(values: ArrayLike<number>): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      let worst = -1;
      let worstMw = evaluate(this.#needMw[t], values) + 1e-6;
      for (const [unit, lostMw] of losses) {
        const mw = evaluate(lostMw, values);
        if (mw > worstMw) [worst, worstMw] = [unit, mw];
      }
      this.#cover(t, worst);
    }
  }

  get coverRows(): number[] {
    return this.#coverRows.flatMap((rows) => [...rows.values()]);
  }

  /** Adds the rows that this product has gained in another model. */
  coverAsIn(other: ReserveRule): void {
    for (const [t, rows] of other.#coverRows.entries()) for (const unit of rows.keys()) this.#cover(t, unit);
  }

  /** The added rows that both models have, each as its index here and its index there. */
  *rowsSharedWith(other: ReserveRule): Generator<[number, number]> {
    for (const [t, rows] of this.#coverRows.entries()) {
      for (const [unit, row] of rows) {
        const otherRow = other.#coverRows[t].get(unit);
        if (otherRow !== undefined) yield [row, otherRow];
      }
    }
  }

  #cover(t: number, unit: number): void {
    const lostMw = this.#uncovered[t].get(unit);
    if (lostMw === undefined) return;
    this.#uncovered[t].delete(unit);
    this.#coverRows[t].set(unit, this.milp.row(0, minus(this.#needMw[t], lostMw), Infinity));
  }
}
