import type { IntegerRules } from "./integer-rules.js";
import type { Linear } from "./linear.js";
import { times, Variable } from "./linear.js";
import type { Milp } from "./milp.js";
import type { Schedule } from "./schedule.js";

/** Whose amount it is, and what that must be a whole multiple of. */
export interface Lot {
  index: number;
  periodIndex: number;
  lotMw?: number;
}

/** Amounts that are traded in whole lots. An LP takes them as any amounts. */
export class Lots {
  readonly #amounts: (Required<Lot> & { mw: Variable })[] = [];

  constructor(readonly milp: Milp) {}

  amount({ index, periodIndex, lotMw }: Lot, leastMw: number, mostMw: number, cost: number): Linear {
    if (lotMw === undefined || mostMw <= leastMw) return this.milp.variable(leastMw, mostMw, cost);
    const mw = this.milp.variable(...wholeLotsWithin(lotMw, leastMw, mostMw), cost);
    if (mw instanceof Variable) this.#amounts.push({ index, periodIndex, lotMw, mw });
    return mw;
  }

  /** `amountIn` reads an amount from a schedule. None if there are no lots. */
  rules(amountIn: (guide: Schedule, lot: Lot) => number | undefined): IntegerRules | undefined {
    const { milp } = this;
    if (this.#amounts.length === 0) return undefined;
    return {
      add: () => {
        for (const { mw, lotMw } of this.#amounts)
          milp.equal(mw, times(lotMw, milp.integer(Math.round(milp.upper[mw.column] / lotMw))));
      },
      boundsToEnforce: (values, guide) => {
        if (this.#amounts.every(({ mw, lotMw }) => isWhole(values[mw.column], lotMw))) return [];
        // A guide's amounts fit together, so all are taken. Without one, only those between two lots are rounded down.
        const isGuided = this.#amounts.every((lot) => isWhole(amountIn(guide, lot) ?? Number.NaN, lot.lotMw));
        return this.#amounts.flatMap((lot) => {
          const {
            mw: { column },
            lotMw,
          } = lot;
          if (!isGuided && isWhole(values[column], lotMw)) return [];
          const wantedMw =
            lotMw * (isGuided ? Math.round((amountIn(guide, lot) ?? 0) / lotMw) : Math.floor(values[column] / lotMw));
          const fixedMw = Math.min(Math.max(wantedMw, milp.lower[column]), milp.upper[column]);
          return { column, lower: fixedMw, upper: fixedMw };
        });
      },
    };
  }
}

/** The least and the most whole lots within two limits. They cross if there is none. */
export function wholeLotsWithin(lotMw: number, leastMw: number, mostMw: number): [number, number] {
  return [lotMw * Math.ceil(leastMw / lotMw - 1e-7), lotMw * Math.floor(mostMw / lotMw + 1e-7)];
}

function isWhole(mw: number, lotMw: number): boolean {
  return Math.abs(mw - lotMw * Math.round(mw / lotMw)) < 1e-6;
}
