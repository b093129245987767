import { tidy, tidyIn, tidyMoney } from "../../core/schedule.js";
import { periodHoursOf } from "../common/demand.js";
import { burnSizeOf } from "../fuels/size.js";
import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";
import { mwInSegment, segmentEdgesMw } from "./cost.js";
import { finalStateOf } from "./final-state.js";
import { wholeMwOf } from "./off-curves.js";
import { unitRevenueOf } from "./revenue.js";

export const results: PartResults = {
  report: ({ scenario, schedule, state }, bill) => ({
    units: scenario.units.map((unit, index) => {
      const { on, mw, reserveMw } = schedule.units[index];
      const fuelUsed = state.unitFuelUsed[index];
      const edgeMw = segmentEdgesMw(unit);
      const segmentMw = edgeMw.slice(1).map((_, k) => mw.map((output, t) => tidy(mwInSegment(edgeMw, k, output, t))));
      return {
        id: unit.id,
        on,
        mw: state.resources[index].mw,
        reserveMw: sharesById(scenario, reserveMw),
        ...(fuelUsed && { fuelUsed: fuelUsed.map((amount) => tidyIn(burnSizeOf(unit), amount)) }),
        ...(edgeMw.length > 0 && { segmentMw }),
        starts: bill.units[index].starts,
        ...(unit.unfinishedStarts?.length && { unfinishedStarts: unit.unfinishedStarts }),
        cost: tidyMoney(bill.units[index].cost),
        finalState: finalStateOf(scenario, schedule, index),
      };
    }),
  }),

  settle({ units }, settlement) {
    const modeIds = new Set(settlement.scenario.plants?.flatMap(({ modes }) => modes));
    return {
      units: units.map((unit, index) => {
        const revenue = unitRevenueOf(settlement.scenario.units[index], unit, settlement.revenueOf);
        const profit = revenue - unit.cost;
        const { bestProfit } = settlement.pricing;
        const lost = bestProfit &&
          !modeIds.has(unit.id) && {
            lostOpportunityCost: tidy(Math.max(0, bestProfit[index] - profit + settlement.unitCharges[index]), 4),
          };
        const lossPrice = settlement.pricing.prices.unitLosses?.[index]?.map((price) => tidy(price, 6));
        return {
          ...unit,
          revenue,
          ...(lossPrice && { lossPrice }),
          makeWhole: tidyMoney(Math.max(0, -profit)),
          ...lost,
        };
      }),
    };
  },

  scheduleIn: ({ units }, scenario) => ({
    units: units.map(({ on, mw, reserveMw }, index) => ({
      on,
      mw: wholeMwOf(scenario.units[index], { on, mw }, periodHoursOf(scenario), -1),
      reserveMw: sharesByProduct(scenario, reserveMw),
    })),
  }),
};
