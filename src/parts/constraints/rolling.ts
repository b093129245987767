import { firstHoursFrom, spanAt } from "../../core/blocks.js";
import type { Series } from "../../core/fields.js";
import { overPeriods, total } from "../../core/fields.js";
import { blocksOf } from "../../core/linear-rule.js";
import { POWER_OF_ENERGY } from "../../core/lists.js";
import { calendarOf, periodHoursOf } from "../common/demand.js";
import type { Scenario } from "../common/scenario.js";
import { goingOn, hoursLeftOf, limitsInWindow } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";
import type { ScenarioConstraint } from "./schema.js";

declare module "../common/window.js" {
  interface Handover {
    /** By constraint: the sum so far of a block that goes on. 0 where a new block starts. */
    openSums?: number[];
  }
}

/** These grow with the length of a period. The others, such as a power, count once for each of the shorter periods. */
const GROWING_QUANTITIES = new Set([...POWER_OF_ENERGY.keys(), "starts", "used", "emissions"]);

export const rolling: PartRolling = {
  ...STATELESS,
  needsGuide: ({ constraints = [] }) =>
    constraints.some(
      ({ blockPeriods = 1, firstBlockPeriods = 1, blockHours }) =>
        blockPeriods > 1 || firstBlockPeriods > 1 || blockHours,
    ),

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
  /** Each limit is spread evenly over its block's periods, and added up again over the longer ones. */
  coarsened: (coarse, fine, groups) => ({
    constraints: coarse.constraints?.map((constraint, index) => {
      const count = groups[0].length;
      const { blockPeriods = 1, firstBlockPeriods = blockPeriods, blockHours } = constraint;
      const longer = (periods: number): number => Math.max(1, Math.round(periods / count));
      const cut = {
        ...constraint,
        ...(blockHours === undefined && {
          blockPeriods: longer(blockPeriods),
          firstBlockPeriods: longer(firstBlockPeriods),
        }),
      };
      const fineBlocks = blocksOf(fine.constraints?.[index] ?? constraint, calendarOf(fine));
      const limitsOf = (side: "min" | "max"): number[] => {
        const shares = fineBlocks.flatMap((block) =>
          new Array<number>(block.to - block.from).fill(block[side] / (block.to - block.from)),
        );
        const spans = blocksOf({ ...cut, min: undefined, max: undefined }, calendarOf(coarse));
        return spans.map(({ from, to }) =>
          total(
            groups
              .slice(from, to)
              .flat()
              .map((t) => shares[t]),
          ),
        );
      };
      const terms = constraint.terms.map((term) => {
        const { quantity, factor = 1 } = term;
        return GROWING_QUANTITIES.has(quantity)
          ? term
          : { ...term, factor: typeof factor === "number" ? count * factor : factor.map((own) => count * own) };
      });
      return {
        ...cut,
        terms,
        min: constraint.min === undefined ? undefined : limitsOf("min"),
        max: constraint.max === undefined ? undefined : limitsOf("max"),
      };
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

  window(sliced, window) {
    const own = window.scenario.constraints?.map((constraint, index) => {
      const { terms, blocks } = window.whole.constraints[index];
      const openSum = window.handover.openSums?.[index] ?? 0;
      const limits = blocks
        .slice(spanAt(blocks, window.from), spanAt(blocks, window.to - 1) + 1)
        .map((block, k) => limitsInWindow(window, terms, block, k === 0 ? openSum : 0));
      const cut = sliced.constraints?.[index] ?? constraint;
      return { ...cut, min: limits.map(({ min }) => min), max: limits.map(({ max }) => max) };
    });
    const extra = window.extraRules.map((rule, index) => ({
      id: `what earlier decisions ask (${index + 1})`,
      ...rule,
    }));
    return { constraints: extra.length > 0 ? [...(own ?? []), ...extra] : own };
  },

  goOn: (scenario, past) => ({
    constraints: goingOn(scenario.constraints, past.whole.constraints, (constraint, index) => {
      const { whole, audit } = past;
      const earlier = (whole.constraints ?? [])[index];
      const {
        blockPeriods = 1,
        firstBlockPeriods = blockPeriods,
        blockHours = blockPeriods * audit.periodHours,
      } = earlier;
      const firstHours =
        earlier.blockHours === undefined ? firstBlockPeriods * audit.periodHours : earlier.firstBlockHours;
      const hoursLeft = hoursLeftOf(
        earlier.blockHours === undefined ? { ...past, whole: { ...whole, timeZone: undefined } } : past,
        { hours: blockHours, firstHours },
      );
      if (hoursLeft === undefined || (constraint.firstBlockPeriods ?? constraint.firstBlockHours) !== undefined)
        return constraint;
      const open = {
        ...constraint,
        ...(constraint.blockHours === undefined
          ? { firstBlockPeriods: Math.max(1, Math.round(hoursLeft / periodHoursOf(scenario))) }
          : { firstBlockHours: hoursLeft }),
      };
      const used = audit.state.constraintSums[index].at(-1)?.sum ?? 0;
      const blockCount = blocksOf({ ...open, min: undefined, max: undefined }, calendarOf(scenario)).length;
      const left = (limits?: Series): Series | undefined =>
        limits === undefined
          ? undefined
          : overPeriods(limits, blockCount).map((limit, block) => (block === 0 ? limit - used : limit));
      return { ...open, min: left(open.min), max: left(open.max) };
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
