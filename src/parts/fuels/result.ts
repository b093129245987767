import { total, valueAt } from "../../core/fields.js";
import { tidyIn, tidyMoney } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";
import { fuelPerMwOf } from "./size.js";

export const results: PartResults = {
  report({ scenario, state }) {
    const { fuels, emissionPrice = 0 } = scenario;
    if (!fuels?.length) return {};
    return {
      fuels: fuels.map(({ id, price = 0 }, index) => {
        const { used, emissions } = state.fuels[index];
        const costs = used.map((amount, t) => amount * valueAt(price, t) + emissions[t] * valueAt(emissionPrice, t));
        const [tidyUsed, tidyEmitted] = (["used", "emissions"] as const).map((quantity) => {
          const size = fuelPerMwOf(scenario, id, quantity);
          return (amount: number): number => tidyIn(size, amount);
        });
        return {
          id,
          used: used.map(tidyUsed),
          emissions: emissions.map(tidyEmitted),
          totalUsed: tidyUsed(total(used)),
          totalEmissions: tidyEmitted(total(emissions)),
          cost: tidyMoney(total(costs)),
        };
      }),
    };
  },
  scheduleIn: noFields,
  settle: noFields,
};
