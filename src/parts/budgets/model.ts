import type { LinearRule } from "../../core/linear-rule.js";
import { addLinearRules } from "../common/rule-rows.js";
import type { PartModel } from "../part.js";
import { NO_TERMS, none } from "../part.js";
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

  ports: none,
  ranges: {},
  add(system) {
    const pricesOf = addLinearRules(system, system.problem.budgets);
    return { ...NO_TERMS, prices: (duals, busDuals) => ({ budgets: pricesOf(duals, busDuals) }) };
  },
};
