import { tidy, tidyIn, tidyMoney } from "../../core/schedule.js";
import { burnSizeOf } from "../fuels/size.js";
import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";
import { mwInSegment, segmentEdgesMw } from "./cost.js";
import { finalStateOf } from "./final-state.js";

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
        mw,
        reserveMw: sharesById(scenario, reserveMw),
        ...(fuelUsed && { fuelUsed: fuelUsed.map((amount) => tidyIn(burnSizeOf(unit), amount)) }),
        ...(edgeMw.length > 0 && { segmentMw }),
        starts: bill.units[index].starts,
        cost: tidyMoney(bill.units[index].cost),
        finalState: finalStateOf(scenario, schedule, index),
      };
    }),
  }),

  settle({ units }, settlement) {
    const modeIds = new Set(settlement.scenario.plants?.flatMap(({ modes }) => modes));
    return {
      units: units.map((unit, index) => {
        const revenue = settlement.revenueOf(settlement.scenario.units[index].bus, unit.mw, unit.reserveMw);
        const profit = revenue - unit.cost;
        const { bestProfit } = settlement.pricing;
        const lost = bestProfit &&
          !modeIds.has(unit.id) && {
            lostOpportunityCost: tidy(Math.max(0, bestProfit[index] - profit + settlement.unitCharges[index]), 4),
          };
        return { ...unit, revenue, makeWhole: tidyMoney(Math.max(0, -profit)), ...lost };
      }),
    };
  },

  scheduleIn: ({ units }, scenario) => ({
    units: units.map(({ on, mw, reserveMw }) => ({ on, mw, reserveMw: sharesByProduct(scenario, reserveMw) })),
  }),
};
