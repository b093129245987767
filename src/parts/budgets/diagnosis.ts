import { overPeriods } from "../../core/fields.js";
import type { LinearRule } from "../../core/linear-rule.js";
import { sumRange } from "../../core/linear-rule.js";
import { tidyIn } from "../../core/schedule.js";
import { tolerance } from "../../core/violations.js";
import { rounded } from "../../core/words.js";
import type { Explainer } from "../common/explainer.js";
import type { Finding } from "../common/result.js";
import type { Scenario } from "../common/scenario.js";
import { type Cap, shortagesIn, WEIGHTS } from "../common/shortage.js";
import type { PartDiagnosis } from "../part.js";
import { leastUseOf } from "./diagnosis-bound.js";
import { pricedByUse } from "./diagnosis-cap.js";

export const diagnosis: PartDiagnosis = {
  elastic: ({ budgets }) => ({
    budgets: budgets.map((budget) => ({ ...budget, violationCost: WEIGHTS.limit / budget.size })),
  }),

  lenient: withoutLimits,

  shortages: ({ budgets }, { state }) =>
    budgets.flatMap(({ blocks: [{ max }], size, violationCost }, index) =>
      shortagesIn(
        "budgetExceeded",
        [state.budgetUsed[index] - max],
        violationCost,
        (explainer, _, amount) => budgetExceeded(explainer, amount, index),
        size,
      ),
    ),

  /** A budget has no period, so it is screened with the last. */
  screen(explainer, t) {
    const { budgets, periodCount } = explainer.problem;
    for (const [index, { terms, blocks }] of (t === periodCount - 1 ? budgets : []).entries()) {
      const overBy = (leastUseOf(terms, explainer) ?? -Infinity) - blocks[0].max;
      if (overBy > toleranceOf(budgets[index], periodCount)) return budgetExceeded(explainer, overBy, index, true);
    }
    return undefined;
  },

  caps: (explainer) =>
    explainer.problem.budgets.map((budget, index): Cap => {
      const { terms, blocks } = budget;
      const range = sumRange(terms, blocks[0], (term) => explainer.rangeOf(term));
      const opposite = terms.map((term) => ({
        ...term,
        factor: overPeriods(term.factor, blocks[0].to).map((rate) => -rate),
      }));
      return {
        limit: blocks[0].max,
        tolerance: toleranceOf(budget, explainer.problem.periodCount),
        least: leastUseOf(terms, explainer) ?? range.least,
        most: -(leastUseOf(opposite, explainer) ?? -range.most),
        scenarioWithout: { ...explainer.scenario, ...withoutLimits(explainer.scenario) },
        priced: (elastic) => pricedByUse(elastic, budget, explainer),
        useIn: (state) => state.budgetUsed[index],
        explain: (leastUse) => budgetExceeded(explainer, leastUse - blocks[0].max, index, true),
      };
    }),
};

function withoutLimits({ budgets }: Scenario): Partial<Scenario> {
  return { budgets: budgets?.map((budget) => ({ ...budget, max: Infinity })) };
}

/** Well above what the verifier lets pass. */
function toleranceOf(budget: LinearRule, periodCount: number): number {
  return 10 * budget.size * (tolerance(budget.blocks[0].max / budget.size) + tolerance(0) * periodCount);
}

/** Negative rates under a negative limit make a floor, which reads best with its signs turned. */
function budgetExceeded(explainer: Explainer, amount: number, budget: number, isBound = false): Finding {
  const { id = "", max = 0, ratesPerMwh = {} } = explainer.scenario.budgets?.[budget] ?? {};
  const window = `the window that starts in period ${explainer.firstPeriodIndex + 1}`;
  const isWhole = explainer.firstPeriodIndex === 0;
  const isFloor = max < 0 && Object.values(ratesPerMwh).every((rate) => rate <= 0);
  const floor = isWhole
    ? `is a floor of ${rounded(-max)}`
    : `is a floor that still needs ${rounded(-max)} from ${window}`;
  const cap = isWhole ? `allows ${rounded(max)}` : `has ${rounded(max)} left for ${window}`;
  const reach = isBound ? "its sources can give at most" : "the closest schedule found reaches only";
  const atLeast = isBound ? "at least " : "";
  const message = isFloor
    ? `Budget "${id}" ${floor}, but ${reach} ${rounded(-max - amount)}: ${rounded(amount)} short.`
    : `Budget "${id}" ${cap}, but serving demand takes ${atLeast}${rounded(max + amount)}: ${rounded(amount)} over.`;
  return {
    code: "budgetExceeded",
    periodIndex: null,
    ids: [id],
    amount: tidyIn(explainer.problem.budgets[budget].size, amount),
    message,
  };
}
