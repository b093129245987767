import { valueAt } from "../../scenario/fields.js";
import { tidy } from "../../schedule/schedule.js";
import type { PartResults } from "../part.js";

export const results: PartResults = {
  report: ({ scenario: { renewables = [] }, schedule }) => ({
    renewables: renewables.map(({ id, maxMw }, index) => {
      const mw = schedule.renewableMw[index];
      return { id, mw, curtailedMw: mw.map((output, t) => tidy(Math.max(0, valueAt(maxMw, t) - output), 7)) };
    }),
  }),

  settle: ({ renewables }, settlement) => ({
    renewables: renewables.map((source, index) => {
      return { ...source, revenue: settlement.revenueOf(settlement.scenario.renewables?.[index].bus, source.mw) };
    }),
  }),

  scheduleIn: ({ renewables }) => ({ renewableMw: renewables.map(({ mw }) => mw) }),
};
