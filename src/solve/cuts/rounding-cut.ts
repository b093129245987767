import { type Linear, sum, times } from "../../core/linear.js";
import { WHOLE } from "../master/mix.js";
import { CUTS } from "../tuning.js";
import type { Item, Knapsack, State } from "./knapsack.js";

/** expression ≥ least. */
export interface Cut {
  expression: Linear;
  least: number;
  /** How far the solution is from meeting it, in whole units. */
  depth: number;
}

/** Ramps and limits are met only to within rounding, so a cut asks for this much less. */
const SAFETY_MW = 1e-4;

/**
 * The mixed-integer rounding (MIR) cut of a knapsack that the solution breaks most, by the search of Marchand and Wolsey
 * (2001). It says, for example, that a shortage of half a unit's capacity takes a whole unit.
 */
export function roundingCutOf(knapsack: Knapsack): Cut | undefined {
  const mixed = knapsack.items.filter((item) => item.isMixed);
  if (mixed.length === 0) return undefined;
  const used = mixed.map(({ states }) => states.filter(({ value }) => value > WHOLE));
  let need = knapsack.need - SAFETY_MW;
  for (const { memberCount, reference } of knapsack.items) need -= memberCount * reference.weight;

  const depthWith = (divisor: number): number => {
    const remainder = need - divisor * Math.floor(need / divisor);
    if (remainder < CUTS.leastRemainder * divisor || remainder < 10 * SAFETY_MW) return 0;
    let shortfall = remainder * Math.ceil(need / divisor) - knapsack.surplus;
    let squares = remainder ** 2;
    for (let k = 0; k < mixed.length; k++) {
      for (const { weight, value } of used[k]) {
        const factor = rounded(weight - mixed[k].reference.weight, divisor, remainder);
        shortfall -= factor * value;
        squares += factor ** 2;
      }
    }
    return shortfall / Math.sqrt(squares);
  };
  const measureFrom = (item: Item, state: State): void => {
    need += item.memberCount * (item.reference.weight - state.weight);
    item.reference = state;
  };

  const sizes = mixed.flatMap(({ reference }, k) => used[k].map(({ weight }) => Math.abs(weight - reference.weight)));
  const divisors = [...new Set(sizes.flatMap((size) => (size > 10 * SAFETY_MW ? [size, size / 2] : [])))];
  const ranked = divisors.map((divisor) => ({ divisor, depth: depthWith(divisor) })).sort((a, b) => b.depth - a.depth);
  const heaviest = mixed.map(({ reference }) => reference);
  let best = { divisor: 0, depth: CUTS.leastDepth, references: heaviest };
  for (let { divisor, depth } of ranked.slice(0, CUTS.divisorsTried)) {
    for (const [k, item] of mixed.entries()) {
      for (const state of used[k]) {
        const before = item.reference;
        if (state === before) continue;
        measureFrom(item, state);
        const moved = depthWith(divisor);
        if (moved > depth) depth = moved;
        else measureFrom(item, before);
      }
    }
    if (depth > best.depth) best = { divisor, depth, references: mixed.map(({ reference }) => reference) };
    for (const [k, item] of mixed.entries()) measureFrom(item, heaviest[k]);
  }
  if (best.divisor === 0) return undefined;

  for (const [k, item] of mixed.entries()) measureFrom(item, best.references[k]);
  const { divisor, depth } = best;
  const remainder = need - divisor * Math.floor(need / divisor);
  const terms = [...knapsack.otherSurpluses];
  for (const { states, reference, surplus } of knapsack.items) {
    terms.push(surplus);
    for (const { weight, count } of states)
      terms.push(times(rounded(weight - reference.weight, divisor, remainder), count));
  }
  return { expression: sum(terms), least: remainder * Math.ceil(need / divisor), depth };
}

/** The MIR function of a ≥ row. */
function rounded(weight: number, divisor: number, remainder: number): number {
  const whole = Math.floor(weight / divisor);
  return remainder * whole + Math.min(remainder, weight - divisor * whole);
}
