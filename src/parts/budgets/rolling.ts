import { goingOn, limitsInWindow } from "../common/window.js";
import type { PartRolling } from "../part.js";
import { STATELESS } from "../part.js";

declare module "../common/window.js" {
  interface Handover {
    budgetUsed?: number[];
  }
}

export const rolling: PartRolling = {
  ...STATELESS,
  unfinished({ budgets }) {
    const mayRecover = (rates: Record<string, number>): boolean => Object.values(rates).some((rate) => rate < 0);
    return {
      budgets: budgets?.map((budget) => (mayRecover(budget.ratesPerMwh) ? { ...budget, max: Infinity } : budget)),
    };
  },
  needsGuide: ({ budgets = [] }) => budgets.length > 0,

  window: ({ budgets }, window) => ({
    budgets: budgets?.map((budget, index) => {
      const { terms, blocks } = window.whole.budgets[index];
      return { ...budget, max: limitsInWindow(window, terms, blocks[0], window.handover.budgetUsed?.[index] ?? 0).max };
    }),
  }),

  goOn: ({ budgets }, { whole, audit }) => ({
    budgets: goingOn(budgets, whole.budgets, (budget, index) => {
      const { sum, allowed } = audit.state.budgetSums[index];
      const left = budget.max - sum;
      return { ...budget, max: Math.abs(left) <= allowed ? 0 : left };
    }),
  }),

  handOver: (before, { state }) => ({
    budgetUsed: state.budgetUsed.map((used, index) => used + (before.budgetUsed?.[index] ?? 0)),
  }),
};
