import { total } from "../../core/fields.js";
import { tidyMoney } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { injectionsOf } from "./verify.js";

export const results: PartResults = {
  report: ({ scenario: { converters }, schedule }) =>
    converters && { converters: converters.map(({ id }, index) => ({ id, mw: schedule.converterMw[index] })) },

  settle: ({ converters }, { scenario, revenueOf }) =>
    converters && {
      converters: (scenario.converters ?? []).map((given, index) => {
        const revenue = total(injectionsOf(given, converters[index].mw).map(({ bus, mw }) => revenueOf(bus, mw)));
        return { ...converters[index], revenue: tidyMoney(revenue) };
      }),
    },

  scheduleIn: ({ converters = [] }) => ({ converterMw: converters.map(({ mw }) => mw) }),
};
