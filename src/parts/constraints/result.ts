import { total, valueAt } from "../../core/fields.js";
import { blocksOf, missOf } from "../../core/linear-rule.js";
import { tidySlack } from "../../core/result-fields.js";
import { tidySum } from "../../core/schedule.js";
import { periodHoursOf } from "../common/demand.js";
import { periodCountOf } from "../common/scenario.js";
import { sharesOfFuel } from "../fuels/result.js";
import type { PartResults } from "../part.js";
import type { UnitResult } from "../units/result-schema.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** In each period, its block's: $ saved by raising the limit by one. */
    constraints: number[][];
  }
}

export const results: PartResults = {
  report: ({ scenario, state }) =>
    scenario.constraints && {
      constraints: scenario.constraints.map((constraint, index) => {
        const sums = state.constraintSums[index];
        const violation = blocksOf(constraint, periodCountOf(scenario)).map((block, k) =>
          constraint.violationCost === undefined ? 0 : tidySlack(missOf(block, sums[k])),
        );
        return { id: constraint.id, value: sums.map(tidySum), violation, price: sums.map(() => null) };
      }),
    },

  warnings: ({ constraints = [] }) =>
    constraints.flatMap(({ id, violation }) => {
      const missed = violation.filter((amount) => amount > 0);
      if (missed.length === 0) return [];
      const where = violation.length === 1 ? "" : ` in ${missed.length} of its ${violation.length} blocks`;
      return `Constraint "${id}" is missed${where}, by ${tidySum(total(missed))} in all.`;
    }),

  settle: ({ constraints }, { scenario, pricing: { prices, windowPeriods = Infinity } }) =>
    constraints && {
      constraints: (scenario.constraints ?? []).map((constraint, index) => {
        const windowOf = (t: number): number => Math.floor(t / windowPeriods);
        const price = blocksOf(constraint, periodCountOf(scenario)).map(({ from, to }) =>
          windowOf(from) === windowOf(to - 1) ? prices.constraints[index][from] : null,
        );
        return { ...constraints[index], price };
      }),
    },

  quantityCharges({ constraints = [] }, prices, id, quantity) {
    const charges = prices.buses[0].map(() => 0);
    for (const [index, { terms }] of constraints.entries()) {
      for (const { factor = 1 } of terms.filter((term) => term.id === id && term.quantity === quantity)) {
        for (const t of charges.keys()) charges[t] += valueAt(factor, t) * prices.constraints[index][t];
      }
    }
    return charges;
  },

  unitCharges({ units }, scenario, prices) {
    const indexes = new Map(units.map(({ id }, index) => [id, index]));
    const charges = units.map(() => 0);
    for (const [constraint, { terms }] of (scenario.constraints ?? []).entries()) {
      for (const { id, quantity, factor = 1 } of terms) {
        const index = indexes.get(id);
        const own =
          index === undefined ? [] : [{ index, values: quantityOf(units[index], quantity, periodHoursOf(scenario)) }];
        for (const { index, values } of [...own, ...sharesOfFuel(scenario, units, id, quantity)]) {
          charges[index] += total(
            values.map((value, t) => prices.constraints[constraint][t] * valueAt(factor, t) * value),
          );
        }
      }
    }
    return charges;
  },
};

/** Empty for a quantity that is not the unit's, but that of something else with its id. */
function quantityOf({ on, mw, starts }: UnitResult, quantity: string, periodHours: number): number[] {
  if (quantity === "mw") return mw;
  if (quantity === "mwh") return mw.map((output) => output * periodHours);
  if (quantity === "on") return on;
  const startPeriods = new Set(starts.map(({ periodIndex }) => periodIndex));
  return quantity === "starts" ? on.map((_, t) => Number(startPeriods.has(t))) : [];
}
