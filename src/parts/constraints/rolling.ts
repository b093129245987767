import { firstHoursFrom, spanAt } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { blocksOf } from "../../core/linear-rule.js";
import { calendarOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import { limitsInWindow } from "../common/shares.js";
import type { PartRolling } from "../part.js";
import { none } from "../part.js";
import type { ScenarioConstraint } from "./schema.js";

declare module "../common/window.js" {
  interface Handover {
    /** By constraint: the sum so far of a block that goes on. 0 where a new block starts. */
    openSums?: number[];
  }
}

export const rolling: PartRolling = {
  hasShares: ({ constraints = [] }) =>
    constraints.some(
      ({ blockPeriods = 1, firstBlockPeriods = 1, blockHours }) =>
        blockPeriods > 1 || firstBlockPeriods > 1 || blockHours,
    ),
  stateWarnings: none,
  /** Keeps the limits of the blocks that the periods touch, and where those blocks end. */
  beforeSlice: (scenario, from, to) => ({
    constraints: scenario.constraints?.map((constraint) => {
      const calendar = calendarOf(scenario);
      const blocks = blocksOf(constraint, calendar);
      const first = spanAt(blocks, from);
      const cut = (limits?: Series): Series | undefined =>
        Array.isArray(limits) ? limits.slice(first, spanAt(blocks, to - 1) + 1) : limits;
      const {
        blockPeriods = 1,
        firstBlockPeriods = blockPeriods,
        blockHours: hours,
        firstBlockHours: firstHours,
      } = constraint;
      const restOfFirst =
        hours === undefined
          ? { firstBlockPeriods: firstBlockPeriods + first * blockPeriods - from }
          : { firstBlockHours: firstHoursFrom(calendar, { hours, firstHours }, from) };
      return { ...constraint, min: cut(constraint.min), max: cut(constraint.max), ...restOfFirst };
    }),
  }),
  /** A block that goes on later may still be met. */
  unfinished: (first) => ({
    constraints: first.constraints?.map((constraint) => {
      if (endsABlock(constraint, first)) return constraint;
      const blocks = blocksOf(constraint, calendarOf(first));
      const min = blocks.map((block) => block.min).with(-1, -Infinity);
      return { ...constraint, min, max: blocks.map((block) => block.max).with(-1, Infinity) };
    }),
  }),

  window: (sliced, window) => ({
    constraints: window.scenario.constraints?.map((constraint, index) => {
      const { terms, blocks } = window.whole.constraints[index];
      const openSum = window.handover.openSums?.[index] ?? 0;
      const limits = blocks
        .slice(spanAt(blocks, window.from), spanAt(blocks, window.to - 1) + 1)
        .map((block, k) => limitsInWindow(window, terms, block, k === 0 ? openSum : 0));
      const cut = sliced.constraints?.[index] ?? constraint;
      return { ...cut, min: limits.map(({ min }) => min), max: limits.map(({ max }) => max) };
    }),
  }),

  handOver: (before, { scenario, state }) => ({
    openSums: scenario.constraints?.map((constraint, index) => {
      if (endsABlock(constraint, scenario)) return 0;
      const sums = state.constraintSums[index];
      return sums[sums.length - 1].sum + (sums.length === 1 ? (before.openSums?.[index] ?? 0) : 0);
    }),
  }),
};

/** Whether a new block would start after the scenario's last period. */
function endsABlock(constraint: ScenarioConstraint, scenario: Scenario): boolean {
  const calendar = calendarOf(scenario);
  return (
    blocksOf(constraint, { ...calendar, periodCount: calendar.periodCount + 1 }).at(-1)?.from === calendar.periodCount
  );
}
