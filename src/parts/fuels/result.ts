import { total, valueAt } from "../../core/fields.js";
import { tidyMoney, tidySum } from "../../core/schedule.js";
import type { Scenario } from "../common/scenario.js";
import type { PartResults } from "../part.js";
import type { UnitResult } from "../units/result-schema.js";

export const results: PartResults = {
  report({ scenario: { fuels, emissionPrice = 0 }, state }) {
    if (!fuels?.length) return {};
    return {
      fuels: fuels.map(({ id, price = 0 }, index) => {
        const { used, emissions } = state.fuels[index];
        const costs = used.map((amount, t) => amount * valueAt(price, t) + emissions[t] * valueAt(emissionPrice, t));
        return {
          id,
          used: used.map(tidySum),
          emissions: emissions.map(tidySum),
          totalUsed: tidySum(total(used)),
          totalEmissions: tidySum(total(emissions)),
          cost: tidyMoney(total(costs)),
        };
      }),
    };
  },
};

/** Each unit's part, by period, in a fuel's quantity. There are none for a quantity that is no fuel's. */
export function sharesOfFuel(
  scenario: Scenario,
  units: UnitResult[],
  fuelId: string,
  quantity: string,
): { index: number; values: number[] }[] {
  if (quantity !== "used" && quantity !== "emissions") return [];
  const perUnit = quantity === "used" ? 1 : (scenario.fuels?.find(({ id }) => id === fuelId)?.emissions ?? 0);
  return units.flatMap(({ fuelUsed = [] }, index) =>
    scenario.units[index].fuel === fuelId
      ? { index, values: fuelUsed.map((used, t) => used * valueAt(perUnit, t)) }
      : [],
  );
}
