import { periodCountOf } from "../common/scenario.js";
import { limitsInWindow } from "../common/shares.js";
import type { PartRolling } from "../part.js";
import { blockOf, endsABlock } from "./schema.js";

declare module "../common/window.js" {
  interface Handover {
    /** By constraint: the sum so far of a block that goes on. 0 where a new block starts. */
    openSums?: number[];
  }
}

export const rolling: PartRolling = {
  hasShares: ({ constraints = [] }) =>
    constraints.some(({ blockPeriods = 1, firstBlockPeriods = 1 }) => blockPeriods > 1 || firstBlockPeriods > 1),

  window: (sliced, window) => ({
    constraints: window.scenario.constraints?.map((constraint, index) => {
      const { terms, blocks } = window.whole.constraints[index];
      const openSum = window.handover.openSums?.[index] ?? 0;
      const limits = blocks
        .slice(blockOf(constraint, window.from), blockOf(constraint, window.to - 1) + 1)
        .map((block, k) => limitsInWindow(window, terms, block, k === 0 ? openSum : 0));
      const cut = sliced.constraints?.[index] ?? constraint;
      return { ...cut, min: limits.map(({ min }) => min), max: limits.map(({ max }) => max) };
    }),
  }),

  handOver: (before, { scenario, state }) => ({
    openSums: scenario.constraints?.map((constraint, index) => {
      if (endsABlock(constraint, periodCountOf(scenario))) return 0;
      const sums = state.constraintSums[index];
      return sums[sums.length - 1] + (sums.length === 1 ? (before.openSums?.[index] ?? 0) : 0);
    }),
  }),
};
