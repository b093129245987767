import { type Series, valueAt } from "../../core/fields.js";

/** Takes off the noise of a conversion, such as the last digit of 0.1 × 3. */
export const tidy = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(15))) + 0;

/** One number if all periods agree. */
export function compact(values: number[]): Series {
  return values.every((value) => value === values[0]) ? values[0] : values;
}

/** Applies `formula` period by period. */
export function combine(inputs: Series[], formula: (...values: number[]) => number): Series {
  const at = (t: number): number => tidy(formula(...inputs.map((input) => valueAt(input, t))));
  const varying = inputs.find((input) => typeof input !== "number");
  return varying ? compact(varying.map((_, t) => at(t))) : at(0);
}

export const product = (...factors: Series[]): Series =>
  combine(factors, (...values) => values.reduce((a, b) => a * b, 1));

/** Leaves out a field that has its default of 0. */
export const unlessZero = <Value extends Series | undefined>(values: Value): Value | undefined =>
  values === 0 ? undefined : values;
