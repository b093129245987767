import { tidy, tidyMoney } from "../../core/schedule.js";
import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";
import { finalStateOf } from "./final-state.js";
import { implied } from "./implied.js";
import { netMwOf } from "./verify.js";
import { finalValueOf } from "./verify-water.js";

declare module "../../core/schedule.js" {
  interface Prices {
    /** $/MWh, by store. */
    waterValues: number[][];
  }
}

export const results: PartResults = {
  report: (audit) => ({
    storage: (audit.scenario.storage ?? []).map((store, index) => {
      const { chargeMw, dischargeMw, levelMwh, reserveMw } = audit.schedule.storage[index];
      const water = audit.state.water[index];
      return {
        id: store.id,
        chargeMw,
        dischargeMw,
        levelMwh,
        spillMw: water.spillMw.map((mw) => tidy(mw)),
        reserveMw: sharesById(audit.scenario, reserveMw),
        ...(store.finalValuePerMwh !== undefined && {
          finalValue: tidyMoney(finalValueOf(store, levelMwh, water, audit.periodHours)),
        }),
        finalState: finalStateOf(audit, index),
      };
    }),
  }),

  settle: ({ storage }, settlement) => ({
    storage: storage.map((store, index) => {
      const bus = settlement.scenario.storage?.[index].bus;
      return {
        ...store,
        waterValue: settlement.pricing.prices.waterValues[index],
        revenue: settlement.revenueOf(bus, netMwOf(store), store.reserveMw),
      };
    }),
  }),

  implied,

  scheduleIn: ({ storage }, scenario) => ({
    storage: storage.map(({ chargeMw, dischargeMw, levelMwh, spillMw, reserveMw }) => {
      return { chargeMw, dischargeMw, levelMwh, spillMw, reserveMw: sharesByProduct(scenario, reserveMw) };
    }),
  }),
};
