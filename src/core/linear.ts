export class Variable {
  constructor(readonly column: number) {}
}

/** A weighted sum that is flattened only when it enters a row, so building one copies nothing. */
export class Combination {
  constructor(
    readonly parts: Linear[],
    readonly weights?: number[],
  ) {}
}

/** A linear expression. One that holds no variable is a plain number, so what is fixed adds nothing to a model. */
export type Linear = number | Variable | Combination;

/** It may keep `parts`, so they must not change afterwards. */
export function sum(parts: Linear[]): Linear {
  let constant = 0;
  let varyingCount = 0;
  let varying: Linear = 0;
  for (let k = 0; k < parts.length; k++) {
    const part = parts[k];
    if (typeof part === "number") constant += part;
    else {
      varying = part;
      varyingCount++;
    }
  }
  if (varyingCount === 0) return constant;
  return varyingCount === 1 && constant === 0 ? varying : new Combination(parts);
}

export function plus(...parts: Linear[]): Linear {
  return sum(parts);
}

export function times(factor: number, value: Linear): Linear {
  if (factor === 0 || value === 0) return 0;
  if (typeof value === "number") return factor * value;
  return factor === 1 ? value : new Combination([value], [factor]);
}

export function minus(value: Linear, ...taken: Linear[]): Linear {
  const less = times(-1, sum(taken));
  return less === 0 ? value : sum([value, less]);
}

/** The entries of the `count` periods that end with `t`. */
export function lastPeriods<Entry>(entries: Entry[], t: number, count: number): Entry[] {
  return entries.slice(Math.max(0, t + 1 - count), t + 1);
}

export function evaluate(expression: Linear, values: ArrayLike<number>): number {
  if (typeof expression === "number") return expression;
  if (expression instanceof Variable) return values[expression.column];
  const { parts, weights } = expression;
  let result = 0;
  for (let k = 0; k < parts.length; k++) result += (weights ? weights[k] : 1) * evaluate(parts[k], values);
  return result;
}
