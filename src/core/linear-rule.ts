import { highest, lowest, type Series, valueAt } from "./fields.js";
import type { QuantityRange } from "./problem.js";

/** Limits on a weighted sum of named quantities over each block of periods, in the scenario's terms. */
export interface ScenarioRule {
  terms: { id: string; quantity: string; factor?: Series }[];
  /** One number, or one a block. */
  min?: Series;
  max?: Series;
  blockPeriods?: number;
  firstBlockPeriods?: number;
  violationCost?: number;
}

/** The periods from `from` up to `to`, and the limits on their sum. */
export interface Block {
  from: number;
  to: number;
  min: number;
  max: number;
}

/** The same rule in the solver's terms. */
export interface LinearRule {
  terms: Term[];
  blocks: Block[];
  /** $ for each unit by which a block's sum misses. Absent for a hard rule. */
  violationCost?: number;
}

export interface Term {
  /** The name of a list, and an item's place in it. */
  list: string;
  index: number;
  /** Never `mwh`, which is `mw` with a larger or smaller factor. */
  quantity: string;
  factor: Series;
}

/** The last block ends with the horizon, and so may be short. */
export function blocksOf(rule: ScenarioRule, periodCount: number): Block[] {
  const { blockPeriods = 1, firstBlockPeriods = blockPeriods, min = -Infinity, max = Infinity } = rule;
  const blocks: Block[] = [];
  for (let from = 0, to = firstBlockPeriods; from < periodCount; from = to, to += blockPeriods) {
    blocks.push({
      from,
      to: Math.min(to, periodCount),
      min: valueAt(min, blocks.length),
      max: valueAt(max, blocks.length),
    });
  }
  return blocks;
}

/** How far a block's sum lies outside its limits. */
export function missOf({ min, max }: Block, sum: number): number {
  return Math.max(0, min - sum, sum - max);
}

/** The bounds of each term's quantity. */
export type RangeOf = (term: Term) => QuantityRange;

/** No schedule's sum over the periods lies outside this range. */
export function sumRange(
  terms: Term[],
  { from, to }: Pick<Block, "from" | "to">,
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

/** The most that one more of any quantity moves the sum: the rule's own unit, as compared with a MW. */
export function largestFactor({ terms }: LinearRule): number {
  return terms.reduce((most, { factor }) => Math.max(most, highest(factor), -lowest(factor)), 0) || 1;
}
