import { tidy, tidyMoney } from "../../schedule/schedule.js";
import type { PartResults } from "../part.js";
import { sharesById, sharesByProduct } from "../reserves/shares.js";
import { mwInSegment, segmentEdgesMw } from "./cost.js";
import { finalStateOf } from "./final-state.js";

export const results: PartResults = {
  report: ({ scenario, schedule }, bill) => ({
    units: scenario.units.map((unit, index) => {
      const { on, mw, reserveMw } = schedule.units[index];
      const edgeMw = segmentEdgesMw(unit);
      const segmentMw = edgeMw.slice(1).map((_, k) => mw.map((output, t) => tidy(mwInSegment(edgeMw, k, output, t))));
      return {
        id: unit.id,
        on,
        mw,
        reserveMw: sharesById(scenario, reserveMw),
        ...(edgeMw.length > 0 && { segmentMw }),
        starts: bill.units[index].starts,
        cost: tidyMoney(bill.units[index].cost),
        finalState: finalStateOf(scenario, schedule, index),
      };
    }),
  }),

  settle: ({ units }, settlement) => ({
    units: units.map((unit, index) => {
      const revenue = settlement.revenueOf(settlement.scenario.units[index].bus, unit.mw, unit.reserveMw);
      const profit = revenue - unit.cost;
      const { bestProfit } = settlement.pricing;
      const lost = bestProfit && {
        lostOpportunityCost: tidy(Math.max(0, bestProfit[index] - profit + settlement.unitCharges[index]), 4),
      };
      return { ...unit, revenue, makeWhole: tidyMoney(Math.max(0, -profit)), ...lost };
    }),
  }),

  scheduleIn: ({ units }, scenario) => ({
    units: units.map(({ on, mw, reserveMw }) => ({ on, mw, reserveMw: sharesByProduct(scenario, reserveMw) })),
  }),
};
