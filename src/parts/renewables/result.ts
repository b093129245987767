import { valueAt } from "../../core/fields.js";
import { tidy } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";

export const results: PartResults = {
  report: ({ scenario, schedule }) => ({
    renewables: (scenario.renewables ?? []).map(({ id, maxMw }, index) => {
      const mw = schedule.renewableMw[index];
      const curtailedMw = mw.map((output, t) => tidy(Math.max(0, valueAt(maxMw, t) - output), 7));
      const held = schedule.renewableReserveMw?.[index];
      return { id, mw, curtailedMw, ...(held?.some(Boolean) && { reserveMw: sharesById(scenario, held) }) };
    }),
  }),

  settle: ({ renewables }, settlement) => ({
    renewables: renewables.map((source, index) => {
      return {
        ...source,
        revenue: settlement.revenueOf(settlement.scenario.renewables?.[index].bus, source.mw, source.reserveMw),
      };
    }),
  }),

  scheduleIn: ({ renewables }, scenario) => ({
    renewableMw: renewables.map(({ mw }) => mw),
    renewableReserveMw: renewables.map(({ reserveMw = {} }) => sharesByProduct(scenario, reserveMw)),
  }),
};
