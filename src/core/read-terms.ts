import { evaluate, type Linear } from "./linear.js";
import { type ReserveMw, tidy } from "./schedule.js";

export function readSeries(terms: Linear[], values: ArrayLike<number>): number[] {
  return terms.map((term) => {
    const value = evaluate(term, values);
    return Math.abs(value) < 2e-7 ? 0 : tidy(value);
  });
}

export function readReserve(terms: (Linear[] | undefined)[], values: ArrayLike<number>): ReserveMw {
  return terms.map((product) => product && readSeries(product, values));
}
