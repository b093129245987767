import type { Schedule } from "./schedule.js";

export interface ColumnBounds {
  column: number;
  lower: number;
  upper: number;
}

export interface WeightedRow {
  row: number;
  factor: number;
}

/** A relaxed solution, and what it would cost to depart from it. All costs are in $ for one MW in one period. */
export interface Outlook {
  values: ArrayLike<number>;
  reducedCostOf(column: number): number;
  typicalPrice: number;
  /** By period: what earlier roundings have added to the supply. Each MW of it lowers the price by `impactPerMw`. */
  movedMw: Float64Array;
  impactPerMw: number;
}

/** Integer columns that are rounded together, such as a store's directions: fixing one only moves its fraction to the next. */
export interface Chain {
  columns: number[];
  /** Bounds that make its columns whole. It adds what they change in the supply to the outlook's `movedMw`. */
  round(outlook: Outlook): ColumnBounds[];
  /** Sums of its own equations to make cuts from: those in which a relaxed solution has no slack to absorb a rounding. */
  tightSums(values: ArrayLike<number>): WeightedRow[][];
}

export interface IntegerRules {
  add(): void;
  /** Set by `add`. */
  chains?: Chain[];
  /** Where an LP's solution breaks the rules: bounds that enforce them, with the choices of `guide` if it has any. */
  boundsToEnforce(values: ArrayLike<number>, guide: Schedule): ColumnBounds[];
}

/** Several kinds of integer rules as one. */
export function allRules(some: (IntegerRules | undefined)[]): IntegerRules | undefined {
  const rules = some.filter((one) => one !== undefined);
  if (rules.length === 0) return undefined;
  return {
    add() {
      for (const one of rules) one.add();
    },
    boundsToEnforce: (values, guide) => rules.flatMap((one) => one.boundsToEnforce(values, guide)),
  };
}
