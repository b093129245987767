import type { LinearRule } from "../../core/linear-rule.js";
import { tidy } from "../../core/schedule.js";
import { addLinearRule, addToBusDuals } from "../common/rule-rows.js";
import type { PartModel } from "../part.js";

declare module "../../core/problem.js" {
  interface Problem {
    constraints: LinearRule[];
  }
}

export const model: PartModel = {
  toProblem: ({ constraints = [] }, conversion) => ({
    constraints: constraints.map((rule) => conversion.linearRule(rule)),
  }),

  addRules(system) {
    const { constraints } = system.problem;
    const rows = constraints.map((rule) => addLinearRule(system, rule));
    return {
      prices: (duals, busDuals) => ({
        constraints: constraints.map((rule, index) => {
          const blockDuals = rows[index].map((row) => duals[row]);
          addToBusDuals(system, rule, blockDuals, busDuals);
          return rule.blocks.flatMap(({ from, to }, block) =>
            new Array<number>(to - from).fill(tidy(-blockDuals[block])),
          );
        }),
      }),
    };
  },
};
