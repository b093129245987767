import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

const marketResultSchema = z
  .object({
    id,
    buyMw: numbersByPeriod("Bought, MW."),
    sellMw: numbersByPeriod("Sold, MW."),
    revenue: z.number().describe("Sales less purchases at the market's own price, after fees, $."),
  })
  .meta({ id: "MarketResult", description: "The trades on one market." });

export const marketResultFields = {
  profit: z.number().optional().describe("-totalCost, $. With a market and a schedule."),
  markets: z.array(marketResultSchema).optional().describe("Each market, if the scenario has the list."),
};

export const marketCostFields = {
  markets: z.number().optional().describe("Purchases less sales, $. With a market."),
};
