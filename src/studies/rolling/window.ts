import type { Span } from "../../core/blocks.js";
import { spanAt } from "../../core/blocks.js";
import { overPeriods } from "../../core/fields.js";
import type { LinearRule, ScenarioRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import type { List } from "../../core/lists.js";
import { itemsOf, rulesOf } from "../../core/lists.js";
import type { Prices } from "../../core/schedule.js";
import type { Audit } from "../../parts/common/audit.js";
import type { Scenario } from "../../parts/common/scenario.js";
import type { Aim, Handover, Window } from "../../parts/common/window.js";
import { GUIDE_PULL } from "../../parts/common/window.js";
import { PARTS, withEachPart } from "../../parts/index.js";
import { RULE_LISTS } from "../../scenario/rules.js";
import { sliceScenario } from "../../scenario/slice.js";

/** `kept` is of the periods that are kept. */
export function nextHandover(before: Handover, kept: Audit): Handover {
  return withEachPart<Handover>({ periodHours: kept.periodHours, drift: before.drift }, ({ rolling }) =>
    rolling.handOver(before, kept),
  );
}

export function needsGuide(scenario: Scenario): boolean {
  return PARTS.some(({ rolling }) => rolling.needsGuide(scenario));
}

/** The scenario of some periods, from the state that is handed over, and drawn to the guide if there is one. */
export function windowScenario(plain: Window): Scenario {
  const sliced = sliceScenario(plain.scenario, plain.from, plain.to);
  const steering = plain.guide
    ? [...PARTS.flatMap(({ rolling }) => rolling.steering(plain)), ...steeringOfRules(sliced, plain)]
    : [];
  const window = { ...plain, extraRules: [...plain.extraRules, ...steering] };
  return withEachPart<Scenario>(sliced, ({ rolling }) => rolling.window(sliced, window));
}

/** A block that goes on beyond a window, with what the guide plans for the window's part of it. */
interface OpenBlock extends Span {
  list: List;
  index: number;
  aim: Aim;
}

export function openBlocksOf({ whole, guide, from, to }: Pick<Window, "whole" | "guide" | "from" | "to">): OpenBlock[] {
  return RULE_LISTS.flatMap((list) =>
    itemsOf<LinearRule>(whole, list).flatMap(({ blocks }, index) => {
      const block = blocks[spanAt(blocks, to - 1)];
      const span = { from: Math.max(from, block.from), to };
      return guide && block.to > to ? { ...span, list, index, aim: guide.sumOver(list.name, index, span) } : [];
    }),
  );
}

/** A window pays the guide's price for what it adds to an open block: a little less up to the plan, and a little more beyond. */
function steeringOfRules(sliced: Scenario, window: Window): ScenarioRule[] {
  const periodCount = window.to - window.from;
  return openBlocksOf(window).flatMap(({ list, index, aim: { amount, price }, ...span }) => {
    if (price === 0) return [];
    const terms = rulesOf(sliced, list)[index].terms.map(({ factor = 1, ...term }) => ({
      ...term,
      factor:
        span.from === window.from ? factor : [...overPeriods(factor, periodCount)].fill(0, 0, span.from - window.from),
    }));
    // The price begins well short of the plan, but not so far off that it swamps the costs that the gap is a share of.
    const { least, most } = sumRange(itemsOf<LinearRule>(window.whole, list)[index].terms, span, window.rangeOf);
    const reach = Math.max(Math.abs(amount) / 2, (most - least) / 20);
    const beyond = (short: number, share: number): ScenarioRule => ({
      terms,
      blockPeriods: periodCount,
      ...(price > 0 ? { max: Math.max(least, amount - short) } : { min: Math.min(most, amount + short) }),
      violationCost: share * Math.abs(price),
    });
    return [beyond(reach, 1 - GUIDE_PULL), beyond(0, 2 * GUIDE_PULL)];
  });
}

/** A window's prices without those of its extra rules. An open block has the guide's price on top of its own. */
export function pricesOfOwnRules(prices: Prices, window: Pick<Window, "whole" | "guide" | "from" | "to">): Prices {
  const open = openBlocksOf(window);
  const ownOf = (list: List): number[][] =>
    itemsOf<number[]>(prices, list)
      .slice(0, itemsOf(window.whole, list).length)
      .map((own, index) => {
        const block = open.find((one) => one.list === list && one.index === index);
        return own.map((price, t) => (block && window.from + t >= block.from ? price + block.aim.price : price));
      });
  return { ...prices, ...Object.fromEntries(RULE_LISTS.map((list) => [list.name, ownOf(list)])) };
}
