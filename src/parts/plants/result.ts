import { total } from "../../core/fields.js";
import { tidy, tidyMoney, tidySum } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";
import { unitRevenueOf } from "../units/revenue.js";

export const results: PartResults = {
  report({ scenario: { plants }, schedule, state }, bill) {
    if (!plants?.length) return {};
    return {
      plants: state.plants.map(({ units, mode }, index) => ({
        id: plants[index].id,
        mode,
        mw: mode.map((_, t) => tidySum(total(units.map((unit) => schedule.units[unit].mw[t])))),
        cost: tidyMoney(total(units.map((unit) => bill.units[unit].cost))),
      })),
    };
  },

  settle({ plants, units }, { scenario, pricing: { bestProfit }, revenueOf, unitCharges }) {
    if (!plants) return {};
    const indexById = new Map(units.map(({ id }, index) => [id, index]));
    return {
      plants: plants.map((plant, index) => {
        const modes = (scenario.plants?.[index].modes ?? []).map((id) => indexById.get(id) ?? -1);
        const revenue = tidyMoney(total(modes.map((k) => unitRevenueOf(scenario.units[k], units[k], revenueOf))));
        const netProfit = revenue - plant.cost - total(modes.map((k) => unitCharges[k]));
        const lost = bestProfit && { lostOpportunityCost: tidy(Math.max(0, bestProfit[modes[0]] - netProfit), 4) };
        return { ...plant, revenue, makeWhole: tidyMoney(Math.max(0, plant.cost - revenue)), ...lost };
      }),
    };
  },
  scheduleIn: noFields,
};
