import type { LinearRule } from "../../core/linear-rule.js";
import { tidy } from "../../core/schedule.js";
import { addLinearRule } from "../common/rule-rows.js";
import type { PartModel } from "../part.js";
import { ruleOf } from "./schema.js";

declare module "../../core/problem.js" {
  interface Problem {
    budgets: LinearRule[];
  }
}

export const model: PartModel = {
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
