import { isNeeded, type Problem } from "../../scenario/problem.js";
import { evaluate, type Linear, minus, plus, sum } from "../linear.js";
import type { Milp } from "../milp.js";
import type { Supply } from "../unit/unit.js";

/**
 * held + shortfall ≥ need, for one product. To cover the largest unit, need is a variable that is at least each unit's
 * output plus its own share. Few of those rows bind, so a model may add them as they are broken.
 */
export class ReserveRule {
  /** By period; absent where nothing is required. */
  readonly rows: (number | undefined)[];
  readonly #needMw: Linear[];
  /** By period: what is lost with each unit whose row is not yet in the model. */
  readonly #uncovered: Linear[][];

  constructor(
    readonly milp: Milp,
    problem: Problem,
    product: number,
    units: Supply[],
    storage: Supply[],
  ) {
    const reserve = problem.reserves[product];
    const covered = reserve.coversLargestUnit ? problem.units : [];
    const largestMw = reserve.requiredMw.map((mw, t) =>
      covered.reduce((most, { maxMw }) => Math.max(most, maxMw[t]), mw),
    );
    this.#needMw = reserve.requiredMw.map((mw, t) => milp.variable(mw, largestMw[t]));
    this.#uncovered = reserve.requiredMw.map((mw, t) =>
      covered.flatMap(({ maxMw }, k) =>
        maxMw[t] > mw ? [plus(units[k].mw[t], units[k].reserveMw[product]?.[t] ?? 0)] : [],
      ),
    );
    const shares = [...units, ...storage].map(({ reserveMw }) => reserveMw[product]).filter((mw) => mw !== undefined);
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
      for (const lostMw of losses.splice(0)) this.milp.atMost(lostMw, this.#needMw[t]);
    }
  }

  /** Adds the worst broken row of each period. */
  coverLargestIn(values: ArrayLike<number>): void {
    for (const [t, losses] of this.#uncovered.entries()) {
      let [worst, worstMw] = [-1, evaluate(this.#needMw[t], values) + 1e-6];
      for (const [index, lostMw] of losses.entries()) {
        const mw = evaluate(lostMw, values);
        if (mw > worstMw) [worst, worstMw] = [index, mw];
      }
      if (worst >= 0) this.milp.row(0, minus(this.#needMw[t], losses.splice(worst, 1)[0]), Infinity);
    }
  }
}
