import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";
import { netMwOf } from "./verify.js";

export const results: PartResults = {
  report: ({ scenario, schedule }) => ({
    storage: (scenario.storage ?? []).map(({ id }, index) => {
      const { chargeMw, dischargeMw, levelMwh, reserveMw } = schedule.storage[index];
      return { id, chargeMw, dischargeMw, levelMwh, reserveMw: sharesById(scenario, reserveMw) };
    }),
  }),

  settle: ({ storage }, settlement) => ({
    storage: storage.map((store, index) => {
      const bus = settlement.scenario.storage?.[index].bus;
      return { ...store, revenue: settlement.revenueOf(bus, netMwOf(store), store.reserveMw) };
    }),
  }),

  scheduleIn: ({ storage }, scenario) => ({
    storage: storage.map(({ chargeMw, dischargeMw, levelMwh, reserveMw }) => {
      return { chargeMw, dischargeMw, levelMwh, reserveMw: sharesByProduct(scenario, reserveMw) };
    }),
  }),
};
