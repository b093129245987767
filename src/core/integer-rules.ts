import type { Schedule } from "./schedule.js";

export interface ColumnBounds {
  column: number;
  lower: number;
  upper: number;
}

export interface IntegerRules {
  add(): void;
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
