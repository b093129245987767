import type { Calendar, Span } from "./blocks.js";
import { spansOf } from "./blocks.js";
import { type Series, valueAt } from "./fields.js";
import type { QuantityRange } from "./problem.js";

/** Limits on a weighted sum of named quantities over each block of periods, in the scenario's terms. */
export interface ScenarioRule {
  /** Names it in a diagnosis. */
  id?: string;
  terms: { id: string; quantity: string; factor?: Series }[];
  /** One number, or one a block. */
  min?: Series;
  max?: Series;
  blockPeriods?: number;
  firstBlockPeriods?: number;
  blockHours?: number;
  firstBlockHours?: number;
  violationCost?: number;
}

/** Some periods, and the limits on their sum. */
export interface RuleBlock extends Span {
  min: number;
  max: number;
}

/** The same rule in the solver's terms. */
export interface LinearRule {
  terms: Term[];
  blocks: RuleBlock[];
  /** About how far one MW moves its sum. Rows, prices and tolerances are relative to it, so that its unit is of no account. */
  size: number;
  /** $ for each unit by which a block's sum misses. Absent for a hard rule. */
  violationCost?: number;
}

export interface Term {
  /** The name of a list, and an item's place in it. */
  list: string;
  index: number;
  /** Never an energy, which is a power with a larger or smaller factor. */
  quantity: string;
  factor: Series;
}

/** The last block ends with the horizon, and so may be short. */
export function blocksOf(rule: ScenarioRule, calendar: Calendar): RuleBlock[] {
  const { blockPeriods = 1, firstBlockPeriods = blockPeriods, blockHours, min = -Infinity, max = Infinity } = rule;
  const { periodCount } = calendar;
  const spans =
    blockHours === undefined
      ? spansOf(
          { periodCount, periodHours: 1 },
          { hours: Math.min(periodCount, blockPeriods), firstHours: Math.min(periodCount, firstBlockPeriods) },
        )
      : spansOf(calendar, { hours: blockHours, firstHours: rule.firstBlockHours });
  return spans.map(({ from, to }, block) => ({ from, to, min: valueAt(min, block), max: valueAt(max, block) }));
}

/** How far a block's sum lies outside its limits. */
export function missOf({ min, max }: RuleBlock, sum: number): number {
  return Math.max(0, min - sum, sum - max);
}

/** The bounds of each term's quantity. */
export type RangeOf = (term: Term) => QuantityRange;

/** No schedule's sum over the periods lies outside this range. */
export function sumRange(
  terms: Term[],
  { from, to }: Pick<RuleBlock, "from" | "to">,
  rangeOf: RangeOf,
): { least: number; most: number } {
  const sum = { least: 0, most: 0 };
  for (const term of terms) {
    const { least, most } = rangeOf(term);
    for (let t = from; t < to; t++) {
      const factor = valueAt(term.factor, t);
      sum.least += factor * valueAt(factor > 0 ? least : most, t);
      sum.most += factor * valueAt(factor > 0 ? most : least, t);
    }
  }
  return sum;
}
