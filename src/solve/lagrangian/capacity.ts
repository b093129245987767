import { ASCENT } from "../tuning.js";
import type { Draft } from "../unit-program/pricer.js";
import type { Coupling } from "./coupling.js";

/**
 * By future and period: the rows that compete for the units' capacity. Where that is short, their prices must rise together.
 * One that rose alone would only draw it from the others, or over a link, and turn back.
 */
export function capacityRowsOf({ systems }: Coupling): { balance: number[]; reserves: number[] }[] {
  return systems.flatMap(({ balance, reserves, problem }) => {
    const up = reserves.filter((_, product) => problem.reserves[product].isUp);
    return balance.rows.map((rows, t) => ({ balance: rows, reserves: up.flatMap((rule) => rule.rows[t] ?? []) }));
  });
}

/** An ascent has no rows for the loss of each unit. A reserve that covers the largest gets its need from their outputs. */
export class LargestOutputs {
  /** Each such reserve's, by period. */
  readonly #rows: (number | undefined)[][];
  readonly #mw: Float64Array;

  constructor({ systems }: Coupling) {
    this.#rows = systems.flatMap(({ reserves, problem }) =>
      reserves.filter((_, product) => problem.reserves[product].coversLargestUnit).map(({ rows }) => rows),
    );
    this.#mw = new Float64Array(this.#rows[0]?.length ?? 0);
  }

  note({ mw }: Draft): void {
    const { length } = this.#mw;
    for (let k = 0; length > 0 && k < mw.length; k++) this.#mw[k % length] = Math.max(this.#mw[k % length], mw[k]);
  }

  /** Takes the needs from their rows' activity, and starts anew. Returns what they are worth at the duals. */
  takeFrom(activity: Float64Array, duals: Float64Array): number {
    let worth = 0;
    for (const rows of this.#rows) {
      for (const [t, row] of rows.entries()) {
        if (row === undefined) continue;
        const needMw = ASCENT.shareOfLargestCovered * this.#mw[t];
        activity[row] -= needMw;
        worth += needMw * duals[row];
      }
    }
    this.#mw.fill(0);
    return worth;
  }
}
