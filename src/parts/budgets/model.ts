import { addLinearRule } from "../../model/system/linear-rule.js";
import type { LinearRule } from "../../scenario/linear-rule.js";
import { tidy } from "../../schedule/schedule.js";
import type { PartModel } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../../scenario/problem.js" {
  interface Problem {
    budgets: LinearRule[];
  }
}

export const model: PartModel = {
  linearRules: ({ budgets = [] }) => budgets.map(ruleOf),

  toProblem: ({ budgets = [] }, conversion) => ({
    budgets: budgets.map((budget) => conversion.linearRule(ruleOf(budget))),
  }),

  addRules(system) {
    const { budgets, periodCount } = system.problem;
    const rows = budgets.flatMap((budget) => addLinearRule(system, budget));
    return {
      prices: (duals) => ({ budgets: rows.map((row) => new Array<number>(periodCount).fill(tidy(-duals[row]))) }),
    };
  },
};
