import { total } from "../../core/fields.js";
import { blocksOf, missOf } from "../../core/linear-rule.js";
import { ruleSizeOf } from "../../core/rule-size.js";
import { beyondRounding, tidyIn } from "../../core/schedule.js";
import { calendarOf } from "../common/demand.js";
import { meanPriceOf } from "../common/settlement.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** In each period, its block's: $ saved by raising the limit by one. */
    constraints: number[][];
  }
}

export const results: PartResults = {
  report({ scenario, state, lists }) {
    const constraints = scenario.constraints?.map((constraint, index) => {
      const blocks = state.constraintSums[index];
      const size = ruleSizeOf(constraint, scenario, lists);
      const violation = blocks.map((block) =>
        constraint.violationCost === undefined
          ? 0
          : tidyIn(size, size * beyondRounding(missOf(block, block.sum) / size)),
      );
      return {
        id: constraint.id,
        value: blocks.map(({ sum }) => tidyIn(size, sum)),
        violation,
        price: blocks.map(() => null),
      };
    });
    const warnings = constraints?.flatMap(({ id, violation }) => {
      const missed = violation.filter((amount) => amount > 0);
      if (missed.length === 0) return [];
      const where = violation.length === 1 ? "" : ` in ${missed.length} of its ${violation.length} blocks`;
      return `Constraint "${id}" is missed${where}, by ${Number(total(missed).toPrecision(10))} in all.`;
    });
    return constraints && { constraints, warnings };
  },

  settle: ({ constraints }, { scenario, pricing: { prices } }) =>
    constraints && {
      constraints: (scenario.constraints ?? []).map((constraint, index) => {
        const price = blocksOf(constraint, calendarOf(scenario)).map(({ from, to }) =>
          meanPriceOf(prices.constraints[index].slice(from, to)),
        );
        return { ...constraints[index], price };
      }),
    },

  scheduleIn: noFields,
};
