import { z } from "zod";
import { id, numbersByPeriod } from "../../core/result-fields.js";

const marketResultSchema = z
  .object({
    id,
    buyMw: numbersByPeriod("Bought, MW."),
    sellMw: numbersByPeriod("Sold, MW."),
    bids: z
      .array(
        z.array(
          z
            .object({
              price: z.number().describe("$/MWh."),
              mw: z.number().describe("The net sale, MW. Below 0 it buys."),
            })
            .meta({ id: "BidPoint", description: "A step of a bid curve." }),
        ),
      )
      .optional()
      .describe(
        "With bidding: for each period, points with rising prices. A point's volume holds from its price up to the next point's, and the first one's also below.",
      ),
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
