import type { BlockHours, Span } from "../../core/blocks.js";
import { firstHoursFrom, spansOf } from "../../core/blocks.js";
import type { RangeOf, RuleBlock, ScenarioRule, Term } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import type { Problem } from "../../core/problem.js";
import type { Audit } from "./audit.js";
import { calendarOf } from "./demand.js";
import type { Scenario } from "./scenario.js";

/** What the finished windows leave to the next. Each kind adds its fields, which are absent before the first window. */
export interface Handover {
  /** The length of the periods that its series count in. */
  periodHours?: number;
  /** By the name of a list of rules, then rule: by how much its sum has outrun the guide's. */
  drift?: Record<string, number[]>;
}

/** What a longer view plans, and what one more than that is worth to the later periods, $. */
export interface Aim {
  amount: number;
  price: number;
}

/** A longer view that a window follows. Its periods are those of the window's horizon. */
export interface Guide {
  /** The size of an energy price, $/MWh. */
  typicalPrice: number;
  /** A store's level as a period begins. */
  levelAt(store: number, periodIndex: number): Aim;
  /** A linear rule's sum over some periods. Its price is that of one more of the limit. */
  sumOver(list: string, rule: number, span: Span): Aim;
}

/** A window's place in its horizon. */
export interface Window extends Span {
  scenario: Scenario;
  whole: Problem;
  handover: Handover;
  guide?: Guide;
  /** Rules that the window keeps beside the scenario's, in its own periods. */
  extraRules: ScenarioRule[];
  /** Over the whole horizon. */
  rangeOf: RangeOf;
}

/** A guide is followed unless leaving it gains this share of its price. That settles ties in its favour. */
export const GUIDE_PULL = 0.03;

/** The limits on a window's part of a block: all that keeps the rest in reach. `used` is its sum before the window. */
export function limitsInWindow(
  { to, rangeOf }: Window,
  terms: Term[],
  block: RuleBlock,
  used: number,
): Pick<RuleBlock, "min" | "max"> {
  const later = sumRange(terms, { from: to, to: block.to }, rangeOf);
  return { min: block.min - used - later.most, max: block.max - used - later.least };
}

/** The first periods of an earlier solve, which a new scenario goes on from. */
export interface Past {
  /** All of the earlier scenario. */
  whole: Scenario;
  periodCount: number;
  audit: Audit;
}

/** Changes each item that the earlier list has too. `index` is its place there. */
export function goingOn<Item extends { id: string }>(
  items: Item[] | undefined,
  earlier: Item[] = [],
  change: (item: Item, index: number) => Item,
): Item[] | undefined {
  const indexes = new Map(earlier.map(({ id }, index) => [id, index]));
  return items?.map((item) => {
    const index = indexes.get(item.id);
    return index === undefined ? item : change(item, index);
  });
}

/** What is left of the block of hours in which the past ends. None if a block ends with it. */
export function hoursLeftOf({ whole, periodCount }: Past, blocks: BlockHours): number | undefined {
  const calendar = { ...calendarOf(whole), periodCount: periodCount + 1 };
  return spansOf(calendar, blocks).at(-1)?.from === periodCount
    ? undefined
    : firstHoursFrom(calendar, blocks, periodCount);
}
