import { overPeriods, total, valueAt } from "../../core/fields.js";
import { slackWarning, tidySlack } from "../../core/result-fields.js";
import { tidyMoney, tidySum } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { noFields } from "../part.js";

export const results: PartResults = {
  report({ scenario: { reserves = [] }, state, periodHours }) {
    const products = state.reserves.map(({ requiredMw, heldMw, countedMw, soldMw, shortfallMw }, product) => {
      const { id, salePrice, shortfallCost } = reserves[product];
      const sales = salePrice !== undefined && {
        soldMw,
        salePrice: overPeriods(salePrice, soldMw.length),
        revenue: tidyMoney(periodHours * total(soldMw.map((mw, t) => mw * valueAt(salePrice, t)))),
      };
      return {
        id,
        requiredMw: requiredMw.map(tidySum),
        heldMw: heldMw.map(tidySum),
        ...(countedMw && { countedMw: countedMw.map(tidySum) }),
        ...sales,
        shortfallMw: shortfallMw.map((mw) => (shortfallCost === undefined ? 0 : tidySlack(mw))),
      };
    });
    const warnings = products.flatMap(({ id, shortfallMw }) =>
      slackWarning(`Reserve "${id}" falls short`, shortfallMw, periodHours),
    );
    return { reserves: products, warnings };
  },

  scheduleIn: (result, { reserves = [] }) => ({
    reserveSoldMw: reserves.map(({ id }) => result.reserves.find((reserve) => reserve.id === id)?.soldMw),
  }),

  settle: noFields,
};
