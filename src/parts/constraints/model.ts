import type { LinearRule } from "../../core/linear-rule.js";
import { addLinearRules } from "../common/rule-rows.js";
import type { PartModel } from "../part.js";
import { NO_TERMS, none } from "../part.js";

declare module "../../core/problem.js" {
  interface Problem {
    constraints: LinearRule[];
  }
}

export const model: PartModel = {
  toProblem: ({ constraints = [] }, conversion) => ({
    constraints: constraints.map((rule) => conversion.linearRule(rule)),
  }),

  ports: none,
  ranges: {},
  add(system) {
    const pricesOf = addLinearRules(system, system.problem.constraints);
    return { ...NO_TERMS, prices: (duals, busDuals) => ({ constraints: pricesOf(duals, busDuals) }) };
  },
};
